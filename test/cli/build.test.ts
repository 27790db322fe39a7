import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decode, jpeg, quadrants } from '../support/images.js';
import { run } from '../support/processes.js';
import { candidates, elements, folder, write } from '../support/site.js';

const photo = await jpeg(quadrants(600, 400));

describe('build', () => {
  const files = {
    'a b.jpg': photo,
    'logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
    'index.md': '---\ntitle: Home\n---\n![](<a b.jpg?resize=200&derivatives=[100]&picture>) ![](logo.svg)',
    'blog/post.html.twig': '{{ media["/a b.jpg"].cropZoom(30, 30).html }}',
    'blog/plain.html': '<img src="../a%20b.jpg?resize=40">',
    'templates/default.html.twig': '<title>{{ page.title }}</title>{{ content }}',
  };

  test('writes pages whose every image is a file of its stated width', async () => {
    const [cwd, out] = [folder(files), folder()];
    expect((await run(['build', '--out', out], { cwd })).out).toMatch(/^Built 3 pages and 9 media files/);
    const html = ['index.html', 'blog/post.html', 'blog/plain.html'].map((page) =>
      readFileSync(join(out, page), 'utf8'),
    );
    const images = elements(html.join('')).flatMap(({ src, width, srcset }) => [
      ...(src ? [{ url: src, width: Number(width) }] : []),
      ...candidates(srcset),
    ]);
    expect(images).toHaveLength(10);
    for (const { url, width } of images) expect((await decode(readFileSync(join(out, url)))).width).toBe(width);
    expect([html[0], String(gunzipSync(readFileSync(join(out, 'index.html.gz'))))]).toEqual([
      expect.stringMatching(/^<title>Home/),
      html[0],
    ]);
  });

  test('renders nothing the second time, and removes or overwrites only what it wrote', async () => {
    const cwd = folder({ ...files, 'site/CNAME': 'mine', 'site/_media/mine.jpg': 'mine' });
    const build = () => run(['build', '--out', 'site'], { cwd });
    await build();
    const written = statSync(join(cwd, 'site/index.html')).mtimeMs;
    rmSync(join(cwd, 'cache'), { recursive: true });
    expect((await build()).out).toContain('0 rendered, 0 removed');
    expect(statSync(join(cwd, 'site/index.html')).mtimeMs).toBe(written);

    rmSync(join(cwd, 'blog'), { recursive: true });
    expect((await build()).out).toContain('0 rendered, 6 removed');
    write(cwd, { 'about.md': 'new', 'site/about.html': 'mine' });
    expect(await build()).toMatchObject({ code: 1, err: expect.stringContaining('was not written by a build') });
    for (const name of ['CNAME', '_media/mine.jpg', 'about.html'])
      expect(readFileSync(join(cwd, 'site', name), 'utf8')).toBe('mine');
  });
});

describe('build protects pages', () => {
  const build = (root, out, ...more) => run(['build', '--root', root, '--out', out, ...more]);

  test('by naming two that have the same output path', async () => {
    const root = folder({ 'index.md': 'chosen', 'default.md': 'other', 'faq.md': 'a', 'faq.twig': 'b' });
    const out = folder();
    const { code, err } = await build(root, out);
    expect([code, readFileSync(join(out, 'index.html'), 'utf8')]).toEqual([0, expect.stringContaining('chosen')]);
    expect(err).toMatch(/default\.md: .*index\.md .*index\.html\n.*faq\.twig: .*faq\.md .*faq\.html/);
    expect((await build(root, out, '--strict')).code).toBe(1);
  });

  test.each(['news', 'files', 'templates'])('by refusing %s/ as --out, which holds sources', async (name) => {
    const root = folder({
      'index.md': '[a](files/a.txt)',
      'news/a.html': '',
      'files/a.txt': '',
      'templates/a.twig': '',
    });
    const { code, err } = await build(root, join(root, name));
    expect([code, err, readdirSync(join(root, name)).length]).toEqual([
      1,
      expect.stringContaining('without source files'),
      1,
    ]);
  });

  test("by removing its own leftovers, and nobody else's", async () => {
    const [root, out] = [folder({ 'index.md': '[a](a.txt)', 'a.txt': '' }), folder()];
    await build(root, out);
    const [medium] = readdirSync(join(out, '_media'));
    for (const name of ['index.html.99.tmp', `_media/${medium}.${crypto.randomUUID()}.tmp`, 'mine.1.tmp'])
      write(out, { [name]: '' });
    await build(root, out);
    expect(readdirSync(out, { recursive: true }).filter((name) => name.endsWith('.tmp'))).toEqual(['mine.1.tmp']);
  });
});

test('a strict build takes the markup that Twig has written into Markdown as it is', async () => {
  const root = folder({
    'a.jpg': photo,
    'index.md': "---\nprocess: { twig: true }\n---\n{{ page.media['a.jpg'].html }}",
  });
  expect(await run(['build', '--root', root, '--out', folder(), '--strict'])).toMatchObject({ code: 0, err: '' });
});
