import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { parseFragment } from 'parse5';
import { expect, vi } from 'vitest';
import { createGravure } from '../../src/index.js';
import { later } from './cleanup.js';
import { decode } from './images.js';

export const PROJECT = join(import.meta.dirname, '../..');

export function write(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
}

export function folder(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'gravure-test-')));
  later(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  write(root, files);
  return root;
}

/** The sorted, relative paths of all files in a folder and its subfolders. */
export const filesIn = (top) =>
  readdirSync(top, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(top, join(entry.parentPath, entry.name)))
    .sort();

/** An HTTP client on top of `send`. `bytes` and `image` expect a 200, and `image` decodes the response. */
export function client(send) {
  const get = (url, headers = {}, init = {}) => send(url, { headers, redirect: 'manual', ...init });
  const bytes = async (url, headers) => {
    const response = await get(url, headers);
    const body = Buffer.from(await response.arrayBuffer());
    expect(response.status, `${url}: ${response.ok ? '' : body}`).toBe(200);
    return body;
  };
  const head = async (url, headers) => {
    const response = await get(url, headers);
    await response.arrayBuffer();
    return response;
  };
  return {
    get,
    bytes,
    image: async (url, headers) => decode(await bytes(url, headers)),
    status: async (url, headers) => (await head(url, headers)).status,
    header: async (url, name, headers) => (await head(url, headers)).headers.get(name),
    tier: async (url, headers) => (await head(url, headers)).headers.get('x-gravure-cache'),
    async json(url, headers) {
      const response = await get(url, headers);
      return { status: response.status, ...(await response.json()) };
    },
  };
}

/** Runs Gravure in this process, on a new folder with these files, and returns a client for it. */
export function site(files, options = {}) {
  const root = options.root ?? folder(files);
  const cache = options.cache ?? folder();
  const [warnings, logs] = [[], []];
  const log = (fields, msg) => logs.push({ ...fields, msg });
  const gravure = createGravure({
    onWarning: (warning) => warnings.push(warning),
    logger: { info: log, warn: log, error: log },
    ...options,
    root,
    cache,
  });
  later(() => gravure.close());
  return { root, cache, gravure, warnings, logs, ...client((url, init) => gravure.app.request(url, init)) };
}

/** Every element of some HTML, as its tag and attributes. */
export function elements(html) {
  const walk = (node) => [
    ...(node.tagName ? [{ ...Object.fromEntries(node.attrs.map((a) => [a.name, a.value])), tag: node.tagName }] : []),
    ...(node.childNodes ?? []).flatMap(walk),
  ];
  return walk(parseFragment(html));
}

export const find = (html, tag = 'img') => elements(html).find((element) => element.tag === tag);

/** A srcset, split as browsers split it. */
export const candidates = (srcset = '') =>
  [...srcset.matchAll(/(\S*[^\s,])\s+(\d+)w(?:,|$)/g)].map(([, url, width]) => ({ url, width: Number(width) }));

/** A URL without its version and signature. */
export const plain = (url) => url.replace(/[?&](v|sig)=[\da-f]+/g, '');

export const eventually = (check, timeout = 15_000) => vi.waitFor(check, { timeout, interval: 25 });
