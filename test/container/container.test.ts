// The real Dockerfile, built with Podman and run as docker-compose.yml says.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { decode, expectColour, expectCorners, GREEN } from '../support/images.js';
import { clientOf } from '../support/processes.js';
import { radosgw } from '../support/radosgw.js';
import { eventually, folder, PROJECT } from '../support/site.js';
import { argumentsOf, readServices } from './compose.js';
import { buildImages, IMAGE } from './images.js';
import { makeMedia } from './media.js';
import { openNetwork } from './network.js';
import { openPodman } from './podman.js';

const podman = openPodman();
// These are the access keys of the user that `radosgw` creates.
const services = readServices({ MEDIA: await makeMedia(), S3_KEY: 'owner', S3_SECRET: 'owner-secret' });
let network: Awaited<ReturnType<typeof openNetwork>>;

beforeAll(async () => {
  await buildImages(podman, services.nginx.image);
  network = await openNetwork(podman, IMAGE, Object.keys(services));
});

const up = (service, ...options) => podman.run(...network.options, ...options, ...argumentsOf(service, IMAGE));

/** Waits until the container responds on this port. */
async function connect(container, port) {
  const client = clientOf(await network.reach(port));
  await eventually(() => client.status('/_gravure/health'), 30_000).catch(async () => {
    throw new Error(`The container does not respond:\n${await container.logs()}`);
  });
  return { ...container, ...client, health: () => client.json('/_gravure/health') };
}

const startNode = async (service, ...options) => connect(await up(service, ...options), 3000);

/** Debian's nginx is too old to resolve host names at run time, so it gets the list of nodes without `resolve`. */
async function startNginx(service) {
  const volumes = service.volumes.map((volume) => {
    const [source, target, mode] = volume.split(':');
    if (!target.endsWith('/nodes.conf')) return volume;
    const nodes = readFileSync(join(PROJECT, source), 'utf8').replace(/^resolver .*| resolve\b/gm, '');
    return [join(folder({ nodes }), 'nodes'), target, mode].join(':');
  });
  return connect(await up({ ...service, volumes }), 8080);
}

async function expectQuadrants(server, url, format, size) {
  const made = await server.image(url);
  expect([made.format, made.size], url).toEqual([format, size]);
  expectCorners(made, undefined, 24);
}

