// Drafts and finals, as users see them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, must } from '../support/processes.js';
import { folder, site } from '../support/site.js';
import { subject } from '../support/subjects.js';

const root = folder({ 'a.jpg': await subject('photo', 1, 1600, 1200).jpeg({ quality: 90 }).toBuffer() });
const routeOf = async ({ header }, url) => /route;desc=(\w+)/.exec(await header(url, 'server-timing'))?.[1];

test('Server-Timing names the route of a render, and none for a hit', async () => {
  const origin = site({}, { root, config: { pool: { workers: 1 } } });
  const routes = [];
  for (const query of ['resize=300', 'resize=300', 'resize=290', 'resize=300&format=png'])
    routes.push(await routeOf(origin, `/a.jpg?${query}`));
  expect(routes).toEqual(['reader', undefined, 'kept', 'source']);
});

test("with the JPEG reader off, the reader's results in the cache are not served", async () => {
  const cache = folder();
  const on = site({}, { root, cache });
  await on.bytes('/a.jpg?resize=300');
  await on.gravure.close();
  expect(await site({}, { root, cache }).tier('/a.jpg?resize=300')).toBe('disk');
  expect(await routeOf(site({}, { root, cache, config: { pool: { jpeg_reader: false } } }), '/a.jpg?resize=300')).toBe(
    'reduce',
  );
});

test.each(['jpg', 'avif'])('convert and build write the same %s, whatever else was rendered', async (format) => {
  const [cache, out, query] = [folder(), folder(), `resize=400&format=${format}&effort=1`];
  const origin = site({}, { root, cache });
  await origin.bytes(`/a.jpg?resize=500`);
  const draft = await origin.bytes(`/a.jpg?${query}`);
  await origin.gravure.close();

  const gravure = (...args) => must(process.execPath, [COMMAND, ...args]);
  await gravure('convert', join(root, 'a.jpg'), query, '--cache', cache, '-o', join(out, `one.${format}`));
  const pages = folder({
    'a.jpg': readFileSync(join(root, 'a.jpg')),
    'index.md': `![](a.jpg?${query}) ![](a.jpg?resize=520) ![](a.jpg?resize=200)`,
    'config/gravure.yaml': 'pool: { workers: 1 }',
  });
  await gravure('build', '--root', pages, '--cache', folder(), '--out', join(out, 'site'));
  const [, built] = /src="\/?([^"]+)"/.exec(readFileSync(join(out, 'site/index.html'), 'utf8'));
  const converted = readFileSync(join(out, `one.${format}`));
  expect([converted.equals(readFileSync(join(out, 'site', built))), converted.equals(draft)]).toEqual([true, false]);
});
