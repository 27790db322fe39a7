import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { png, quadrants } from '../../support/images.js';
import { run } from '../../support/processes.js';
import { eventually, filesIn, find, folder, site, write } from '../../support/site.js';

const image = await png(quadrants());
const ACCESS = 'access:\n  site.login: true';
const page = (text, header = 'title: T') => `---\n${header}\n---\n${text}\n`;
const PAGES = {
  'pages/01.home/default.md': page('<home>'),
  'pages/02.club/default.md': page('<club> ![](a.png)', ACCESS),
  'pages/02.club/extra.html': '<extra>',
  'pages/02.club/_hero/hero.md': page('<module>'),
  'pages/02.club/news/item.md': page('<child>'),
  'pages/02.club/news/old/item.md': page('<grandchild>'),
  'pages/02.club/heir/item.md': page('<heir>', 'login: { parent_acl: true }'),
  'pages/03.empty/default.md': page('<empty>', 'access: []'),
  'pages/04.slip/default.md': page('<slip>', `${ACCESS}\ntitle: [unclosed`),
  'pages/05.shared/default.md': page('<shared>'),
  'pages/05.shared/frontmatter.yaml': ACCESS,
  'pages/06.garbled/default.md': page('<shared>'),
  'pages/06.garbled/frontmatter.yaml': Buffer.concat([Buffer.from(`${ACCESS}\ntitle: é`), Buffer.from([0x81])]),
  'pages/02.club/a.png': image,
};

async function published(files) {
  const out = folder();
  const { code, err } = await run(['build', '--root', folder(files), '--out', out]);
  expect([code, err]).toEqual([0, expect.stringMatching(/left out \d pages? behind a login/)]);
  const text = filesIn(out).map((name) => (name.endsWith('.html') ? readFileSync(join(out, name), 'utf8') : name));
  return [
    ...new Set(text.join().match(/(?<=<)(home|club|extra|module|(grand)?child|heir|empty|slip|shared)(?=>)|_media/g)),
  ].sort();
}

describe('a build', () => {
  test('leaves out a page that needs a login, with its modules and media', async () => {
    expect(await published(PAGES)).toEqual(['child', 'empty', 'grandchild', 'home']);
  });

  test('leaves out the pages below it under parent_acl', async () => {
    expect(await published({ ...PAGES, 'config/plugins/login.yaml': 'parent_acl: true' })).toEqual(['empty', 'home']);
  });

  test("does not show it through another page's template", async () => {
    const list = `{% for each in page.parent.children %}{{ each.content }}{{ each.media.images|first }}{% endfor %}`;
    const template = `${list}{{ page.parent.content }}{{ page.find('/club').media['a.png'] }}`;
    const files = { ...PAGES, 'templates/default.html.twig': template, 'pages/04.slip/default.md': page('', ACCESS) };
    expect(await published(files)).toEqual(['child', 'empty', 'grandchild', 'home']);
  });

  test('publishes no protected medium that another page names', async () => {
    const files = { ...PAGES, 'pages/01.home/default.md': page('<home> ![](/club/a.png)') };
    const config = { 'config/plugins/login.yaml': 'protect_protected_page_media: true' };
    expect(await published(files)).toContain('_media');
    expect(await published({ ...files, ...config })).not.toContain('_media');
  });

  test('checks each language by its own file', async () => {
    const files = {
      'config/system.yaml': 'languages: { supported: [en, fr] }',
      'pages/01.home/default.en.md': page('<home>'),
      'pages/01.home/default.fr.md': page('<club>', ACCESS),
    };
    expect(await published(files)).toEqual(['home']);
  });
});

describe('under protect_protected_page_media', () => {
  const root = folder({
    ...PAGES,
    ...Object.fromEntries(['01.home', '02.club/files', '02.club/news'].map((at) => [`pages/${at}/a.png`, image])),
    'config/plugins/login.yaml': 'enabled: true\nprotect_protected_page_media: true',
    'config/streams.yaml': 'schemes: { all: { public: true, paths: [user/pages] } }',
  });
  symlinkSync('../02.club/a.png', join(root, 'pages/01.home/link.png'));
  const NAMES = [
    '/club/a.png',
    '/CLUB/a.png',
    '/user/pages/02.club/a.png',
    '/_gravure/media/page/02.club/a.png',
    '/_gravure/media/all/02.club/a.png',
    '/home/link.png',
    '/club/files/a.png',
  ];

  test.each([...NAMES, '/_gravure/info/club/a.png', '/_gravure/playground/media?folder=pages/02.club'])(
    '%s is a 404, and is served without that setting',
    async (url) => {
      const ask = (login) => site({}, { root, config: { login, server: { playground: true } } }).status(url);
      expect([await ask({}), await ask({ protect_protected_page_media: false })]).toEqual([404, 200]);
    },
  );

  test('other media are served, and cannot take a private one as their watermark', async () => {
    const { status } = site({}, { root });
    const urls = ['/home/a.png', '/club/news/a.png', '/home/a.png?watermark=/club/a.png'];
    expect(await Promise.all(urls.map((url) => status(url)))).toEqual([200, 200, 400]);
  });

  test.each([[['s']], [[]]])("the page's own markup reaches them, with the secrets %j", async (secret) => {
    const { gravure, status } = site({}, { root, config: { security: { secret } } });
    expect(await status(find(gravure.page('/club').content).src)).toBe(200);
    for (const url of secret.length > 0 ? NAMES : []) expect(await status(gravure.sign(url)), url).toBe(200);
  });

  test('a changed header takes effect without a restart, in any language', async () => {
    const config = { login: { protect_protected_page_media: true }, languages: { supported: ['en', 'fr'] } };
    const own = site({ 'pages/x/default.en.md': page(''), 'pages/x/a.png': image }, { config });
    expect(await own.status('/en/x/a.png?resize=9')).toBe(200);
    write(own.root, { 'pages/x/default.fr.md': page('', ACCESS) });
    await eventually(async () => expect(await own.status('/en/x/a.png?resize=9')).toBe(404));
  });
});
