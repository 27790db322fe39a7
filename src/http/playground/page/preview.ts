// The two pictures, their figures, and the focal point.
import { AS_IMAGE, encodePath, getJson, type Info, request } from './api.js';
import type { Encoded } from './compare.js';
import { byId, imageOf, make } from './dom.js';

export interface Result {
  info: Info;
  element: HTMLElement;
  facts: string;
  /** Only for an image. */
  encoded?: Encoded;
}

const KEY_STEP = 0.05;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const kilobytes = (bytes: number): string =>
  bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** An emitted URL may name a CDN; the playground asks the server that it came from. */
export const local = (url: string, base: string): string =>
  /^([a-z]+:)?\/\//i.test(base) ? `..${url.slice(base.replace(/\/+$/, '').length)}` : url;

export const infoOf = (file: string, query: string): Promise<Info> => getJson(`info/${encodePath(file)}?${query}`);

export async function showBefore(file: string, base: string): Promise<void> {
  const [own, shown] = await Promise.all([
    infoOf(file, ''),
    infoOf(file, 'thumbnail=media&display=thumbnail&cropResize=900,900&format=webp'),
  ]);
  byId<HTMLImageElement>('before').src = local(shown.url, base);
  byId('before-facts').textContent = [own.width && `${own.width}×${own.height}`, kilobytes(own.size)]
    .filter(Boolean)
    .join(' · ');
}

export async function fetchAfter(file: string, query: string, base: string): Promise<Result> {
  const info = await infoOf(file, query);
  const url = local(info.url, base);
  if (!info.mime.startsWith('image/')) {
    const tag = info.mime.startsWith('audio/') ? 'audio' : 'video';
    const element = /^(audio|video)\//.test(info.mime)
      ? make(tag, { src: url, controls: true })
      : make('a', { href: url }, file);
    return { info, element, facts: info.mime };
  }
  const started = performance.now();
  const response = await request(url, AS_IMAGE);
  const blob = await response.blob();
  const took = `${Math.round(performance.now() - started)} ms`;
  const image = await imageOf(blob, 'After the actions');
  const render = response.headers.get('x-gravure-render') ?? '';
  const state = response.headers.get('x-gravure-cache');
  const facts = [
    `${image.naturalWidth}×${image.naturalHeight}`,
    blob.type.replace('image/', ''),
    kilobytes(blob.size),
    took,
    state ? `cache: ${state}` : 'original',
    render,
  ];
  const encoded = { target: `${encodePath(file)}?${query}`, blob, render };
  return { info, element: image, facts: facts.filter(Boolean).join(' · '), encoded };
}

export function showPoint([x, y]: string[] = []): void {
  const point = byId('point');
  point.hidden = !x || !y || Number.isNaN(Number(x) + Number(y));
  Object.assign(point.style, { left: `${Number(x) * 100}%`, top: `${Number(y) * 100}%` });
}

export function onAim(current: () => string[] | undefined, set: (point: string[]) => void): void {
  const aim = (...point: number[]): void =>
    set(point.map((part) => String(Math.round(Math.min(1, Math.max(0, part)) * 100) / 100)));
  const now = (axis: number): number =>
    Number.parseFloat(current()?.[axis] ?? '') || (current()?.[axis] === '0' ? 0 : 0.5);
  byId('aim').onclick = ({ clientX, clientY, detail }) => {
    const { left, top, width, height } = byId('before').getBoundingClientRect();
    // A click from the keyboard has no place.
    if (detail === 0) aim(now(0), now(1));
    else aim((clientX - left) / width, (clientY - top) / height);
  };
  byId('aim').onkeydown = (event) => {
    const step = ARROWS[event.key];
    if (!step) return;
    event.preventDefault();
    aim(now(0) + step[0] * KEY_STEP, now(1) + step[1] * KEY_STEP);
  };
}
