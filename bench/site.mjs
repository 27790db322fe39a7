// Compares a site's first build with `responsive` against eleventy-img, set up as in Eleventy's starter blog.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Image from '@11ty/eleventy-img';
import { Project } from '../build/integrations/generators/project.js';
import { sum, table, timed, times } from './measure.mjs';
import { folder } from './photos.mjs';
import { geometricMean, judgeOf } from './quality.mjs';

const FORMATS = ['avif', 'webp', 'jpeg'];

/** Builds the site, and returns the files of each photo and format, from the narrowest to the widest. */
async function ours(root, photos) {
  const project = new Project({ root, building: true, responsive: {}, log: () => undefined });
  const linkOf = (destination) => ({ file: '', destination, base: '', places: (path) => [join(root, path)] });
  const images = await project.rewrite(linkOf, (page) =>
    photos.map(({ name }) => page.medium(encodeURIComponent(name)).markup()),
  );
  const names = images.map(({ children }) =>
    children.map(({ attributes: { srcset, src } }) => project.files.namesIn(srcset ?? src)),
  );
  await project.files.writeTo(root, names.flat(2));
  await project.close();
  return names.map((formats) => formats.map((files) => files.map((name) => readFileSync(join(root, name)))));
}

const peer = (root, photos) =>
  Promise.all(photos.map(({ name }) => Image(join(root, name), { formats: FORMATS, outputDir: join(root, 'peer') })));

export async function site({ photos }) {
  const root = folder(Object.fromEntries(photos.map(({ name, bytes }) => [name, bytes])));
  const [mine, theirs] = [await timed(() => ours(root, photos)), await timed(() => peer(root, photos))];
  const rows = [];
  for (const [at, format] of FORMATS.entries()) {
    const sets = mine.result.map((formats) => formats[at]);
    const shares = [];
    for (const [index, [smallest]] of sets.entries())
      shares.push((await (await judgeOf(photos[index], format, smallest)).judge(smallest)).share);
    const whole = sum(theirs.result.map((files) => files[format][0].size));
    const against = (files) => times(sum(files.map(({ length }) => length)) / whole);
    rows.push([format, times(geometricMean(shares)), against(sets.map((set) => set.at(-1))), against(sets.flat())]);
  }
  table(['format', 'file size at equal dimensions and score', 'size of the widest files', 'size of all files'], rows);
  console.log(`\nTime: ${times(mine.ms / theirs.ms)} eleventy-img's ${(theirs.ms / 1000).toFixed(0)} s`);
}
