// Compares render speed with IPX, Bun, nginx's image_filter and plain sharp. The servers take turns in each round.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { batch, errorOf, median, megabytes, ms, range, sum, table, times, watchMemory } from './measure.mjs';
import { folder, kindsOf, unseen } from './photos.mjs';
import { bun, gravure, imageFilter, peer } from './servers.mjs';

const THUMBNAIL = { width: 300, height: 200 };
const widths = (...all) => all.map((width) => ({ width }));

const SET = [THUMBNAIL, ...widths(320, 640, 960, 1280, 1500)];

/** The sizes in `before` are requested first, and are not timed. */
const WORKLOADS = {
  'baseline JPEGs: first 300×200 thumbnail': { of: 'baseline', copies: 24, sizes: [THUMBNAIL] },
  'baseline JPEGs: first 300 px thumbnail': { of: 'baseline', copies: 12, sizes: widths(300) },
  'baseline JPEGs: 640 px, one at a time': { of: 'baseline', copies: 9, sizes: widths(640), serial: true },
  'baseline JPEGs: five widths': { of: 'baseline', copies: 6, sizes: SET.slice(1) },
  'baseline JPEGs: six sizes': { of: 'baseline', copies: 6, sizes: SET },
  'baseline JPEGs: 640 px WebP': { of: 'baseline', copies: 12, sizes: [{ width: 640, format: 'webp' }] },
  'progressive JPEGs: first 300×200 thumbnail': { of: 'progressive', copies: 6, sizes: [THUMBNAIL] },
  'progressive JPEGs: six sizes': { of: 'progressive', copies: 2, sizes: SET },
  'four small sizes after six cached sizes': { of: 'all', copies: 4, before: SET, sizes: widths(150, 240, 330, 400) },
  '640 px AVIF, each server at its default effort': { of: 'all', copies: 4, sizes: [{ width: 640, format: 'avif' }] },
  'PNG photos: 2000 px to 800 px': { of: 'png', copies: 4, sizes: [{ width: 800, format: 'png' }] },
  'an animated GIF at half size': { of: 'gif', copies: 2, sizes: [{ width: 320, format: 'gif' }] },
};

const ours = (name, { width, height, format }) =>
  `/${name}?${height ? `cropZoom=${width},${height}` : `resize=${width}`}&${format ? `format=${format}` : 'quality=85'}`;

const PATHS = {
  Gravure: ours,
  'no reader': (name, size) => !size.format && ours(name, size),
  IPX: (name, { width, height, format }) =>
    `/${height ? `s_${width}x${height}` : `w_${width}`},${format === 'gif' ? 'animated' : format ? `f_${format}` : 'q_85'}/${name}`,
  Bun: (name, { width, height, format }) => !format && !height && `/${width}/${name}`,
  image_filter: (name, { width, height, format }) =>
    !format && `/${height ? 'crop' : 'resize'}/${name}?w=${width}&h=${height ?? '-'}`,
  sharp: (name, { width, height = 0, format = 'jpeg' }) => format !== 'gif' && `/${width}/${height}/${format}/${name}`,
};

async function runOnce(side, { address }, files, { sizes, before = [], serial }) {
  const urls = (list) => files.flatMap(({ name }) => list.map((size) => address + PATHS[side](name, size)));
  await batch(urls(before));
  // Lets background work finish, so that it does not count towards the next measurement.
  await sleep(100);
  if (!serial) return batch(urls(sizes));
  const each = [];
  for (const url of urls(sizes)) each.push(await batch([url]));
  return { ms: sum(each.map((one) => one.ms)), result: each.flatMap(({ result }) => result) };
}

async function qualityOf(bodies, files, perFile, photos) {
  const once = bodies.slice(0, photos.length * perFile);
  const errors = [];
  for (const [index, body] of once.entries())
    errors.push(await errorOf(body, files[Math.floor(index / perFile)].photo));
  return { bytes: sum(once.map(({ length }) => length)) / once.length, error: sum(errors) / once.length };
}

