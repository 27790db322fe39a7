// Measures cache hits per second, with wrk as the client: one thread and 32 connections.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ask, batch, bytesOf, median, ms, percent, percentile, range, table, timed } from './measure.mjs';
import { folder, unseen } from './photos.mjs';
import { freePort, gravure, isInstalled, nginx, peer } from './servers.mjs';

const THUMBNAIL = '/a.jpg?cropZoom=300,200';

export const hundredSites = () =>
  Object.fromEntries(
    range(100).map((index) => [`env/site${index}.example/config/gravure.yaml`, `http: { max_age: ${60 + index} }`]),
  );

async function rate(url) {
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c32', '-d2s', '-HHost: site7.example', url]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`${url} failed under load:\n${stdout}`);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

/** The median requests per second of each URL. The URLs take turns, and the first round is a warm-up. */
async function rates(urls, rounds) {
  const taken = urls.map(() => []);
  for (const _ of range(rounds + 1)) for (const [index, url] of urls.entries()) taken[index].push(await rate(url));
  return taken.map((each) => median(each.slice(1)));
}

const row = (title, own, base, other) => [
  title,
  Math.round(own).toLocaleString('en'),
  `${percent(own / base)} of ${other}`,
];

async function throughNginx(node, files, rounds) {
  const [plain, kept, cached] = [await freePort(), await freePort(), await freePort()];
  const http = `
    server { listen 127.0.0.1:${plain}; root ${files}; }
    server { listen 127.0.0.1:${kept}; root ${files}; open_file_cache max=500; }
    server { listen 127.0.0.1:${cached}; location / { proxy_pass http://gravure; proxy_cache gravure; } }`;
  const edge = await nginx({ nodes: [node.port], http });
  const urls = [
    edge.address + THUMBNAIL,
    `http://127.0.0.1:${plain}/a.jpg`,
    `http://127.0.0.1:${cached}${THUMBNAIL}`,
    `http://127.0.0.1:${kept}/a.jpg`,
  ];
  const [own, still, least, open] = await rates(urls, rounds);
  return [
    row('through the shipped nginx configuration', own, still, 'the same nginx sending a static file'),
    row('through the shipped nginx configuration', own, open, 'a static file with `open_file_cache`'),
    row('through `proxy_cache` with nothing else configured', least, still, 'the plain static file'),
  ];
}

export async function hits({ photos, rounds }) {
  if (!isInstalled('wrk')) return console.log('\nCache hits are skipped: wrk is not installed.');
  const one = await gravure(folder({ 'a.jpg': photos[0].bytes }));
  const many = await gravure(folder({ 'a.jpg': photos[0].bytes, ...hundredSites() }));
  const files = folder({ 'a.jpg': await bytesOf(one.address + THUMBNAIL) });
  const bare = await peer('bare', join(files, 'a.jpg'));
  const [own, floor, sites] = await rates(
    [one, bare, many].map(({ address }) => address + THUMBNAIL),
    rounds,
  );
  table(
    ['cache hits', 'requests per second', 'comparison'],
    [
      row('from memory, with request logging', own, floor, 'a bare `node:http` server'),
      row('from memory, with 100 sites', sites, own, 'one site'),
      ...(isInstalled('nginx') ? await throughNginx(one, files, rounds) : []),
    ],
  );
}

/** The latency of a cache hit and of a small render while slow encodes fill the pool. */
export async function busy({ photos }) {
  const root = folder({ 'a.jpg': photos[0].bytes });
  const { address } = await gravure(root);
  await bytesOf(address + THUMBNAIL);
  let working = true;
  const backlog = batch(
    unseen(root, photos, 40).map(({ name }) => `${address}/${name}?resize=1200&format=avif&effort=2`),
  );
  void backlog.finally(() => {
    working = false;
  });
  const sample = async (pause, urlAt) => {
    const taken = [];
    await sleep(200);
    while (working) {
      taken.push((await timed(() => ask(urlAt(taken.length)))).ms);
      await sleep(pause);
    }
    return taken;
  };
  const [hit, small] = await Promise.all([
    sample(2, () => address + THUMBNAIL),
    sample(300, (count) => `${address}/a.jpg?resize=${100 + count}`),
  ]);
  table(
    [`latency during ${ms((await backlog).ms)} of queued AVIF encodes`, 'median', 'p99'],
    Object.entries({ 'cache hit': hit, 'small render': small }).map(([title, taken]) => [
      title,
      ms(median(taken)),
      ms(percentile(taken, 0.99)),
    ]),
  );
}
