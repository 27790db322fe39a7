// Checks the contents of the built package, and that it works when an app bundles it.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { decode, jpeg, quadrants } from '../support/images.js';
import { exec } from '../support/processes.js';
import { filesIn, folder, PROJECT } from '../support/site.js';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const modules = filesIn(join(PROJECT, 'dist'))
  .filter((name) => /\.c?js$/.test(name))
  .map((name) => read(`dist/${name}`));

test("no dependency's code is copied into dist", () => {
  // esbuild starts each module of a bundle with its path.
  const tops = modules.flatMap((code) => code.match(/(?<=^\/\/ )(src|node_modules)(?=\/)/gm) ?? []);
  expect(new Set(tops)).toEqual(new Set(['src']));
});

test('every package that dist loads is declared', () => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(read('package.json'));
  const declared = { ...dependencies, ...optionalDependencies, ...peerDependencies };
  const LOADED = /(?:\bfrom |\bimport\(|\blazy\d*\(|packageRequire\.resolve\()"((?:@[\w-]+\/)?[\w:-]+)[^" ]*"/g;
  const loaded = new Set(modules.flatMap((code) => [...code.matchAll(LOADED)].map(([, name]) => name)));
  expect([...loaded]).toEqual(expect.arrayContaining(['zod', 'lru-cache', 'prom-client', '@aws-sdk/client-s3']));
  expect([...loaded].filter((name) => !isBuiltin(name) && !(name in declared))).toEqual([]);
});

const APP = `import { createGravure } from 'gravure';
const gravure = createGravure({ root: '.' });
gravure.media['a.jpg'].resize(60).toBuffer().then((image) => process.stdout.write(image)).finally(gravure.close);`;

const HONO_APP = `import { createGravure } from 'gravure';
import { Hono } from 'hono';
const gravure = createGravure({ root: '.' });
const response = await new Hono().route('/my/media', gravure.app).request('/my/media/a.jpg?resize=60');
process.stdout.write(Buffer.from(await response.arrayBuffer()));
await gravure.close();`;

async function bundledApp(format, options, code = APP) {
  const cwd = folder({ 'a.jpg': await jpeg(quadrants()), 'main.js': code, 'node_modules/.keep': '' });
  symlinkSync(PROJECT, join(cwd, 'node_modules/gravure'));
  const outfile = join(cwd, format === 'esm' ? 'app.mjs' : 'app.cjs');
  const entryPoints = [join(cwd, 'main.js')];
  await build({ entryPoints, outfile, format, bundle: true, platform: 'node', logLevel: 'silent', ...options });
  return { cwd, outfile };
}

test.each([
  ['bundled as an ES module', 'esm', {}],
  ['marked as external', 'cjs', { external: ['gravure'] }],
  [
    "mounted in the app's own copy of Hono",
    'esm',
    { external: ['gravure'], nodePaths: [join(PROJECT, 'node_modules')] },
    HONO_APP,
  ],
])('an app renders with the package %s', async (_, format, options, app) => {
  const { cwd, outfile } = await bundledApp(format, options, app);
  const { code, err, bytes } = await exec(process.execPath, [outfile], { cwd });
  expect([code, err]).toEqual([0, '']);
  expect((await decode(bytes)).size).toEqual([60, 40]);
});

test.each(['esm', 'cjs'])('a bundle in %s that is deployed alone says what to mark as external', async (format) => {
  const { outfile } = await bundledApp(format);
  const alone = join(folder(), outfile.slice(-'app.mjs'.length));
  cpSync(outfile, alone);
  const { code, err } = await exec(process.execPath, [alone]);
  expect([code, err]).toEqual([1, expect.stringContaining('Mark "gravure" as external')]);
});
