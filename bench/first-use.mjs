// Measures one-time costs: startup, import, and the first sizes of a HEIC.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bytesOf, median, ms, range, table, timed, times } from './measure.mjs';
import { folder, loadHeics, unseen } from './photos.mjs';
import { gravure, isInstalled, peer } from './servers.mjs';

const HEAD = ['first use', 'Gravure', 'compared with', 'relative speed'];
const rowOf = (title, name, pairs) => {
  const [own, other] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  return [title, ms(own), `${name}, ${ms(other)}`, times(other / own)];
};

async function toFirstImage(launch, path) {
  const { ms: took, result: server } = await timed(async () => {
    const started = await launch();
    await bytesOf(started.address + path);
    return started;
  });
  await server.stop();
  return took;
}

function toImport(name) {
  const code = `const began = performance.now(); await import('${name}'); console.log(performance.now() - began)`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd: import.meta.dirname }));
}

export async function start({ photos, rounds }) {
  const [root, starts] = [folder(), []];
  for (const { name } of unseen(root, photos.slice(0, 1), rounds)) {
    starts.push([
      await toFirstImage(() => gravure(root), `/${name}?resize=300`),
      await toFirstImage(() => peer('ipx', root), `/w_300/${name}`),
    ]);
  }
  const imports = range(rounds).map(() => ['gravure', '@11ty/eleventy-img'].map(toImport));
  table(HEAD, [
    rowOf('from process start to the first image', 'IPX', starts),
    rowOf('`import`', 'eleventy-img', imports),
  ]);
}

/** Measures the largest HEIC among the photos. */
export async function heic({ photos, from, rounds }) {
  const files = loadHeics(from);
  if (files.length === 0 || !isInstalled('heif-convert')) return console.log('\nHEIC needs a photo and heif-convert.');
  const largest = files.sort((a, b) => b.bytes.length - a.bytes.length).slice(0, 1);
  const [root, first, again] = [folder(), [], []];
  for (const { name } of unseen(root, largest, rounds)) {
    const cache = folder();
    const visit = async (query) => {
      const { address, stop } = await gravure(root, {}, cache);
      await bytesOf(`${address}/${unseen(root, photos, 1)[0].name}?resize=50`);
      const { ms: took } = await timed(() => bytesOf(`${address}/${name}?${query}`));
      await sleep(1500);
      await stop();
      return took;
    };
    const native = await timed(() => execFileSync('heif-convert', [join(root, name), join(folder(), 'out.y4m')]));
    first.push([await visit('cropZoom=600,400'), native.ms]);
    again.push([await visit('resize=500'), native.ms]);
  }
  table(HEAD, [
    rowOf('600×400 of a HEIC', 'heif-convert', first),
    rowOf('another size, after a restart', 'heif-convert', again),
  ]);
}
