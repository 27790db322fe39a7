// Builds the package into dist/: the bundled entry points, their types, the playground's scripts and the WebAssembly.
// tsc also leaves one plain module for each source file in build/, which the generators and the benchmark import.
import { execFile } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

const integrations = (...names) => names.map((name) => `src/integrations/${name}.ts`);

/** Node takes about a millisecond to load a module, so Gravure's own code is bundled. Its dependencies never are. */
const BUNDLES = [
  {
    entryPoints: [
      'src/index.ts',
      'src/cli/main.ts',
      ...integrations('astro', 'eleventy', 'html', 'markdown-it', 'rehype', 'twig', 'vite'),
    ],
  },
  // Worker processes and threads each get their own chunks, so that they load only what they need.
  { entryPoints: ['src/engine/worker/main.ts'] },
  { entryPoints: ['src/engine/worker/watchdog.ts'] },
  { entryPoints: ['src/thread.ts'] },
  // These run in browsers too.
  { entryPoints: integrations('next', 'url'), platform: 'neutral', splitting: false },
  // Next may load its image loader unbundled, with `require`, and expects the module to be the function.
  {
    entryPoints: integrations('next'),
    format: 'cjs',
    splitting: false,
    outExtension: { '.js': '.cjs' },
    footer: { js: 'module.exports = Object.assign(module.exports.default, module.exports);' },
  },
];

const bundle = (options) =>
  build({
    absWorkingDir: root,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    format: 'esm',
    splitting: true,
    outbase: 'src',
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    logLevel: 'error',
    ...options,
  });

const run = (script, args) =>
  promisify(execFile)(process.execPath, [join(root, 'node_modules', script), ...args.split(' ')], { cwd: root }).catch(
    ({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)),
  );

for (const folder of ['build', 'dist']) rmSync(join(root, folder), { recursive: true, force: true });
await Promise.all([
  run('typescript/bin/tsc', '-p . --declarationDir dist'),
  run('typescript/bin/tsc', '-p src/http/playground/page'),
  run(
    'assemblyscript/bin/asc.js',
    'wasm/index.ts -o dist/pixels.wasm -O3 --runtime stub --enable simd --use abort= --noAssert',
  ),
]);
await Promise.all(BUNDLES.map(bundle));
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
