// Measures how much a backlog of finals slows other requests down.
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, batch, bytesOf, median, ms, range, table, timed, times } from './measure.mjs';
import { folder, unseen } from './photos.mjs';
import { gravure } from './servers.mjs';

const THUMBNAILS = 12;

export async function finalOf(url) {
  for (;;) {
    const { status, headers, body } = await ask(url);
    if (status !== 200) throw new Error(`${url} gave ${status}: ${body}`);
    if (headers['x-gravure-render'] === 'final') return body;
    await sleep(50);
  }
}

const WORKLOADS = {
  'first thumbnails, all at once': batch,
  'first thumbnails, one at a time': (urls) =>
    timed(async () => {
      for (const url of urls) await bytesOf(url);
    }),
};

export async function refine({ photos, rounds }) {
  const root = folder();
  const thumbnails = ({ address }) =>
    unseen(root, photos, THUMBNAILS).map(({ name }) => `${address}/${name}?cropZoom=300,200`);
  const waiting = async ({ address }) =>
    Number(/^gravure_finals_waiting (\d+)/m.exec(await bytesOf(`${address}/_gravure/metrics`))[1]);

  /** Measures on a new server, because a backlog cannot be paused. Every server makes the same drafts first. */
  async function side(hasBacklog) {
    const server = await gravure(root, { images: { refine: true } });
    const slow = unseen(root, photos, 4).map(({ name }) => `${server.address}/${name}?cropResize=1000&format=avif`);
    await batch([...slow, ...thumbnails(server)]);
    if (hasBacklog) await batch(slow);
    await sleep(1000);
    const taken = [];
    for (const run of Object.values(WORKLOADS)) {
      const samples = [];
      for (const _ of range(3)) samples.push((await run(thumbnails(server))).ms);
      taken.push(median(samples));
    }
    if (hasBacklog && (await waiting(server)) === 0) throw new Error('The backlog ended before the measurement did');
    await server.stop();
    return taken;
  }

  const runs = [];
  for (const round of range(rounds)) {
    const run = {};
    for (const name of round % 2 ? ['quiet', 'busy'] : ['busy', 'quiet']) run[name] = await side(name === 'busy');
    runs.push(run);
  }
  table(
    ['workload', 'time without a backlog', 'speed during a backlog of finals'],
    Object.keys(WORKLOADS).map((title, at) => [
      title,
      ms(median(runs.map(({ quiet }) => quiet[at]))),
      times(median(runs.map(({ quiet, busy }) => quiet[at] / busy[at]))),
    ]),
  );
}
