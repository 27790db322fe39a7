// The package under Bun and Deno, and its types under each of TypeScript's module resolutions.
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decode, expectCorners, jpeg, quadrants } from '../support/images.js';
import { exec, must, serve } from '../support/processes.js';
import { eventually, folder, PROJECT } from '../support/site.js';
import { isAlive, TROUBLE, trouble } from '../support/trouble.js';

const [BUN, DENO] = [
  `@oven/bun-linux-${process.arch.replace('arm64', 'aarch64')}`,
  `@deno/linux-${process.arch}-glibc`,
];
const env = { npm_config_prefer_offline: 'true', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', NO_COLOR: '1' };
const [tools, packed] = [folder({ 'package.json': '{}' }), folder()];
await Promise.all([
  must('npm', ['install', '--no-audit', `${BUN}@1`, `${DENO}@2`, '@arethetypeswrong/cli@0.18'], { cwd: tools, env }),
  must('npm', ['pack', '--ignore-scripts', '--pack-destination', packed], { cwd: PROJECT, env }),
]);
const installed = (path) => join(tools, 'node_modules', path);

const photo = await jpeg(quadrants().withExif({ IFD0: { Make: 'Pinhole' } }));
const PROGRAM = `import { createGravure } from 'gravure';
const gravure = createGravure({ root: '.', config: { media: { auto_metadata_exif: true } } });
if (gravure.media['a.jpg'].meta.exif.Make !== 'Pinhole') throw new Error('No EXIF');
const rendered = await gravure.media['a.jpg'].resize(60).toBuffer();
await gravure.close();
process.stdout.write(rendered);`;

describe.each([
  ['Bun', [installed(`${BUN}/bin/bun`), '--no-install'], 422],
  // In this runtime a thread cannot write to the worker's pipe, so the server is not told why the worker ended.
  ['Deno', [installed(`${DENO}/deno`), 'run', '-A'], 503],
])('%s', (_, runtime, outOfMemory) => {
  const own = { ...env, DENO_DIR: folder() };

  test('the library reads EXIF and renders, and the program exits by itself', async () => {
    const manifest = '{ "dependencies": { "gravure": "*" } }';
    const cwd = folder({ 'a.jpg': photo, 'main.mjs': PROGRAM, 'package.json': manifest, 'node_modules/.keep': '' });
    symlinkSync(PROJECT, join(cwd, 'node_modules/gravure'));
    const [program, ...flags] = runtime;
    const { code, err, bytes } = await exec(program, [...flags, 'main.mjs'], { cwd, env: own, timeout: 30_000 });
    expect([code, err]).toEqual([0, '']);
    const result = await decode(bytes);
    expect(result.size).toEqual([60, 40]);
    expectCorners(result);
  });

  test('serve renders, parses on a thread, kills a render that takes too much memory, and leaves no worker', async () => {
    const config = { ...TROUBLE, pool: { workers: 1, memory: '400MB' } };
    const server = await serve(folder({ 'a.jpg': photo }), { runtime, config, env: own });
    expect(await server.status(`/a.jpg?${trouble('swell').query}`)).toBe(outOfMemory);
    expectCorners(await server.image('/a.jpg?cropZoom=60,40&format=webp'));
    const rewritten = await server.get(
      '/_gravure/rewrite?as=markdown',
      {},
      { method: 'POST', body: '![](a.jpg?resize=60)' },
    );
    expect(await rewritten.text()).toContain('height="40"');
    const { workers } = await server.health();
    expect([workers.length, await server.stop()]).toEqual([1, 0]);
    await eventually(() => expect(workers.filter(isAlive)).toEqual([]));
  });
});

test('gravure/next has the right types, however it is resolved', async () => {
  const tarball = join(packed, readdirSync(packed)[0]);
  const { code, out } = await exec(installed('.bin/attw'), [tarball, '--entrypoints', 'next'], { env });
  expect([code, out]).toEqual([0, expect.stringContaining('No problems found')]);
});
