// What each shortcut gains. A copy of the built package has one switched off, and takes turns with the real one.
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { batch, median, range, table, times } from './measure.mjs';
import { folder, kindsOf, loadHeics, unseen } from './photos.mjs';
import { gravure, stopAll } from './servers.mjs';

const PROJECT = join(import.meta.dirname, '..');

/** Each edit is a pattern in the bundled code, and its replacement. */
const atStartOf = (name, code) => [new RegExp(`function ${name}\\(.*\\) \\{`), `$& ${code}`];
const withoutRoute = (name) =>
  atStartOf('chooseRoute', `context = { ...context, declined: new Set([...context.declined, '${name}']) };`);

const resized = (...widths) => widths.map((width) => `resize=${width}`);
const THUMBNAIL = { copies: 12, queries: ['cropZoom=300,200'] };
const LARGER = resized(320, 640, 960, 1280, 1500);
const JUST_USED = { of: 'all', copies: 4, before: LARGER, queries: resized(150, 240, 330, 400) };

/** The shortcut, its workload, and the edit that switches it off. `before` is requested first, and is not timed. */
const CASES = [
  ['`reader`', 'First thumbnails of baseline JPEGs', { of: 'baseline', ...THUMBNAIL }, withoutRoute('reader')],
  ['`coarse`', 'First thumbnails of progressive JPEGs', { of: 'progressive', ...THUMBNAIL }, withoutRoute('coarse')],
  ['`native`', 'The first size of a HEIC', { of: 'heic', copies: 2, queries: resized(600) }, withoutRoute('native')],
  [
    '`reduce` and `kept`',
    'Four sizes of a PNG',
    { of: 'png', copies: 4, queries: resized(200, 300, 400, 500) },
    withoutRoute('reduce'),
  ],
  ['`kept`', 'Small sizes of a photo just used', JUST_USED, atStartOf('runBatch', 'kept.clear();')],
  ['`halve`', 'The same', JUST_USED, withoutRoute('halve')],
  ['`halve` and the resampler in WebAssembly', 'The same', JUST_USED, [/(canResample = .*=> ).*/, '$1false;']],
  [
    'The PNG writer for photographs',
    'PNG photos, to 800 px',
    { of: 'png', copies: 4, queries: resized(800) },
    atStartOf('photographAsPng', 'return;'),
  ],
  [
    'The standard Huffman tables',
    'Five widths of a JPEG',
    { of: 'baseline', copies: 6, queries: LARGER },
    atStartOf('suitsStandardCodes', 'return false;'),
  ],
  [
    "Turning off sharp's `fastShrinkOnLoad`",
    'First thumbnails of WebPs',
    { of: 'webp', ...THUMBNAIL },
    [/fastShrinkOnLoad: false/, 'fastShrinkOnLoad: true'],
  ],
];

/** Returns the `gravure` command of a copy of the package with this edit. */
function editedCommand([pattern, replacement]) {
  const copy = folder();
  for (const name of ['package.json', 'dist', 'assets'])
    cpSync(join(PROJECT, name), join(copy, name), { recursive: true });
  symlinkSync(join(PROJECT, 'node_modules'), join(copy, 'node_modules'));
  const paths = readdirSync(join(copy, 'dist'), { recursive: true })
    .map((name) => join(copy, 'dist', name))
    .filter((path) => path.endsWith('.js') && pattern.test(readFileSync(path, 'utf8')));
  if (paths.length === 0) throw new Error(`The built code no longer matches ${pattern}`);
  for (const path of paths) writeFileSync(path, readFileSync(path, 'utf8').replace(pattern, replacement));
  return join(copy, 'dist/cli/main.js');
}

async function sourcesOf(photos, from) {
  const asWebp = async ({ name, bytes }) => ({ name: `${name}.webp`, bytes: await sharp(bytes).webp().toBuffer() });
  return { ...(await kindsOf(photos)), webp: await Promise.all(photos.map(asWebp)), heic: loadHeics(from) };
}

export async function shortcuts({ photos, from, rounds }) {
  const [sources, rows] = [await sourcesOf(photos, from), []];
  for (const [name, title, { of, copies, before = [], queries }, edit] of CASES) {
    if (sources[of].length === 0) continue;
    const root = folder();
    const sides = [await gravure(root), await gravure(root, {}, folder(), editedCommand(edit))];
    const taken = [[], []];
    // The first round warms up.
    for (const round of range(rounds + 1)) {
      const files = unseen(root, sources[of], copies);
      for (const side of round % 2 ? [0, 1] : [1, 0]) {
        const urls = (list) =>
          files.flatMap((file) => list.map((query) => `${sides[side].address}/${file.name}?${query}`));
        await batch(urls(before));
        // A stored reduction is made after the response, and must not run on the other side's time.
        await sleep(of === 'heic' ? 2000 : 100);
        const { ms } = await batch(urls(queries));
        if (round > 0) taken[side].push(ms);
      }
    }
    rows.push([name, title, times(median(taken[1]) / median(taken[0]))]);
    await stopAll();
  }
  table(['shortcut', 'workload', 'time without it'], rows);
}