export async function renders({ photos: given, rounds, match }) {
  const [root, kinds] = [folder(), await kindsOf(given)];
  const all = {
    Gravure: await gravure(root),
    'no reader': await gravure(root, { pool: { jpeg_reader: false } }),
    IPX: await peer('ipx', root),
    Bun: await bun(root),
    image_filter: await imageFilter(root),
    sharp: await peer('sharp', root),
  };
  const servers = Object.entries(all).filter(([, server]) => server);
  const peaks = servers.map(([side, { pid }]) => [side, watchMemory(pid)]);
  const rows = [];
  for (const [title, workload] of Object.entries(WORKLOADS).filter(([name]) => match.test(name))) {
    const photos = kinds[workload.of];
    if (photos.length === 0) continue;
    const sides = servers.filter(([side]) =>
      [...(workload.before ?? []), ...workload.sizes].every((size) => PATHS[side]('', size)),
    );
    const results = Object.fromEntries(sides.map(([side]) => [side, { times: [] }]));
    // The first round warms up, and provides the images whose quality is compared.
    for (const round of range(rounds + 1)) {
      const files = unseen(root, photos, Math.max(workload.copies, photos.length));
      for (const [side, server] of round % 2 ? sides : sides.toReversed()) {
        if (side === 'image_filter' && round > 1) continue;
        const { ms: took, result } = await runOnce(side, server, files, workload);
        if (round > 0) results[side].times.push(took);
        else if (side === 'Gravure' || side === 'IPX')
          Object.assign(results[side], await qualityOf(result, files, workload.sizes.length, photos));
      }
      for (const { name } of files) rmSync(join(root, name));
    }
    const { Gravure: own, IPX: ipx } = results;
    const against = (side) => (results[side] ? times(median(results[side].times) / median(own.times)) : '–');
    rows.push([
      title,
      ms(median(own.times)),
      ...['IPX', 'Bun', 'image_filter', 'sharp', 'no reader'].map(against),
      `${(own.bytes / 1000).toFixed(1)} kB, ${times(own.bytes / ipx.bytes)}`,
      ['png', 'gif'].includes(workload.of) ? '–' : `${own.error.toFixed(2)}, ${times(own.error / ipx.error)}`,
    ]);
  }
  table(
    [
      'workload',
      'time per batch',
      'speed against IPX',
      'Bun',
      'image_filter',
      'direct sharp',
      '`jpeg_reader` off',
      'file size, and ratio to IPX',
      'pixel error, and ratio to IPX',
    ],
    rows,
  );
  console.log(
    `\nPeak memory of each process tree: ${peaks.map(([side, stop]) => `${side} ${megabytes(Math.max(...stop()))}`).join(', ')}.`,
  );
}

export async function colour({ photos, rounds }) {
  const root = folder();
  const { address } = await gravure(root);
  const five = 'brightness=10&contrast=-10&sepia&colorize=5,0,-5&negate';
  const rows = [];
  for (const [title, size, kept] of [
    ['300×200, new photos', '300,200'],
    ['1200×800, new photos', '1200,800'],
    ['300×200, recently decoded photos', '300,200', true],
  ]) {
    const took = [[], []];
    for (const round of range(2 * rounds + 2)) {
      const urls = unseen(root, photos, 16).map(({ name }) => `${address}/${name}`);
      if (kept) await batch(urls.map((url) => `${url}?resize=310`));
      await sleep(100);
      const result = await batch(urls.map((url) => `${url}?cropZoom=${size}${round % 2 ? `&${five}` : ''}`));
      if (round > 1) took[round % 2].push(result.ms);
    }
    rows.push([title, ms(median(took[0])), times(median(took[1]) / median(took[0]))]);
  }
  table(['`cropZoom` to', 'time alone', 'time with five colour actions'], rows);
}
