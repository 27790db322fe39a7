import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decode, jpeg, quadrants } from '../support/pictures.js';
import { listen, run, serve } from '../support/processes.js';
import { candidates, elements, eventually, find, folder, site, write } from '../support/site.js';
import { SAVED_AS } from '../support/text.js';

const photo = await jpeg(quadrants(600, 400));

describe('an error at startup ends the command with one line', async () => {
  const { port } = await listen();
  test.each([
    [['--port', String(port)], /port is in use/],
    [['--port', 'eighty'], /whole number/],
    [['--root', 'nowhere'], /"nowhere" is not a folder/],
    [['--config', 'none.yaml'], /none.yaml: there is no such file/],
    [['--root', folder({ 'config/gravure.yaml': 'presets:\n  a: sepai' })], /gravure.yaml:2: presets.a: .*sepia/],
  ])('serve %j', async (args, message) => {
    const { code, err } = await run(['serve', ...args]);
    expect([code, err.split('\n')]).toEqual([1, [expect.stringMatching(message), '']]);
  });
});

test('serve logs JSON lines, to a folder if one is configured', async () => {
  const [server, logs] = [await serve(folder({ 'a.jpg': photo })), folder()];
  await server.status('/a.jpg?resize=9');
  await eventually(() => expect(server.logs().at(-1)).toMatchObject({ msg: 'request', status: 200, cache: 'miss' }));
  expect(server.err()).not.toContain('warning');
  void run(['serve', '--port', '0'], { env: { GRAVURE_LOG_PATH: logs } });
  await eventually(() => expect(readFileSync(join(logs, 'gravure.log'), 'utf8')).toContain('"listening"'));
});

test('serve frames repeated hits correctly on one connection, whatever is requested in between', async () => {
  const server = await serve(folder({ 'a.jpg': photo }));
  const body = await server.bytes('/a.jpg?resize=9');
  const etag = await server.header('/a.jpg?resize=9', 'etag');
  const ask = (method, more = '', version = '1.1') =>
    `${method} /a.jpg?resize=9 HTTP/${version}\r\nHost: x\r\n${more}\r\n`;
  for (const last of [ask('GET', 'Connection: close\r\n'), ask('GET', '', '1.0')]) {
    await server.tier('/a.jpg?resize=9');
    const socket = connect(server.port, '127.0.0.1');
    socket.write(ask('GET') + ask('HEAD') + ask('GET', `If-None-Match: ${etag}\r\n`) + ask('GET') + last);
    const responses = Buffer.concat(await socket.toArray())
      .toString('latin1')
      .split('HTTP/1.1 ')
      .slice(1);
    const seen = responses.map((response) => [
      response.slice(0, 3),
      response.slice(response.indexOf('\r\n\r\n') + 4).length,
    ]);
    expect(seen.join(' ')).toBe(`200,${body.length} 200,0 304,0 200,${body.length} 200,${body.length}`);
    expect(responses[0]).toMatch(/^date: .* GMT\r$/im);
    expect(responses[0]).toMatch(/^x-request-id: [\w-]+\r$/ims);
  }
});

