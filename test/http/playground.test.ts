import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineAction, definePlugin, param } from '../../src/index.js';
import { BLOG } from '../support/api.js';
import { jpeg, waves } from '../support/images.js';
import { site } from '../support/site.js';

const image = await jpeg(waves(60, 40));

function playground(names, { config, plugins } = {}) {
  const files = Object.fromEntries(names.map((name) => [name, image]));
  const running = site(files, { plugins, config: { server: { playground: true }, ...config } });
  const list = async (query) => {
    const listing = await running.json(`/_gravure/playground/media?${query}`);
    return { ...listing, names: listing.media.map(({ name }) => name) };
  };
  return { ...running, list, search: (text, more = '') => list(`subfolders=1&search=${text}${more}`) };
}

test('the playground is off unless enabled, and then / redirects to it', async () => {
  const open = site(BLOG);
  const on = site(BLOG, { config: { server: { playground: true } } });
  const urls = ['/', '/_gravure/', '/_gravure/playground/media', '/_gravure/playground/media?folder=config'];
  expect(await Promise.all(urls.map((url) => open.status(url)))).toEqual([404, 404, 404, 404]);
  expect(await Promise.all(urls.map((url) => on.status(url)))).toEqual([302, 200, 200, 404]);
});

test('a search covers subfolders only if asked to, nearest first, from the current folder down', async () => {
  const { list, search } = playground(['sea.jpg', 'a/b/sea@2x.jpg', 'z/Sea.jpg', 'z/hill.jpg', 'a/seals/x.jpg']);
  expect(await list('search=sea')).toMatchObject({ names: ['sea.jpg'], folders: [] });
  expect(await search('sea')).toMatchObject({
    names: ['sea.jpg', 'z/Sea.jpg', 'a/b/sea.jpg'],
    folders: ['a/seals'],
    count: 3,
    truncated: false,
  });
  expect((await search('sea', '&folder=a')).media).toMatchObject([{ name: 'b/sea.jpg', path: 'a/b/sea.jpg' }]);
  expect((await search('z/h')).names).toEqual(['z/hill.jpg']);
});

test('a search ignores accents, in both Unicode forms', async () => {
  const names = ['Cafe\u0301 1.jpg', 'café 2.jpg', 'cafe 3.jpg'];
  const { search } = playground([...names, 'cake.jpg']);
  for (const text of ['cafe', 'CAFÉ']) expect((await search(text)).names.toSorted()).toEqual(names.toSorted());
});

test('search results come in pages', async () => {
  const names = Array.from({ length: 70 }, (_, index) => `d${index}/p.jpg`);
  const { search } = playground(names);
  const first = await search('p.');
  expect([...first.names, ...(await search('p.', `&from=${first.next}`)).names]).toEqual(names);
});

test('a search names and counts nothing that is private, hidden or guarded', async () => {
  const guard = definePlugin({
    name: 'guard',
    version: '1',
    routes(app) {
      for (const path of ['/a/x-vault/*', '/a/x-guarded.jpg']) app.use(path, (context) => context.text('no', 401));
    },
  });
  const closed = ['config/x.jpg', 'env/other/x.jpg', 'a/.x/x.jpg', 'a/.x.jpg', 'a/x-vault/x/x.jpg', 'a/x-guarded.jpg'];
  const { root, search } = playground(['a/x.jpg', 'node_modules/x/x.jpg', ...closed], { plugins: [guard] });
  symlinkSync(join(root, 'config'), join(root, 'a/x-config'));
  symlinkSync(join(root, 'a/x-vault'), join(root, 'a/x-door'));
  symlinkSync(join(root, 'a/x-guarded.jpg'), join(root, 'a/x-link.jpg'));
  expect(await search('x')).toMatchObject({ names: ['a/x.jpg'], folders: [], count: 1, truncated: false });
});

test('a search visits a folder once, even if symbolic links form a cycle', async () => {
  const { root, search } = playground(['a/b/x.jpg']);
  symlinkSync(join(root, 'a'), join(root, 'a/b/up'));
  symlinkSync('.', join(root, 'a/self'));
  expect(await search('x')).toMatchObject({ names: ['a/b/x.jpg'], truncated: false });
});

test('a search of a huge tree stops, says so, and lets the event loop run meanwhile', async () => {
  const { root, search } = playground(['d0/x.jpg', 'd2100/x.jpg']);
  for (let index = 1; index < 2100; index++) mkdirSync(join(root, `d${index}`));
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  const result = await search('x').finally(() => clearInterval(timer));
  expect(result).toMatchObject({ names: ['d0/x.jpg'], truncated: true });
  expect(turns).toBeGreaterThan(5);
});

test("a plugin's action starts at its example, or at valid values if it has none", async () => {
  const params = [param.integer('width', 1, 2000), param.number('strength', -1, 1), param.colour('colour')];
  const actions = [
    defineAction({ name: 'border', summary: 'A border.', example: 'sepia&border=12,0.2,red', params }),
    defineAction({ name: 'glow', summary: 'A glow.', params }),
  ];
  const { json } = playground([], { plugins: [definePlugin({ name: 'extras', version: '1', actions })] });
  const [border, glow] = (await json('/_gravure/playground/actions')).families.at(-1).actions;
  expect(border.params).toMatchObject([{ start: '12' }, { start: '0.2' }, { start: 'ff0000' }]);
  expect(glow.params.map(({ start }) => start)).toEqual(['76', '0.5', '008080']);
});

test('a length is marked as one, so that the page scales it to the image', async () => {
  const { families } = await playground([]).json('/_gravure/playground/actions');
  const unitsOf = (name) =>
    families
      .flatMap(({ actions }) => actions)
      .find((each) => each.name === name)
      .params.map(({ unit }) => unit);
  expect(['cropFace', 'blur', 'rotate'].map(unitsOf)).toEqual([
    ['pixels', 'pixels', undefined],
    ['pixels'],
    [undefined, undefined],
  ]);
});
