import { rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Option, program } from 'commander';
import sharp from 'sharp';
import { facesKept, faceTimes } from './faces.mjs';
import { heic, start } from './first-use.mjs';
import { busy, hits } from './hits.mjs';
import { markup } from './markup.mjs';
import { memory } from './memory.mjs';
import { loadPhotos, SCRATCH } from './photos.mjs';
import { processorTime } from './processor-time.mjs';
import { quality } from './quality.mjs';
import { refine } from './refine.mjs';
import { colour, renders } from './renders.mjs';
import { scale } from './scale.mjs';
import { stopAll } from './servers.mjs';
import { shortcuts } from './shortcuts.mjs';
import { site } from './site.mjs';
import { stalls } from './stalls.mjs';

const PARTS = {
  renders,
  processorTime,
  shortcuts,
  start,
  heic,
  colour,
  hits,
  busy,
  stalls,
  markup,
  quality,
  refine,
  site,
  faceTimes,
  facesKept,
  memory,
  scale,
};

process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

const options = program
  .name('npm run bench --')
  .option('--photos <dir>', 'a folder of JPEGs (default: images drawn for the run)')
  .addOption(new Option('--only <parts...>', 'the parts to run').choices(Object.keys(PARTS)))
  .option('--match <text>', 'run only the render workloads whose title matches', '')
  .option('--rounds <count>', 'the number of timed rounds; the median is reported', Number, 5)
  .parse()
  .opts();

const photos = await loadPhotos(options.photos);
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}, sharp ${sharp.versions.sharp}`,
);
console.log(`Photos: ${photos.map(({ name }) => name).join(', ')}`);
for (const part of options.only ?? Object.keys(PARTS)) {
  await PARTS[part]({ photos, from: options.photos, rounds: options.rounds, match: new RegExp(options.match) }).finally(
    stopAll,
  );
}
