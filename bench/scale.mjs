// Measures the same work at a typical size and at ten times that size.
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import {
  batch,
  bytesOf,
  median,
  megabytes,
  ms,
  percentile,
  range,
  table,
  timed,
  times,
  watchMemory,
} from './measure.mjs';
import { folder, unseen } from './photos.mjs';
import { gravure } from './servers.mjs';

async function source(photo, factor) {
  const tile = await sharp(photo.bytes).resize(1633, 1225).toBuffer();
  const [width, height] = [3266, 2450].map((side) => Math.round(side * Math.sqrt(factor)));
  const canvas = sharp({ create: { width, height, channels: 3, background: 'black' } });
  const bytes = await canvas
    .composite([{ input: tile, tile: true }])
    .jpeg({ quality: 90 })
    .toBuffer();
  const root = folder();
  const server = await gravure(root);
  const [stop, taken] = [watchMemory(server.pid), []];
  for (const { name } of unseen(root, [{ name: 'tiled.jpg', bytes }], 7))
    taken.push((await batch([`${server.address}/${name}?cropZoom=300,200`])).ms);
  const peak = Math.max(...stop());
  await server.stop();
  return {
    'first thumbnail of a source of 8 or 80 megapixels': [median(taken), ms],
    'peak memory for that thumbnail': [peak, megabytes],
  };
}

async function files(photo, factor) {
  const [root, tiny] = [folder(), await sharp(photo.bytes).resize(40).toBuffer()];
  for (const index of range(10_000 * factor)) writeFileSync(join(root, `p${index}.jpg`), tiny);
  const [server, taken] = [await gravure(root), []];
  for (const index of range(500))
    taken.push((await batch([`${server.address}/p${index * 20 * factor}.jpg?resize=20`])).ms);
  await server.stop();
  return { 'first request for a file in a folder of 10,000 or 100,000': [median(taken), ms] };
}

/** The cache starts at twice its limit, so that more than half of it is evicted while requests come. */
async function entries(photo, factor) {
  const [cache, count, body] = [folder(), 20_000 * factor, Buffer.alloc(910)];
  for (const shard of range(256))
    mkdirSync(join(cache, 'v1', shard.toString(16).padStart(2, '0')), { recursive: true });
  for (const index of range(count)) {
    const key = createHash('sha256').update(String(index)).digest('hex');
    for (const ending of ['', '.sum'])
      writeFileSync(join(cache, 'v1', key.slice(0, 2), key + ending), ending ? '' : body);
  }
  const { ms: startUp, result: server } = await timed(() =>
    gravure(folder({ 'a.jpg': photo.bytes }), { cache: { disk: count * 500, memory: 0 } }, cache),
  );
  const swept = async () =>
    Number(/tier="disk"\} (\d+)/.exec(await bytesOf(`${server.address}/_gravure/metrics`))[1]) > count * 400;
  const taken = [];
  const { ms: eviction } = await timed(async () => {
    await bytesOf(`${server.address}/a.jpg?resize=300`);
    while (taken.length % 20 > 0 || !(await swept())) {
      taken.push((await batch([`${server.address}/a.jpg?resize=300`])).ms);
      await sleep(1);
    }
  });
  await server.stop();
  return {
    'start-up on a disk cache of 20,000 or 200,000 entries': [startUp, ms],
    'evicting half of them, in the background': [eviction, ms],
    'p99 of a disk hit during the eviction': [percentile(taken, 0.99), ms],
  };
}

export async function scale({ photos: [photo] }) {
  const rows = [];
  for (const measure of [source, files, entries]) {
    const [usual, tenfold] = [await measure(photo, 1), await measure(photo, 10)];
    for (const [title, [value, print]] of Object.entries(usual))
      rows.push([title, print(value), print(tenfold[title][0]), times(tenfold[title][0] / value)]);
  }
  table(['measurement', 'typical size', 'ten times the size', 'ratio'], rows);
}
