import { readFileSync } from 'node:fs';
import { seeded } from '../scripts/media/lake.mjs';
import { bytesOf, inLanes, median, megabytes, range, table, timed, watchMemory } from './measure.mjs';
import { folder, unseen } from './photos.mjs';
import { gravure } from './servers.mjs';

const RENDERS = 5000;
const EXTRAS = ['', '', '', '&sepia', '&format=webp', '&rotate=90', '&sharp'];

/** The memory of the process tree during distinct renders: 60 sources, 100 to 1,600 px, 16 requests at a time. */
export async function memory({ photos }) {
  const [root, random] = [folder(), seeded(5)];
  const files = unseen(root, photos, 60);
  const { address, pid, log } = await gravure(root);
  const urls = new Set();
  while (urls.size < RENDERS) {
    const pick = (list) => list[Math.floor(random() * list.length)];
    const width = 100 + Math.floor(random() ** 2 * 1500);
    urls.add(
      `${address}/${pick(files).name}?${pick([`resize=${width}`, `cropZoom=${width},${width >> 1}`])}${pick(EXTRAS)}`,
    );
  }
  const rows = [];
  let seconds = 0;
  for (const quarter of range(4)) {
    const stop = watchMemory(pid);
    seconds +=
      (await timed(() => inLanes(16, [...urls].slice((quarter * RENDERS) / 4, ((quarter + 1) * RENDERS) / 4), bytesOf)))
        .ms / 1000;
    const samples = stop();
    rows.push([`up to ${((quarter + 1) * RENDERS) / 4}`, megabytes(median(samples)), megabytes(Math.max(...samples))]);
  }
  table(['renders', 'median memory', 'peak'], rows);
  const replaced = readFileSync(log, 'utf8').split('"cause":"memory"').length - 1;
  console.log(
    `\n${Math.round(RENDERS / seconds)} renders per second. Workers replaced for their memory use: ${replaced}.`,
  );
}
