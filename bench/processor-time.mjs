// Where the processor time of a first thumbnail goes, and what a quality score costs. Linux only.
import { readdirSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { ssimulacra2 } from '../build/engine/worker/quality/ssimulacra2.js';
import { toRaster } from '../build/formats/raster.js';
import { batch, median, ms, range, sum, table, timed } from './measure.mjs';
import { folder, kindsOf, unseen } from './photos.mjs';
import { bun, gravure } from './servers.mjs';

const COPIES = 24;
const MS_PER_TICK = 10;

/** The user and system time of a process so far, in milliseconds. */
function ownTime(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  return (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK;
}

const childrenOf = (pid) =>
  readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
  );

/** The time of the server and of its workers for one thumbnail, after a round that warms them up. */
async function perThumbnail({ address, pid }, pathOf, root, photos, rounds) {
  const request = () => batch(unseen(root, photos, COPIES).map(({ name }) => address + pathOf(name)));
  const spent = () => [ownTime(pid), sum(childrenOf(pid).map(ownTime))];
  await request();
  const before = spent();
  for (const _ of range(rounds)) await request();
  return spent().map((total, index) => (total - before[index]) / (rounds * COPIES));
}

async function scoreTime({ bytes }, inWasm, rounds) {
  const exact = sharp(bytes).resize(1000, 1000);
  const pair = [await toRaster(exact.clone()), await toRaster(sharp(await exact.jpeg().toBuffer()))];
  const taken = [];
  for (const _ of range(rounds)) taken.push((await timed(() => ssimulacra2(...pair, inWasm))).ms);
  return median(taken);
}

export async function processorTime({ photos, rounds }) {
  const [root, { baseline }] = [folder(), await kindsOf(photos)];
  const [server, workers] = await perThumbnail(
    await gravure(root),
    (name) => `/${name}?resize=300`,
    root,
    baseline,
    rounds,
  );
  const peer = await bun(root);
  const inBun = peer ? await perThumbnail(peer, (name) => `/300/${name}`, root, baseline, rounds) : [];
  table(
    ['work', 'processor time'],
    [
      ['A first 300 px thumbnail, in the server', ms(server)],
      ['The same, in the worker', ms(workers)],
      ...(peer ? [['The same, in Bun', ms(sum(inBun))]] : []),
      ['The quality score of one megapixel', ms(await scoreTime(photos[0], true, rounds))],
      ['The same, without WebAssembly', ms(await scoreTime(photos[0], false, rounds))],
    ],
  );
}
