import { readdirSync, readFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import sharp from 'sharp';

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
export const median = (values) => percentile(values, 0.5);
export const range = (count) => Array.from({ length: count }, (_, index) => index);

export function ask(url, options) {
  return new Promise((resolve, reject) => {
    get(url, { agent, ...options }, (response) => {
      const { statusCode: status, headers } = response;
      response.toArray().then((chunks) => resolve({ status, headers, body: Buffer.concat(chunks) }), reject);
    }).on('error', reject);
  });
}

export async function bytesOf(url) {
  const { status, body } = await ask(url);
  if (status !== 200) throw new Error(`${url} gave ${status}: ${body}`);
  return body;
}

export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { ms: performance.now() - started, result };
}

/** Requests all URLs concurrently, and measures the time until the last response. */
export const batch = (urls) => timed(() => Promise.all(urls.map(bytesOf)));

export async function inLanes(lanes, items, each) {
  const pending = items.values();
  await Promise.all(
    range(lanes).map(async () => {
      for (const item of pending) await each(item);
    }),
  );
}

/** The mean error per channel, compared with a lossless resize of the fully decoded photo. */
export async function errorOf(body, photo) {
  const { data, info } = await sharp(body).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  photo.decoded ??= await sharp(photo.bytes).autoOrient().raw().toBuffer({ resolveWithObject: true });
  const whole = sharp(photo.decoded.data, { raw: photo.decoded.info });
  const stretched = Math.abs(info.height - (info.width * photo.decoded.info.height) / photo.decoded.info.width) <= 1;
  const exact = await whole
    .resize(info.width, info.height, { fit: stretched ? 'fill' : 'cover' })
    .raw()
    .toBuffer();
  let total = 0;
  for (let at = 0; at < data.length; at++) total += Math.abs(data[at] - exact[at]);
  return total / data.length;
}

/** The resident memory of a process and its descendants, in MB. Shared pages count once per process. Linux only. */
export function treeMemory(pid) {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 976.5625;
    const below = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return own + sum(below.map(treeMemory));
  } catch {
    return 0;
  }
}

/** Samples the memory of a process tree. Returns a function that stops the sampling and returns the samples. */
export function watchMemory(pid) {
  const samples = [];
  const timer = setInterval(() => samples.push(treeMemory(pid)), 100).unref();
  return () => {
    clearInterval(timer);
    return [...samples, treeMemory(pid)];
  };
}

export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const percent = (share) => `${Math.round(share * 100)}%`;
export const ms = (value) => `${value.toFixed(value < 10 ? 1 : 0)} ms`;
export const megabytes = (value) => `${Math.round(value)} MB`;

export function table(head, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(`\n${[head, head.map(() => '---'), ...rows].map(line).join('\n')}`);
}
