import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { grav } from '../support/grav.js';
import { animation, BLUE, decode, expectColour, GREEN, jpeg, png, quadrants, RED, solid } from '../support/images.js';
import { exec } from '../support/processes.js';
import { elements, find, folder, PROJECT, plain, site } from '../support/site.js';

// Simulates a machine without ffmpeg and pdftoppm.
vi.stubEnv('PATH', '');

const files = {
  'a.jpg': await jpeg(quadrants(600, 400)),
  'a.tif': await quadrants().tiff().toBuffer(),
  'move.gif': await animation('gif', [RED, BLUE]),
  'logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"/>',
  'clip.mp4': 'video',
  'clip.mp4.thumb.jpg': await jpeg(solid(RED)),
  'bare.mov': 'video',
  'song.mp3': 'audio',
  'paper.pdf': '%PDF-1.4',
  'pack.zip': 'zip',
  'model.glb': 'model',
  'images/media/thumb-zip.png': await png(solid(GREEN)),
  'config/media.yaml': 'types:\n  glb: { type: file, mime: model/gltf-binary }\n',
};
const { root, gravure, image, header, json } = site(files);
const { media } = gravure;
const photo = media['a.jpg'];
const html = (name, query = '') => plain(media[name].with(query).html().replaceAll('&amp;', '&'));

