// Compiles src/ and wasm/ into a fresh dist/.
import { execFile } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');
const read = (path) => readFileSync(join(root, path), 'utf8');
const manifest = JSON.parse(read('package.json'));

/** They run in browsers too, so they share no chunk with the rest. */
const PORTABLE = ['./url', './next'];
/** Large packages of which little is used. That part is shipped, and users do not install the whole. */
const VENDORED = {
  // CreateBucketCommand is for the `bucket` service of docker-compose.yml.
  s3: "export { CreateBucketCommand, GetObjectCommand, paginateListObjectsV2, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'",
  'prom-client': "export { Counter, Gauge, Histogram, Registry } from 'prom-client'",
};
const FONT = 'node_modules/dejavu-fonts-ttf';

const run = (script, args) =>
  promisify(execFile)(process.execPath, [join(root, 'node_modules', script), ...args.split(' ')], { cwd: root }).catch(
    ({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)),
  );

const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'error',
  metafile: true,
};

/** Node takes about a millisecond for each module that it loads, so the entry points are bundled. */
function bundle(entries, options = {}) {
  // zod is a hundred modules. It is a dependency only for its types.
  const { dependencies, optionalDependencies, peerDependencies } = manifest;
  const external = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).filter(
    (name) => name !== 'zod',
  );
  const entryPoints = entries.map((path) => path.replace(/^(\.\/)?dist/, 'src').replace(/\.js$/, '.ts'));
  const output = { outbase: 'src', outdir: 'dist', chunkNames: 'chunks/[name]-[hash]', splitting: true, format: 'esm' };
  return build({ ...COMMON, ...output, entryPoints, external, ...options });
}

function vendor([name, contents]) {
  const output = {
    outfile: `dist/vendor/${name}.cjs`,
    format: 'cjs',
    minify: true,
    keepNames: true,
    mainFields: ['module', 'main'],
  };
  return build({ ...COMMON, ...output, stdin: { contents, resolveDir: root } });
}

/** The modules that `inThread` is called with. */
function threadModules() {
  const sources = readdirSync(join(root, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const named = sources
    .map((path) => read(`src/${path}`))
    .filter((text) => text.includes('inThread('))
    .flatMap((text) => [...text.matchAll(/(?<!from )'(\w[\w/-]*\/[\w-]+\.js)'/g)]);
  return [...new Set(['thread.js', ...named.map(([, path]) => path)])].map((path) => `dist/${path}`);
}

/** The licence of everything that is bundled or copied. */
function notices(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set([
    FONT,
    ...inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  ]);
  const byText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    const text = file ? read(`${folder}/${file}`) : license;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version}`]);
  }
  return [...byText].map(([text, names]) => `${names.join(', ')}\n\n${text}`).join(`\n${'-'.repeat(80)}\n`);
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
await Promise.all([
  run('typescript/bin/tsc', '-p .'),
  run('typescript/bin/tsc', '-p src/http/playground/page'),
  run(
    'assemblyscript/bin/asc.js',
    'wasm/index.ts -o dist/pixels.wasm -O3 --runtime stub --enable simd --use abort= --noAssert',
  ),
]);
const exported = (portable) =>
  Object.entries(manifest.exports).flatMap(
    ([name, entry]) => (PORTABLE.includes(name) === portable && entry.default) || [],
  );
const results = await Promise.all([
  bundle([manifest.bin.gravure, ...exported(false)]),
  bundle(exported(true), { platform: 'neutral', splitting: false }),
  // Where Next leaves the package unbundled, it needs the loader at once, and an ES module would come as a promise.
  bundle([manifest.exports['./next'].default], {
    format: 'cjs',
    splitting: false,
    outExtension: { '.js': '.cjs' },
    footer: { js: 'module.exports = Object.assign(module.exports.default, module.exports);' },
  }),
  bundle(['dist/engine/worker/main.js']),
  bundle(['dist/engine/worker/watchdog.js'], { splitting: false }),
  bundle(threadModules(), { outdir: 'dist/threads' }),
  ...Object.entries(VENDORED).map(vendor),
]);
cpSync(join(root, FONT, 'ttf/DejaVuSans.ttf'), join(root, 'dist/vendor/DejaVuSans.ttf'));
writeFileSync(join(root, 'dist/vendor/LICENSES.txt'), notices(results));
chmodSync(join(root, manifest.bin.gravure), 0o755);