describe('one node', () => {
  test('renders a JPEG, a HEIC, a video frame and a PDF page', async () => {
    const node = await startNode(services.gravure);
    await expectQuadrants(node, '/small.jpg?resize=300', 'jpeg', [300, 200]);

    const response = await node.get('/photo.heic?resize=300');
    // The route shows that the container's heif-convert decoded it, and not the WebAssembly build.
    expect(response.headers.get('server-timing')).toContain('route;desc=native');
    const heic = await decode(Buffer.from(await response.arrayBuffer()));
    expect(heic.size).toEqual([300, 200]);
    expectCorners(heic);

    const frame = await node.image('/clip.mp4?frame=0.7&resize=320');
    expect(frame.size).toEqual([320, 180]);
    expectColour(frame.at(160, 90), GREEN, 16);

    const page = await node.image('/report.pdf?page=2&resize=300&format=png');
    expect(page.size).toEqual([300, 400]);
    expectColour(page.at(150, 300), [0, 0, 255]);
    // The page's white text needs a font in the container.
    const reds = page.data.filter((_, index) => index % 4 === 0);
    expect(reds.filter((red) => red > 200).length).toBeGreaterThan(200);
    expect(await node.health()).toMatchObject({ status: 'ok' });
  });

  test('finds a face', async () => {
    const node = await startNode(services.gravure);
    // The cheek of the drawn person, who stands in a corner.
    expectColour((await node.image('/person.png?cropFace=100,100,0')).at(30, 58), [241, 201, 168], 24);
  });

  test('runs as a user that is not root, on a read-only root', async () => {
    const node = await startNode(services.gravure);
    const { out } = await node.exec('sh', '-c', 'grep -h ^Uid /proc/[0-9]*/status');
    expect(new Set(out.match(/\d+/g))).toEqual(new Set(['1000']));
    // The user owns its home, so only the read-only mount can make the write fail.
    for (const path of ['/home/node/new', '/media/new'])
      expect((await node.exec('touch', path)).err).toContain('Read-only file system');
  });

  test('without a tmpfs, uses the cache folder for temporary files and says so in health', async () => {
    // The named volume may hold a reduction of the HEIC, and then heif-convert would not run.
    const volumes = services.gravure.volumes.filter((volume) => !volume.startsWith('cache:'));
    const node = await startNode({ ...services.gravure, volumes, tmpfs: [] });
    expect(await node.header('/photo.heic?resize=310', 'server-timing')).toContain('route;desc=native');
    expect((await node.health()).problems).toEqual(['The temporary folder cannot be written (EROFS)']);
  });

  test('has no build tools, and no network or name server of the host', async () => {
    const node = await startNode(services.gravure);
    const listing = async (path) => (await node.exec('ls', path)).out.trim().split('\n');
    const packages = await listing('/app/node_modules');
    expect(['sharp', 'typescript', 'vitest'].filter((name) => packages.includes(name))).toEqual(['sharp']);
    expect(await listing('/sys/class/net')).toEqual(['lo']);
    expect((await node.exec('cat', '/etc/resolv.conf')).out).toBe('');
  });

  test('passes the health check only while the server runs', async () => {
    const idle = await up({ ...services.gravure, entrypoint: ['sleep', 'infinity'] });
    expect(await idle.checkHealth()).toBe(1);
    const node = await startNode(services.gravure);
    expect(await node.checkHealth()).toBe(0);
    expect((await node.state()).Health.Status).toBe('healthy');
  });

  test('finishes a render when it is stopped, exits with 0, and keeps its cache for the next container', async () => {
    const url = '/small.jpg?resize=450';
    const node = await startNode(services.gravure);
    // The workers are paused for a while, so that the render cannot end before the signal comes.
    const workers = (await node.health()).workers.join(' ');
    const paused = await node.exec(
      'sh',
      '-c',
      `kill -STOP ${workers} || exit; (sleep 4; kill -CONT ${workers}) >&- 2>&- &`,
    );
    expect(paused.code).toBe(0);
    const rendered = expectQuadrants(node, url, 'jpeg', [450, 300]);
    await eventually(async () => expect((await node.health()).busy).toBe(1));
    await Promise.all([node.stop(), rendered]);
    expect(await node.exitCode()).toBe(0);
    expect(await (await startNode(services.gravure)).tier(url)).toBe('disk');
  });

  test('is cached by the shipped nginx, which hides its operator routes and keeps serving after it stops', async () => {
    const url = '/small.jpg?resize=150&format=webp';
    const node = await startNode(services.gravure);
    const nginx = await startNginx(services.nginx);
    const cacheStatus = () => nginx.header(url, 'x-cache-status');
    expect([await cacheStatus(), await cacheStatus()]).toEqual(['MISS', 'HIT']);
    expect([await node.status('/_gravure/metrics'), await nginx.status('/_gravure/metrics')]).toEqual([200, 404]);
    await node.stop();
    await expectQuadrants(nginx, url, 'webp', [150, 100]);
  });
});

