// A Ceph cluster of one monitor and one in-memory store on loopback, with its S3 gateway.
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { later, undoAll } from './cleanup.js';
import { freePort, must, start } from './processes.js';
import { eventually, folder, write } from './site.js';

process.env.AWS_EC2_METADATA_DISABLED = 'true';

/** In a network, `command` wraps a program to run there, and `reach` maps one of its ports to a local port. */
const OWN_NETWORK = { command: (program, args) => [program, args], reach: async (port) => port };

export const radosgw = ({ network = OWN_NETWORK, port } = {}) =>
  startCluster(network, port).catch((error) => undoAll().then(() => Promise.reject(error)));

async function startCluster(network, wantedPort) {
  const [home, fsid, monitor, port] = [folder(), randomUUID(), await freePort(), wantedPort ?? (await freePort())];
  const address = `[v2:127.0.0.1:${monitor}]`;
  write(home, {
    'ceph.conf': `[global]
      fsid = ${fsid}
      mon host = ${address}
      public addr = 127.0.0.1
      cluster addr = 127.0.0.1
      ms bind msgr1 = false
      ms mon client mode = crc
      auth cluster required = none
      auth service required = none
      auth client required = none
      run dir = ${home}
      crash dir = ${home}
      admin socket =
      log file = ${home}/$name.log
      mon cluster log file = ${home}/cluster.log
      mon data = ${home}/mon
      mon data avail crit = 0
      paxos propose interval = 0.05
      osd data = ${home}/osd
      osd objectstore = memstore
      osd pool default size = 1
      osd pool default pg num = 1
      osd pool default pgp num = 1
      osd crush chooseleaf type = 0
      rgw data = ${home}
      rgw frontends = beast endpoint=127.0.0.1:${port}
      rgw thread pool size = 16
    `.replace(/^ +/gm, ''),
  });
  mkdirSync(join(home, 'osd'));
  const options = { env: { CEPH_CONF: join(home, 'ceph.conf') } };
  const run = (program, args) => must(...network.command(program, args), options);
  const startDaemon = (program, args) => start(...network.command(program, args), options);
  await run('monmaptool', ['--create', '--fsid', fsid, '--addv', 'a', address, join(home, 'monmap')]);
  await run('ceph-mon', ['--mkfs', '-i', 'a', '--monmap', join(home, 'monmap')]);
  startDaemon('ceph-mon', ['-f', '-i', 'a', '--public-addr', `v2:127.0.0.1:${monitor}`]);
  const osd = randomUUID();
  await run('ceph', ['osd', 'new', osd]);
  await run('ceph-osd', ['--mkfs', '-i', '0', '--osd-uuid', osd]);
  startDaemon('ceph-osd', ['-f', '-i', '0']);

  const endpoint = `http://127.0.0.1:${await network.reach(port)}`;
  const user = async (name) => {
    const keys = ['--access-key', name, '--secret-key', `${name}-secret`];
    await run('radosgw-admin', ['user', 'create', '--uid', name, '--display-name', name, ...keys]);
    return { endpoint, region: 'us-east-1', access_key_id: name, secret_access_key: `${name}-secret` };
  };
  const config = await user('owner');
  const gateway = startDaemon('radosgw', ['-f']);
  const client = new S3({
    endpoint,
    region: config.region,
    forcePathStyle: true,
    credentials: { accessKeyId: config.access_key_id, secretAccessKey: config.secret_access_key },
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  later(() => client.destroy());
  const ended = gateway.exited.then(() => Promise.reject(new Error(`radosgw ended: ${gateway.err()}`)));
  await Promise.race([eventually(() => client.listBuckets({}), 120_000), ended]);

  async function bucket(files = {}) {
    const name = `b-${randomUUID()}`;
    const put = (Key, Body) => client.putObject({ Bucket: name, Key, Body: Buffer.from(Body) });
    await client.createBucket({ Bucket: name });
    for (const [key, body] of Object.entries(files)) await put(key, body);
    const count = async (Prefix) => (await client.listObjectsV2({ Bucket: name, Prefix })).Contents?.length ?? 0;
    return { name, address: `s3://${name}`, put, count };
  }
  return { config, client, gateway, port, user, bucket };
}