describe('render', () => {
  const cwd = folder({ 'blog/a.jpg': photo, 'blog/post.md': '---\ntitle: x\n---\n![](a.jpg)\n![](none.jpg)' });

  test('warns on standard error with file and line, and fails if strict', async () => {
    const warning = 'blog/post.md:5: There is no medium "none.jpg"\n';
    expect(await run(['render', 'blog/post.md'], { cwd })).toMatchObject({
      code: 0,
      err: `warning: ${warning}`,
      out: expect.stringContaining('src="/blog/a.jpg'),
    });
    expect(await run(['render', 'blog/post.md', '--strict'], { cwd })).toMatchObject({
      code: 1,
      err: `gravure: ${warning}`,
      out: '',
    });
  });

  test.each(SAVED_AS)('reads Markdown and templates in %s', async (_, save) => {
    const own = folder({
      'a.jpg': photo,
      'templates/t.twig': save('é\n'),
      'a.md': save('---\nprocess: { twig: true }\n---\n![{{ include("t.twig")|trim }}€](a.jpg)\n'),
    });
    expect(find((await run(['render', 'a.md'], { cwd: own })).out).alt).toBe('é€');
  });

  test('returns HTML in its original encoding', async () => {
    const input = Buffer.from('caf\xe9\r\n<img src="a.jpg">', 'latin1');
    const { bytes } = await run(['render', '-', '--as', 'html', '--page', '/blog'], { cwd, input });
    expect(bytes.toString('latin1')).toMatch(/^caf\xe9\r\n<img src="\/blog\/a.jpg\?v=/);
  });
});

describe('convert', () => {
  const cwd = folder({ 'a.jpg': photo });

  test("writes the format of the output's name, and nothing else", async () => {
    expect((await run(['convert', 'a.jpg', 'cropZoom=300,200&sepia', '-o', 'out.webp'], { cwd })).out).toContain(
      '300×200',
    );
    expect(await decode(readFileSync(join(cwd, 'out.webp')))).toMatchObject({ format: 'webp', size: [300, 200] });
    expect(readdirSync(cwd)).toEqual(['.gravure-convert-v1', 'a.jpg', 'out.webp']);
  });

  test.each([
    [['a.jpg', 'sepia', '-o', 'a.jpg'], /would overwrite the source a.jpg/],
    [['a.jpg', 'cropzom=1,1', '-o', 'b.jpg'], /Did you mean cropZoom/],
    [['a.jpg', 'vignette', '-o', 'b.jpg'], /"vignette" is not an action/],
    [['a.jpg', 'format=png', '-o', 'b.jpg'], /to match the output's extension/],
    [['none.jpg', '-o', 'b.jpg'], /no medium "none.jpg"/],
  ])('refuses %j', async (args, message) => {
    expect(await run(['convert', ...args], { cwd })).toMatchObject({ code: 1, err: expect.stringMatching(message) });
    expect([existsSync(join(cwd, 'b.jpg')), readFileSync(join(cwd, 'a.jpg')).equals(photo)]).toEqual([false, true]);
  });
});

test('sign prints a URL that the origin accepts', async () => {
  const { root, status } = site({ 'a b.jpg': photo }, { config: { security: { secret: 's' } } });
  const { out } = await run(['sign', '/a%20b.jpg?resize=9', '--expires', '1h', '--root', root], {
    env: { GRAVURE_SECRET: 's' },
  });
  expect([out, await status(out.trim())]).toEqual([expect.stringMatching(/&expires=\d{10}&sig=/), 200]);
  expect(await run(['sign', '/a.jpg?sepia'])).toMatchObject({
    code: 1,
    err: expect.stringContaining('GRAVURE_SECRET'),
  });
});

test('check lists each kind of problem, and passes a valid site', async () => {
  const valid = { 'a.jpg': photo, 'index.md': '![A](a.jpg)' };
  expect((await run(['check'], { cwd: folder(valid) })).code).toBe(0);
  const cwd = folder({
    ...valid,
    'b.md': '![A](none.jpg)\n![A](a.jpg?resize=x)\n![](a.jpg)',
    'c.jpg': photo,
    'c.jpg.meta.yaml': 'a: 1\na: 2',
    'gone.jpg.meta.yaml': '',
    'sub/empty.png': '',
  });
  const { code, out } = await run(['check'], { cwd });
  const lines = [
    /^b.md:1: .*none.jpg/,
    /^b.md:2: resize/,
    /^b.md:3: .*no alt text/,
    /^c.jpg.meta.yaml:2: /,
    /^gone.jpg.meta.yaml: .*no media file/,
    /^sub\/empty.png: .*empty/,
    /6 problems$/,
  ];
  expect([code, out.trim().split('\n')]).toEqual([1, lines.map((line) => expect.stringMatching(line))]);
});

describe('warm', () => {
  const files = {
    'a.jpg': photo,
    'index.md': '![](a.jpg?resize=200&derivatives=[100])\n![](a.jpg?resize=50&format=auto)',
  };

  test('renders what the pages refer to, in each format that can be negotiated', async () => {
    const [root, cache] = [folder(files), folder()];
    expect((await run(['warm', '--root', root, '--cache', cache])).out).toContain('5 rendered, 0 already cached');
    expect(await site({}, { root, cache }).tier('/a.jpg?resize=50&format=avif')).toBe('disk');
  });

  test('requests a list of URLs from a running server, and reports what fails', async () => {
    const server = await serve(folder(files));
    const input = '# list\r\nhttps://cdn.example/a.jpg?resize=9\r\n/none.jpg\r\n';
    const result = await run(['warm', '--urls', '-', '--through', server.address], { input });
    expect(result).toMatchObject({
      code: 1,
      out: expect.stringMatching(/1 rendered.*1 failed/),
      err: expect.stringContaining('404'),
    });
    expect(await server.tier('/a.jpg?resize=9')).toBe('memory');
  });
});

describe('warm with images.refine', () => {
  const files = {
    'a.jpg': photo,
    'index.md': '![](a.jpg?resize=200)',
    'config/gravure.yaml': 'images: { refine: true }',
  };

  test('makes finals in the cache folder', async () => {
    const [root, cache] = [folder(files), folder()];
    expect((await run(['warm', '--root', root, '--cache', cache])).out).toContain('1 rendered');
    const { headers } = await site({}, { root, cache }).get('/a.jpg?resize=200');
    expect([headers.get('x-gravure-render'), headers.get('x-gravure-cache')]).toEqual(['final', 'disk']);
  });

  test('waits until a running server has made them', async () => {
    const server = await serve(folder(files));
    await run(['warm', '--root', server.root, '--through', server.address]);
    expect(await server.header('/a.jpg?resize=200', 'x-gravure-render')).toBe('final');
  });
});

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
