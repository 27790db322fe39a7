// Measures the slowest cache hit while the server processes one large input.
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bytesOf, ms, range, table, timed } from './measure.mjs';
import { folder } from './photos.mjs';
import { gravure } from './servers.mjs';

const post = (as, lines) => [`/_gravure/rewrite?as=${as}`, { method: 'POST', body: lines.join('\n') }];
const videos = range(20).map((index) => `v${index}.mp4`);
const named = (count, make) => Object.fromEntries(range(count).map(make));

const INPUTS = {
  'rewriting 1,000 responsive images': {
    request: post(
      'markdown',
      range(1000).map(
        (index) => `![](a.jpg?crop=${index % 40},${Math.floor(index / 40)},1500,1000&responsive&picture)`,
      ),
    ),
  },
  'rewriting links to twenty videos of 60 MB': {
    files: named(20, (index) => [`pages/home/${videos[index]}`, `${index}`]),
    prepare: (root) => videos.map((name) => truncateSync(join(root, 'pages/home', name), 60e6)),
    request: post(
      'html',
      videos.map((name) => `<a href="${name}"></a>`),
    ),
  },
  'reading a sidecar of 900 kB': {
    files: {
      'pages/home/b.txt': '',
      'pages/home/b.txt.meta.yaml': range(60_000)
        .map((index) => `key${index}: text\n`)
        .join(''),
    },
    request: ['/b.txt'],
  },
  'finding a slug among 5,000 pages': {
    files: {
      ...named(5000, (index) => [`pages/blog/${index}/item.md`, `---\nslug: post-${index}\ntags: [a, b]\n---\n`]),
      'pages/blog/77/b.txt': '',
    },
    request: ['/blog/post-77/b.txt'],
  },
};

export async function stalls({ photos }) {
  const rows = [];
  for (const [title, { files, prepare, request }] of Object.entries(INPUTS)) {
    const root = folder({ 'pages/home/a.jpg': photos[0].bytes, ...files });
    prepare?.(root);
    const { address, stop } = await gravure(root);
    const hit = async () => (await timed(() => bytesOf(`${address}/a.jpg?resize=50`))).ms;
    await hit();
    let [worst, working] = [0, true];
    const work = timed(async () => {
      const response = await fetch(address + request[0], request[1]);
      if (!response.ok) throw new Error(`${title}: ${await response.text()}`);
      for await (const _ of response.body ?? []);
    }).finally(() => {
      working = false;
    });
    for (; working; await sleep(2)) worst = Math.max(worst, await hit());
    rows.push([title, ms((await work).ms), ms(worst)]);
    await stop();
  }
  table(['large input', 'its time', 'slowest cache hit meanwhile'], rows);
}
