// Mixes load, bad requests, clients that hang up and worker kills, and decodes every image that comes back.
import { readdirSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { program } from 'commander';
import sharp from 'sharp';
import { seeded } from '../scripts/media/lake.mjs';
import { ask, median, megabytes, range, table, watchMemory } from './measure.mjs';
import { folder, loadPhotos, SCRATCH, unseen } from './photos.mjs';
import { gravure } from './servers.mjs';

process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

const options = program
  .name('npm run soak --')
  .option('--photos <dir>', 'a folder of JPEGs (default: images drawn for the run)')
  .option('--seconds <count>', 'how long to run', Number, 120)
  .parse()
  .opts();

const photos = await loadPhotos(options.photos);
const root = folder({ 'empty.jpg': '', 'page.jpg': '<html>', 'half.jpg': photos[0].bytes.subarray(0, 99_999) });
const names = unseen(root, photos, 16).map(({ name }) => name);
// The cache tiers are small, so that both evict all the time.
const server = await gravure(root, { cache: { memory: '8MB', disk: '20MB' } });
const random = seeded(1);
const pick = (list) => list[Math.floor(random() * list.length)];
const EXTRAS = [
  '',
  '&sepia',
  '&format=webp',
  '&format=avif',
  '&format=png',
  '&blur=2&flip=0,1',
  '&watermark',
  '&text=Soak',
];
const BAD = {
  400: ['/u1.jpg?cropzom=1', '/u1.jpg?crop=99999,0,1,1', '/u1.jpg?forceResize=99999,9'],
  404: ['/none.jpg', '/%2e%2e%2fu1.jpg', '/.env'],
  422: ['/empty.jpg?sepia', '/page.jpg?sepia', '/half.jpg?resize=99'],
};

const counts = { 'images decoded': 0, 'bad requests refused': 0, 'clients that hung up': 0, 'workers killed': 0 };
const errors = [];

async function good(choices) {
  const width = 100 + Math.floor(random() * choices);
  const url = `/${pick(names)}?cropZoom=${width},200${pick(EXTRAS)}`;
  const { status, body } = await ask(server.address + url);
  if (status !== 200) throw new Error(`${url}: ${status} ${body}`);
  const { info } = await sharp(body, { failOn: 'warning' }).raw().toBuffer({ resolveWithObject: true });
  if (info.width !== width || info.height !== 200) throw new Error(`${url}: ${info.width}×${info.height}`);
  counts['images decoded']++;
}

async function bad() {
  const wanted = pick(Object.keys(BAD));
  const url = pick(BAD[wanted]);
  const { status } = await ask(server.address + url);
  if (status !== Number(wanted)) throw new Error(`${url}: ${status}, not ${wanted}`);
  counts['bad requests refused']++;
}

async function hangUp() {
  const url = `${server.address}/${pick(names)}${pick(['', `?resize=${600 + Math.floor(random() * 900)}`])}`;
  await ask(url, { agent: false, signal: AbortSignal.timeout(3) }).catch(() => counts['clients that hung up']++);
}

const health = async () => JSON.parse((await ask(`${server.address}/_gravure/health`)).body);

async function kill() {
  await sleep(1000 + random() * 2000);
  const pid = pick((await health()).workers);
  if (pid && process.kill(pid, 'SIGKILL')) counts['workers killed']++;
}

const descriptors = () => readdirSync(`/proc/${server.pid}/fd`).length;
const [before, stopWatching, end] = [descriptors(), watchMemory(server.pid), Date.now() + options.seconds * 1000];
const repeat = async (work) => {
  while (Date.now() < end) await work().catch((error) => errors.push(error.message));
};
const mixed = () => pick([() => good(3), () => good(3), () => good(500), () => good(500), bad, hangUp])();
await Promise.all([repeat(kill), ...range(16).map(() => repeat(mixed))]);

const samples = stopWatching();
// Waits until the client has closed its idle connections.
await sleep(6000);
const [after, { busy, queue, problems }] = [descriptors(), await health()];
if (busy + queue > 0 || after > before + 4)
  errors.push(`left behind: ${busy + queue} jobs, ${after - before} descriptors`);
errors.push(...problems);
await server.stop();

const halves = [samples.slice(0, samples.length / 2), samples.slice(samples.length / 2)];
table(
  [`in ${options.seconds} s`, 'result'],
  [
    ...Object.entries(counts),
    ['file descriptors before and after', `${before}, ${after}`],
    ['median memory in each half of the run', halves.map((half) => megabytes(median(half))).join(', ')],
    ['errors', errors.length],
  ],
);
for (const error of errors.slice(0, 20)) console.error(error);
process.exitCode = errors.length > 0 ? 1 : 0;