describe('a limit of 512 MB', () => {
  const TOO_LARGE = '/large.jpg?format=avif';
  const LIMIT = ['--memory=512m', '--memory-swap=512m'];
  const startLimited = () => startNode(services.gravure, ...LIMIT);

  /** How many of the container's processes the kernel has killed for memory. */
  async function oomKills(node) {
    const isVersion2 = existsSync('/sys/fs/cgroup/cgroup.controllers');
    const events = await node.read(`/sys/fs/cgroup/${isVersion2 ? 'memory.events' : 'memory/memory.oom_control'}`);
    return Number(/^oom_kill (\d+)/m.exec(events)[1]);
  }

  test('is enforced by the kernel', async () => {
    // No server runs: if it asked for memory before the killed process had freed its own, it would be killed too.
    const idle = await up({ ...services.gravure, entrypoint: ['sleep', 'infinity'] }, ...LIMIT);
    const allocate = async (bytes) => (await idle.exec('node', '-e', `Buffer.alloc(${bytes}, 1)`)).code;
    expect([await allocate(100e6), await oomKills(idle)]).toEqual([0, 0]);
    expect(await allocate(600e6)).toBe(137);
    expect(await oomKills(idle)).toBeGreaterThan(0);
  });

  test('gives one worker and 60% of the memory to the pool, which refuses a larger render', async () => {
    const node = await startLimited();
    expect((await node.health()).workers).toHaveLength(1);
    expect(await node.json(TOO_LARGE)).toMatchObject({
      status: 422,
      message: expect.stringContaining('more than 322 MB'),
    });
    expect(await oomKills(node)).toBe(0);
  });

  test('holds while 16 clients ask for 160 different renders', { timeout: 300_000 }, async () => {
    const node = await startLimited();
    const quadrantsOf = (source, format, width) =>
      expectQuadrants(node, `/${source}?resize=${width}&format=${format}`, format, [width, (width * 2) / 3]);
    const widthOf = async (url, width) => expect((await node.image(`${url}&resize=${width}`)).width).toBe(width);
    const requests = Array.from({ length: 20 }, (_, round) => 30 * round).flatMap((more) => [
      () => quadrantsOf('large.jpg', 'jpeg', 2400 + more),
      () => quadrantsOf('large.jpg', 'avif', 300 + more),
      () => quadrantsOf('large.jpg', 'png', 1500 + more),
      () => quadrantsOf('progressive.jpg', 'jpeg', 1200 + more),
      () => quadrantsOf('large.png', 'webp', 900 + more),
      () => quadrantsOf('photo.heic', 'jpeg', 600 + more),
      () => widthOf('/clip.mp4?frame=0.7', 600 + more),
      () => widthOf('/report.pdf?page=1', 100 + more),
    ]);
    const runClient = async () => {
      while (requests.length > 0) await requests.shift()();
    };
    await Promise.all(Array.from({ length: 16 }, runClient));

    // The server is at its largest with a full memory tier, and a worker at its limit has to fit beside it.
    const metrics = String(await node.bytes('/_gravure/metrics'));
    expect(Number(/^gravure_cache_bytes\{tier="memory"\} (\d+)/m.exec(metrics)[1])).toBeGreaterThan(55e6);
    expect(await node.json(TOO_LARGE)).toMatchObject({ status: 422, error: 'out_of_memory' });
    expect(await oomKills(node)).toBe(0);
    expect(await node.checkHealth()).toBe(0);
  });
});

describe('the fleet', () => {
  test('`bucket` waits for the S3 server and can run again, and each replica finds what another has rendered', async () => {
    const first = await up(services.bucket);
    await eventually(async () => expect(await first.logs()).toContain('ECONNREFUSED'));
    const { port } = new URL(services.node1.environment.GRAVURE_CONFIG__s3__endpoint);
    const { client } = await radosgw({ network, port });
    expect(await first.exitCode(), await first.logs()).toBe(0);

    // The replicas take turns, because they listen on the same port of one loopback.
    const url = '/small.jpg?resize=240';
    const node1 = await startNode(services.node1);
    expect(await node1.tier(url)).toBe('miss');
    await eventually(async () => expect((await client.listObjectsV2({ Bucket: 'gravure' })).KeyCount).toBe(1));
    await node1.stop();

    const second = await up(services.bucket);
    expect(await second.exitCode(), await second.logs()).toBe(0);

    const node2 = await startNode(services.node2);
    expect([await node2.tier(url), await node2.checkHealth()]).toEqual(['shared', 0]);
    await node2.stop();

    await startNode(services.node3);
    const edge = await startNginx(services.edge);
    expect(await edge.tier(url)).toBe('shared');
    await expectQuadrants(edge, url, 'jpeg', [240, 160]);
  });

  test('has no Gravure service that these tests skip, and no other image without a version', () => {
    const built = Object.keys(services).filter((name) => services[name].build);
    expect(built).toEqual(['gravure', 'node1', 'node2', 'node3', 'bucket']);
    const pulled = Object.values(services).flatMap(({ image }) => image ?? []);
    for (const image of pulled) expect(image).toMatch(/:\d+\.\d+/);
  });
});
