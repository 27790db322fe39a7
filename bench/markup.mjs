import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import MarkdownIt from 'markdown-it';
import sharp from 'sharp';
import { createGravure } from '../dist/index.js';
import gravureMarkdown from '../dist/integrations/markdown-it.js';
import { hundredSites } from './hits.mjs';
import { median, ms, range, sum, table, times } from './measure.mjs';
import { folder } from './photos.mjs';

const PARAGRAPH =
  'The road went on beside the *river* until the [old mill](https://example.com), where it turned up into the hills. '.repeat(
    3,
  );

const pageAt = (width) =>
  range(200)
    .map((index) => `${PARAGRAPH}\n\n![View ${index}](p${index}.jpg?cropZoom=${width},200&sepia)\n`)
    .join('\n');

/** The mean time of each renderer. They take turns for six seconds, so that periodic revalidation is included. */
function inTurns(renderers, textAt) {
  const taken = renderers.map(() => []);
  for (let turn = 0, end = performance.now() + 6000; performance.now() < end; turn++) {
    for (const index of renderers.map((_, place) => (place + turn) % renderers.length)) {
      const [text, started] = [textAt(turn), performance.now()];
      renderers[index].render(text);
      if (turn > 20) taken[index].push(performance.now() - started);
    }
  }
  return taken.map((each) => sum(each) / each.length);
}

/** Counts the files and folders that `work` opens. */
function opened(work) {
  const [paths, real] = [new Set(), { ...fs }];
  for (const name of ['openSync', 'readdirSync', 'opendirSync'])
    fs[name] = (path, ...rest) => paths.add(path) && real[name](path, ...rest);
  syncBuiltinESMExports();
  work();
  for (const name of ['openSync', 'readdirSync', 'opendirSync']) fs[name] = real[name];
  syncBuiltinESMExports();
  return paths.size;
}

export async function markup({ photos }) {
  const small = await sharp(photos[0].bytes).resize(600).jpeg({ quality: 10 }).toBuffer();
  const files = (count) => Object.fromEntries(range(count).map((index) => [`p${index}.jpg`, small]));
  const withPlugin = (gravure) => new MarkdownIt().use(gravureMarkdown, { gravure, strict: true });
  const one = createGravure({ root: folder(files(200)), cache: folder() });
  const many = createGravure({ root: folder({ ...files(200), ...hundredSites() }), cache: folder() });
  const renderers = [new MarkdownIt(), withPlugin(one), withPlugin(many.view({ env: 'site7.example' }))];

  const same = pageAt(300);
  const rows = Object.entries({
    'the same page again': () => same,
    'new actions on every image': (turn) => pageAt(300 + turn),
  }).map(([title, textAt]) => {
    const [plain, own, sites] = inTurns(renderers, textAt);
    return [title, ms(own), times(own / plain), times(sites / own)];
  });
  table(
    ['Markdown with 200 already probed images', 'time', 'against plain markdown-it', '100 sites against one'],
    rows,
  );

  const { media } = createGravure({ root: folder(files(10_000)), cache: folder() });
  const counts = range(20).map((index) => opened(() => media[`p${index * 400}.jpg`].resize(300).html()));
  console.log(`\nFiles and folders opened for one image's markup, in a folder of 10,000: ${median(counts)}.`);
}
