// Loads the preview: the image before and after the actions, each with its metadata.
import { encodePath, getJson, IMAGE_HEADERS, type Info, request } from './api.js';
import type { Encoded } from './compare.js';
import { byId, imageOf, make } from './dom.js';

export interface Result {
  info: Info;
  element: HTMLElement;
  metadata: string;
  /** Set only if the result is an image. */
  encoded?: Encoded;
}

const formatFileSize = (bytes: number): string =>
  bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** `base_url` may point to a CDN. The playground requests images from its own server instead. */
export const localUrl = (url: string, base: string): string =>
  /^([a-z]+:)?\/\//i.test(base) ? `..${url.slice(base.replace(/\/+$/, '').length)}` : url;

export const infoOf = (file: string, query: string): Promise<Info> => getJson(`info/${encodePath(file)}?${query}`);

let latestFile = '';

/** Shows the source, and returns its info. Returns nothing if another file has been chosen meanwhile. */
export async function showBefore(file: string, base: string): Promise<Info | undefined> {
  latestFile = file;
  const [own, shown] = await Promise.all([
    infoOf(file, ''),
    infoOf(file, 'thumbnail=media&display=thumbnail&cropResize=900,900&format=webp'),
  ]);
  if (file !== latestFile) return undefined;
  byId<HTMLImageElement>('before').src = localUrl(shown.url, base);
  byId('before-metadata').textContent = [own.width && `${own.width}×${own.height}`, formatFileSize(own.size)]
    .filter(Boolean)
    .join(' · ');
  return own;
}

export async function fetchAfter(file: string, query: string, base: string): Promise<Result> {
  const info = await infoOf(file, query);
  const url = localUrl(info.url, base);
  if (!info.mime.startsWith('image/')) {
    const tag = info.mime.startsWith('audio/') ? 'audio' : 'video';
    const element = /^(audio|video)\//.test(info.mime)
      ? make(tag, { src: url, controls: true })
      : make('a', { href: url }, file);
    return { info, element, metadata: info.mime };
  }
  const started = performance.now();
  const response = await request(url, IMAGE_HEADERS);
  const blob = await response.blob();
  const took = `${Math.round(performance.now() - started)} ms`;
  const image = await imageOf(blob, 'After the actions');
  const render = response.headers.get('x-gravure-render') ?? '';
  const state = response.headers.get('x-gravure-cache');
  const metadata = [
    `${image.naturalWidth}×${image.naturalHeight}`,
    blob.type.replace('image/', ''),
    formatFileSize(blob.size),
    took,
    state ? `cache: ${state}` : 'original',
    render,
  ];
  const encoded = { target: `${encodePath(file)}?${query}`, blob, render };
  return { info, element: image, metadata: metadata.filter(Boolean).join(' · '), encoded };
}
