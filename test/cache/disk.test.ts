import { once } from 'node:events';
import {
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DiskTier } from '../../src/cache/disk.js';
import { measure } from '../../src/cache/sweep.js';
import { BLUE, expectColour, jpeg, png, RED, solid, textured } from '../support/images.js';
import { serve } from '../support/processes.js';
import { eventually, filesIn, folder, write } from '../support/site.js';
import { entry, keyOf, QUIET, tierSuite } from '../support/suites.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const root = folder({ 'a.jpg': await jpeg(textured(800, 600)), 'film.mp4': Buffer.alloc(40e6, 1) });
const pathsIn = (cache) => filesIn(cache).map((name) => join(cache, name));

describe('the disk tier', () => {
  tierSuite(() => new DiskTier(folder(), 1e7, QUIET));

  test('evicts the least recently used entries, including those of an earlier process', async () => {
    const place = folder();
    const earlier = new DiskTier(place, 1e6, QUIET);
    for (let index = 0; index < 10; index++) {
      await earlier.set(keyOf(index), entry(index));
      utimesSync(earlier.pathOf(keyOf(index)), 1000 + index, 1000 + index);
    }
    await earlier.close();
    const tier = new DiskTier(place, 6000, QUIET);
    await tier.get(keyOf(0));
    await tier.set(keyOf(10), entry(10));
    await tier.idle();
    const kept = Array.from({ length: 11 }, (_, index) => index).filter((index) =>
      existsSync(tier.pathOf(keyOf(index))),
    );
    expect(kept).toEqual([0, 8, 9, 10]);
  });

  test('stays consistent and within its size limit with two writers', async () => {
    const place = folder();
    const tiers = [0, 1].map(() => new DiskTier(place, 50_000, QUIET));
    await Promise.all(
      tiers.map(async (tier) => {
        for (let index = 0; index < 150; index++) {
          await tier.set(keyOf(index), entry(index));
          const found = await tier.get(keyOf(Math.max(0, index - 1)));
          if (found) expect(found.body[0]).toBe(Math.max(0, index - 1));
        }
        await tier.idle();
      }),
    );
    expect((await measure(place)).bytes).toBeLessThanOrEqual(60_000);
  });

  test.each([
    ['truncated', (path) => truncateSync(path, 500)],
    ['garbled', (path) => writeFileSync(path, Buffer.alloc(1000, 2))],
    [
      'of another type',
      (path) => writeFileSync(`${path}.sum`, readFileSync(`${path}.sum`, 'utf8').replace('png', 'pnh')),
    ],
    ['without its checksum', (path) => truncateSync(`${path}.sum`, 0)],
  ])('misses an entry that is %s, and stores it again', async (_, damage) => {
    const tier = new DiskTier(folder(), 1e6, QUIET);
    await tier.set(keyOf(1), entry(1));
    damage(tier.pathOf(keyOf(1)));
    expect(await tier.get(keyOf(1))).toBeUndefined();
    await tier.set(keyOf(1), entry(1));
    expect(await tier.get(keyOf(1))).toEqual(entry(1));
  });

  test('reads the layout of format v1', async () => {
    const key = 'ab'.repeat(32);
    const sum = '2d711642b726b04401627ca9fbac32f5c8530fb1903cc4db02258717921a4881';
    const place = folder({ [`ab/${key}`]: 'x', [`ab/${key}.sum`]: `${sum} image/png b0cd735f\n` });
    expect(await new DiskTier(place, 1e6, QUIET).get(key)).toEqual({ body: Buffer.from('x'), mime: 'image/png', sum });
  });
});

test('after a kill during writes, and with truncated or garbled files, no damaged image is served', async () => {
  const first = await serve(root);
  const widths = Array.from({ length: 30 }, (_, index) => 500 + index);
  const requests = Promise.allSettled(widths.map((width) => first.bytes(`/a.jpg?resize=${width}&format=png`)));
  await eventually(() => expect(pathsIn(first.cache).length).toBeGreaterThan(12));
  await first.stop('SIGKILL');
  await requests;

  const bodies = pathsIn(first.cache).filter((path) => /[\da-f]{64}$/.test(path));
  truncateSync(bodies[0], 1000);
  writeFileSync(bodies[1], 'x'.repeat(500), { flag: 'r+' });
  writeFileSync(`${bodies[2]}.${first.child.pid}.0badf00d.tmp`, 'half');
  const second = await serve(root, { cache: first.cache });
  for (const width of widths) expect((await second.image(`/a.jpg?resize=${width}&format=png`)).width).toBe(width);
  await eventually(() => expect(pathsIn(first.cache).filter((path) => path.endsWith('.tmp'))).toEqual([]));
});