describe('a medium', () => {
  test('reports its metadata, after the actions so far', () => {
    const { filename, extension, type, mime, width, height, size } = photo.cropZoom(300, 100).format('webp');
    expect([filename, extension, type, mime, width, height]).toEqual(['a.jpg', 'jpg', 'image', 'image/webp', 300, 100]);
    expect(size).toBe(files['a.jpg'].length);
  });

  test('is immutable', () => {
    const before = photo.html();
    photo.sepia().classes('x').html();
    expect([photo.html(), Object.isFrozen(photo)]).toEqual([before, true]);
  });

  test('that does not exist is undefined, and a bad argument throws at once', () => {
    expect([media['none.jpg'], media.constructor, media['config/media.yaml']]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(() => photo.quality(101)).toThrow(/0 to 100/);
  });

  test('returns its bytes, but does not overwrite its source', async () => {
    expect((await decode(await photo.resize(60).toBuffer())).size).toEqual([60, 40]);
    const target = join(folder(), 'deep/out.png');
    await photo.resize(30).format('png').toFile(target);
    expect((await decode(readFileSync(target))).format).toBe('png');
    await expect(photo.sepia().toFile(join(root, 'a.jpg'))).rejects.toThrow(/a file other than the source/);
  });

  test('is listed in the group of its type', () => {
    const groups = ['images', 'videos', 'audios', 'files'].map((group) => Object.keys(media[group]));
    expect(groups).toEqual([
      ['a.jpg', 'a.tif'],
      ['bare.mov', 'clip.mp4'],
      ['song.mp3'],
      ['logo.svg', 'model.glb', 'move.gif', 'pack.zip', 'paper.pdf'],
    ]);
  });

  test('of a configured type is served with that type', async () => {
    expect(await header(media['model.glb'].url(), 'content-type')).toBe('model/gltf-binary');
  });

  test('makes markup without a worker, and does not keep the process alive', async () => {
    const program = `
      import { createGravure } from 'gravure';
      const gravure = createGravure({ root: process.argv[1], cache: process.argv[2] });
      console.log(gravure.media['a.jpg'].cropZoom(30, 20).responsive().html());
      console.log((await (await gravure.app.request('/_gravure/health')).json()).workers.length);`;
    const { out, code } = await exec(process.execPath, ['--input-type=module', '-e', program, root, folder()], {
      cwd: PROJECT,
    });
    expect([code, out]).toEqual([0, expect.stringMatching(/^<img .*>\n0\n$/)]);
  });
});

describe('markup', () => {
  test.each([
    ['a.jpg', '', '<img src="/a.jpg" alt="" width="600" height="400">'],
    ['a.jpg', 'sepia&autoSizes=0', '<img src="/a.jpg?sepia" alt="">'],
    ['a.jpg', 'sepia&classes=x&reset', '<img src="/a.jpg" alt="" width="600" height="400">'],
    ['a.jpg', 'trim', '<img src="/a.jpg?trim" alt="">'],
    ['a.jpg', 'display=text', 'a.jpg'],
    ['a.tif', '', '<img src="/a.tif?format=jpg" alt="" width="120" height="80">'],
    ['logo.svg', 'resize=80', '<img src="/logo.svg" alt="" width="80" height="40">'],
    ['song.mp3', 'loop&preload=none', '<audio controls loop preload="none"><source src="/song.mp3"></audio>'],
    [
      'bare.mov',
      'controls=0&autoplay&muted&playsinline',
      '<video autoplay muted playsinline><source src="/bare.mov"></video>',
    ],
    ['paper.pdf', '', 'paper.pdf'],
    ['paper.pdf', 'link&display=text', '<a href="/paper.pdf">paper.pdf</a>'],
  ])('of %s?%s', (name, query, wanted) => expect(html(name, query)).toBe(wanted));

  test.each([
    ['classes=a,b&classes=c&id=hero', { class: 'a b c', id: 'hero' }],
    ['attribute=data-n,1,2&style=float:left', { 'data-n': '1,2', style: 'float:left;' }],
    ['loading&decoding&fetchpriority=low', { loading: 'lazy', decoding: 'async', fetchpriority: 'low' }],
    ['width=300', { width: '300', height: '200' }],
    ['retinaScale=2&aspectRatio', { width: '300', style: '--aspect-ratio:600/400;' }],
    ['trim&cropZoom=30,20', { width: '30', height: '20' }],
  ])('takes %s', (query, wanted) => expect(find(html('a.jpg', query))).toMatchObject(wanted));

  test('follows the configuration', () => {
    const config = { base_url: 'https://cdn.example/m/', images: { cache_all: true, defaults: { loading: 'lazy' } } };
    const medium = site(files, { config }).gravure.media['a.jpg'];
    expect(find(medium.html())).toMatchObject({
      loading: 'lazy',
      src: expect.stringMatching(/^https:\/\/cdn.example\/m\/a.jpg\?cache&v=/),
    });
    expect(find(medium.loading('auto').html()).loading).toBeUndefined();
  });

  test('sends the actions before a link to its target, and those after it to what is shown', async () => {
    const made = photo.negate().lightbox(300, 300).cropZoom(50, 50).html('Title', 'Alt');
    const [target, shown] = [await image(find(made, 'a').href), await image(find(made).src)];
    expect([target.size, shown.size, find(made, 'a').rel]).toEqual([[300, 200], [50, 50], 'lightbox']);
    expectColour(target.at(5, 5), [35, 225, 225]);
    expectColour(shown.at(5, 5), RED);
  });

  test('gives a player its size, poster and list of controls', () => {
    expect(find(html('clip.mp4', 'resize=320,180&controlsList=nodownload'), 'video')).toMatchObject({
      width: '320',
      height: '180',
      poster: '/clip.mp4.thumb.jpg',
      controlslist: 'nodownload',
    });
    expect(find(html('clip.mp4', 'poster=a.jpg'), 'video').poster).toBe('/a.jpg');
  });

  test.each([
    ['clip.mp4', '', '/clip.mp4.thumb.jpg'],
    ['clip.mp4', 'thumbnail=default&', '/_gravure/media/system/images/media/thumb-video.png'],
    ['pack.zip', '', '/images/media/thumb-zip.png'],
    ['paper.pdf', '', '/_gravure/media/system/images/media/thumb-file.png'],
    ['a.jpg', 'sepia&', '/a.jpg'],
  ])('finds the thumbnail of %s?%s', async (name, before, path) => {
    const { src } = find(media[name].with(`${before}display=thumbnail&cropZoom=20,10`).html());
    expect([plain(src), (await image(src)).size]).toEqual([`${path}?cropZoom=20,10`, [20, 10]]);
  });

  test('puts a placeholder behind the image once it is ready', async () => {
    const red = photo.crop(0, 0, 200, 150);
    const { style } = find(await gravure.ready(() => red.placeholder().html()));
    const [, colour, preview] = /^background:#(\w+) url\(data:image\/webp;base64,(\S+)\)/.exec(style);
    expectColour([...Buffer.from(colour, 'hex')], RED);
    expectColour((await decode(Buffer.from(preview, 'base64'))).at(3, 3), RED, 12);
    const { thumbHashToAverageRGBA } = await import('thumbhash');
    expect(thumbHashToAverageRGBA(Buffer.from((await red.preview()).thumbhash, 'base64')).r).toBeCloseTo(0.86, 1);
  });
});

test('sizes with units or fractions, and markup actions at the origin', async () => {
  const { gravure, image } = grav({});
  const medium = gravure.page('/').media['p.png'];
  expect(find(medium.with('width=24px').html())).toMatchObject({ width: '24', height: '16' });
  expect(find(medium.with('width=50%25').html()).width).toBe('50%');
  expect((await image('/p.png?crop=0.4,0,20.5,9.4&width=wide&loading=never&derivatives=x')).size).toEqual([21, 9]);
});

describe('without ffmpeg and pdftoppm', () => {
  test.each([
    ['bare.mov', 'frame=1', 'install the package ffmpeg', 'thumb-video.png'],
    ['paper.pdf', 'page=1', 'install the package poppler-utils', 'thumb-file.png'],
    ['move.gif', 'format=mp4', 'install the package ffmpeg', 'format=gif'],
  ])('%s?%s says what to install, and markup has a fallback', async (name, query, advice, fallback) => {
    expect(await json(`/${name}?${query}`)).toMatchObject({ status: 422, message: expect.stringContaining(advice) });
    expect(find(html(name, query)).src).toContain(fallback);
  });
});

describe('user text cannot inject HTML', () => {
  const nasty = `"'><script>alert(1)</script>&amp;`;

  test('in any argument that takes text', () => {
    const made = photo
      .text(nasty)
      .attribute('data-x', nasty)
      .derivatives([99])
      .sizes(nasty)
      .html(nasty, nasty, nasty, nasty);
    expect(elements(made)).toEqual([
      expect.objectContaining({ tag: 'img', alt: nasty, title: nasty, id: nasty, sizes: nasty }),
    ]);
  });

  test.each([
    'attribute=onerror,alert(1)',
    'attribute=ONLOAD,x',
    'attribute=srcset,x',
    'attribute=style,position:fixed',
    'attribute=x onclick,1',
    'attribute=data-x,java%09script:alert(1)',
    'style=position:fixed',
    'style=background:url(//x)',
    'style=filter:url(x)',
    'style=margin-top:-900px',
    'poster=javascript:alert(1)',
  ])('so %s is refused', (query) => expect(() => media['clip.mp4'].with(query).html()).toThrow(/expected/));
});