async function expectDegraded(server, cause) {
  expect((await server.image('/a.jpg?resize=400')).width).toBe(400);
  await eventually(async () => {
    expect((await server.health()).problems.join()).toMatch(cause);
    expect(server.logs().some(({ level, msg }) => level !== 'info' && /cache folder/.test(msg))).toBe(true);
  });
  expect(await server.tier('/a.jpg?resize=400')).toBe('memory');
}

test('a cache folder that is deleted while running is recreated, and reported', async () => {
  const server = await serve(root);
  await server.bytes('/a.jpg?resize=100');
  await eventually(() => expect(pathsIn(server.cache).some((path) => path.endsWith('.sum'))).toBe(true));
  rmSync(server.cache, { recursive: true });
  await expectDegraded(server, /deleted/);
  await eventually(() => expect(pathsIn(join(server.cache, 'v1'))).toHaveLength(2));
});

// Permissions do not stop root, but a file in the folder's place stops everyone.
test('a cache folder that cannot be written is reported, until it is writable again', async () => {
  const server = await serve(root);
  await server.health();
  rmSync(server.cache, { recursive: true });
  writeFileSync(server.cache, '');
  await expectDegraded(server, /cannot be written/);
  rmSync(server.cache);
  await eventually(async () => expect((await server.health()).problems.join()).not.toMatch(/cannot be written/));
});

test('a disk with room for a small file but not for an image is reported, and keeps no partial files', async () => {
  const server = await serve(root, { shell: "trap '' XFSZ; ulimit -f 20" });
  await expectDegraded(server, /EFBIG/);
  await eventually(() => expect(pathsIn(server.cache)).toEqual([]));
});

test('a source replaced between its hashing and its render is not cached under the old hash', async () => {
  const [red, blue, held] = [await png(solid(RED)), await png(solid(BLUE)), trouble('hold')];
  const own = folder({ 'other.png': await png(solid(RED, 9, 9)), 'swap.png': red, 'copy.png': red });
  const server = await serve(own, { config: { ...TROUBLE, pool: { workers: 1 } } });
  const blocking = server.status(`/other.png?${held.query}`);
  await held.begun();
  const response = server.image('/swap.png?resize=20');
  await eventually(async () => expect((await server.health()).queue).toBe(1));
  write(own, { 'swap.png': blue });
  held.release();
  await blocking;
  expectColour((await response).at(1, 1), BLUE);
  expectColour((await server.image('/copy.png?resize=20')).at(1, 1), RED);
});

test.runIf(process.platform === 'linux')(
  'clients that stall and hang up leave no file descriptor or job behind',
  async () => {
    const server = await serve(root);
    const target = (name) => {
      try {
        return readlinkSync(`/proc/${server.child.pid}/fd/${name}`);
      } catch {
        return '';
      }
    };
    const open = (pattern) =>
      readdirSync(`/proc/${server.child.pid}/fd`).filter((name) => pattern.test(target(name))).length;
    const resident = async () =>
      Number(/^gravure_resident_bytes (\d+)/m.exec(await server.bytes('/_gravure/metrics'))[1]);
    await server.health();
    const [before, sockets] = [await resident(), open(/^socket/)];
    const clients = await Promise.all(
      Array.from({ length: 40 }, async (_, index) => {
        const socket = connect(server.port, '127.0.0.1').pause();
        await once(socket, 'connect');
        socket.write(`GET ${index % 2 ? '/film.mp4' : `/a.jpg?blur=${index + 1}`} HTTP/1.1\r\nHost: x\r\n\r\n`);
        return socket;
      }),
    );
    await eventually(() => expect(open(/film/)).toBe(20));
    // Twenty copies of the video would be 800 MB.
    expect((await resident()) - before).toBeLessThan(200e6);
    for (const socket of clients) socket.destroy();
    await eventually(async () => {
      expect([open(/film/), open(/^socket/) <= sockets]).toEqual([0, true]);
      expect(await server.health()).toMatchObject({ busy: 0, queue: 0 });
    });
  },
);

test('a .gitignore is written only into a cache folder that is new', async () => {
  const top = folder({ 'mine/.gitignore': 'own', 'tracked/a.txt': '' });
  for (const name of ['mine', 'tracked', 'new/cache']) await new DiskTier(join(top, name, 'v1'), 1e6, console).check();
  const ignores = pathsIn(top).filter((path) => path.endsWith('.gitignore'));
  expect(ignores.sort().map((path) => [path.slice(top.length), readFileSync(path, 'utf8')])).toEqual([
    ['/mine/.gitignore', 'own'],
    ['/new/cache/.gitignore', '*\n'],
  ]);
});
