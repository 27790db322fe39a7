// Crops of drawn people, through the real detector. A head is recognised by the colour of its hair.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { HAIRS, people } from '../../scripts/media/people.mjs';
import { createUrlBuilder } from '../../src/integrations/url.js';
import { decode, jpeg, meanError, paint, png, RED, solid, textured } from '../support/images.js';
import { exec, run, serve } from '../support/processes.js';
import { candidates, eventually, filesIn, find, folder, site } from '../support/site.js';
import { installWithoutFaces } from '../support/without-faces.mjs';

const group = () =>
  people(900, 600, [
    { x: 80, y: 110, size: 60, look: 0 },
    { x: 330, y: 100, size: 60, look: 2 },
    { x: 200, y: 130, size: 84, look: 3 },
  ]);
const frames = [await png(group()), await png(group().flop())];
const nobody = await png(paint(600, 300, (x, y) => (Math.hypot(x - 520, y - 150) < 40 ? RED : [90, 120 + y / 5, 150])));
const root = folder({
  'group.png': await png(group()),
  'fresh.png': await png(group().resize(899)),
  'aimed.png': await png(group()),
  'aimed.png.meta.yaml': 'focus: faces',
  'auto.png': await png(group()),
  'auto.png.meta.yaml': 'focus: auto',
  'chosen.png': await png(group()),
  'chosen.png.meta.yaml': 'focus: [0.37, 0.12]',
  'mirrored.png': await png(group()),
  'mirrored.png.meta.yaml': 'image: { filters: { default: [[flip, 0, 1]] } }',
  'dense@2x.png': await png(group()),
  'sideways.jpg': await jpeg(sharp(await png(group().rotate(-90))).withMetadata({ orientation: 6 })),
  'moving.webp': await sharp(frames, { join: { animated: true } })
    .webp({ lossless: true, effort: 0 })
    .toBuffer(),
  'nobody.png': nobody,
  'pointed.png': nobody,
  'pointed.png.meta.yaml': 'focus: [0.1, 0.5]',
  'texture.png': await png(textured(500, 400)),
  'flat.png': await png(solid(RED, 1, 300)),
});
const { gravure, cache, image, bytes, json, header } = site(
  {},
  { root, config: { dialects: ['imgix'], pool: { workers: 1 }, server: { playground: true } } },
);

/** The number of pixels in the hair colour of each look. */
function hairIn({ data, width, height }, tolerance = 1) {
  return HAIRS.map((hex) => {
    const hair = [...Buffer.from(hex.slice(1), 'hex')];
    let count = 0;
    for (let at = 0; at < width * height * 4; at += 4)
      if (hair.every((level, channel) => Math.abs(data[at + channel] - level) <= tolerance)) count++;
    return count;
  });
}

const allHair = hairIn(await decode(frames[0]));

/** The looks whose heads are whole in a crop of the group at its own scale. */
const headsIn = (crop) =>
  hairIn(crop).flatMap((count, look) => (count > 1000 && count > 0.97 * allHair[look] ? look : []));

describe('focus=faces', () => {
  test('keeps the heads that a centred banner cuts off', async () => {
    expect(headsIn(await image('/group.png?cropZoom=900,200'))).toEqual([]);
    expect(headsIn(await image('/group.png?focus=faces&cropZoom=900,200'))).toEqual([0, 2, 3]);
  });

  test.each([
    ['ratio=400:600', [0, 2, 3]],
    ['ratio=120:600', [3]],
    ['rotate=180&ratio=900:200', [0, 2, 3]],
    ['rotate=90&ratio=200:900', [0, 2, 3]],
    ['flip=1,1&rotate=270&ratio=600:120', [3]],
    ['crop=265,0,635,600&ratio=120:600', [2]],
    ['pad=0,0,0,400&ratio=120:600', [3]],
    ['cropZoom=900,200,,left', [0, 2, 3]],
    ['cropZoom=900,200,,,bottom', []],
  ])('with %s keeps the heads %j', async (query, heads) => {
    expect(headsIn(await image(`/group.png?${query}&focus=faces`))).toEqual(heads);
  });

  test('follows an oblique rotation', async () => {
    const [whole, crop] = await Promise.all(
      ['', '&ratio=1:7'].map((query) => image(`/group.png?focus=faces&rotate=-30${query}`)),
    );
    expect(hairIn(crop)[3]).toBe(hairIn(whole)[3]);
  });

  test('is the same from a sidecar, Twig, the URL builder, imgix and focus=auto', async () => {
    const twig = await gravure.render("{{ media['group.png'].focus('faces').cropZoom(300, 70).url|raw }}", {
      as: 'twig',
    });
    const wanted = await bytes('/group.png?focus=faces&cropZoom=300,70');
    for (const url of [
      '/aimed.png?cropZoom=300,70',
      twig,
      createUrlBuilder()('group.png').focus('faces').cropZoom(300, 70).url(),
      '/group.png?w=300&h=70&fit=crop&crop=faces,edges',
      '/group.png?focus=auto&cropZoom=300,70',
    ])
      expect((await bytes(url)).equals(wanted), url).toBe(true);
  });

  test.each(['sideways.jpg?', 'dense.png?', 'moving.webp?lossless&'])(
    'places /%s as the plain image',
    async (start) => {
      const query = 'focus=faces&cropZoom=60,150&format=png';
      expect(meanError(await image(`/${start}${query}`), await image(`/group.png?${query}`))).toBeLessThan(5);
    },
  );

  test('keeps the frames of an animation', async () => {
    const crop = await image('/moving.webp?focus=faces&ratio=400:600&lossless');
    expect([crop.meta.pages, headsIn(crop)]).toEqual([2, [0, 2, 3]]);
  });

  test('searches once for all shapes, sizes and formats', async () => {
    const searches = () => filesIn(cache).filter((name) => readFileSync(join(cache, name)).includes('"saliency"'));
    const before = searches().length;
    const urls = ['cropZoom=90,20', 'cropZoom=20,90&kernel=cubic', 'ratio=1&format=jpg', 'rotate=9&cropFace=30,30'];
    await Promise.all(urls.map((query) => bytes(`/fresh.png?focus=faces&${query}`)));
    await bytes('/fresh.png?focus=auto&cropZoom=50,10');
    await eventually(() => expect(searches()).toHaveLength(before + 1));
  });

  test.each(['nobody.png', 'texture.png', 'flat.png'])('and cropFace are focus=auto in %s', async (name) => {
    const wanted = await bytes(`/${name}?focus=auto&cropZoom=60,90`);
    for (const query of ['focus=faces&cropZoom=60,90', 'cropFace=60,90'])
      expect((await bytes(`/${name}?${query}`)).equals(wanted), query).toBe(true);
  });

  test("and cropFace fall back on a sidecar's focal point", async () => {
    const wanted = await bytes('/nobody.png?focus=0.1,0.5&cropZoom=300,300');
    for (const query of ['focus=faces&cropZoom=300,300', 'cropFace=300,300'])
      expect((await bytes(`/pointed.png?${query}`)).equals(wanted), query).toBe(true);
    expect((await bytes('/pointed.png?focus=auto&cropZoom=300,300')).equals(wanted)).toBe(false);
  });

  test("puts the face at a sidecar's focal point before larger ones, and still keeps all that fit", async () => {
    expect(headsIn(await image('/chosen.png?focus=faces&flip=0,1&ratio=120:600'))).toEqual([2]);
    expect(headsIn(await image('/chosen.png?focus=faces&ratio=400:600'))).toEqual([0, 2, 3]);
    expect(headsIn(await image('/chosen.png?focus=auto&ratio=120:600'))).toEqual([3]);
  });

  test('takes no second argument', async () => {
    expect((await json('/group.png?focus=faces,0.5')).message).toContain('nothing after faces');
  });
});

describe('cropFace', () => {
  const shareOfHair = (crop, look) => hairIn(crop)[look] / (crop.width * crop.height);

  test.each(['200,200', '120,240', '300,100'])('=%s has that size, and the largest head whole', async (size) => {
    const crop = await image(`/group.png?cropFace=${size}`);
    expect(String(crop.size)).toBe(size);
    const side = Math.min(...crop.size);
    expect(hairIn(crop)[3] / side ** 2).toBeGreaterThan(0.03);
    expect(hairIn({ ...crop, height: 2 })[3]).toBe(0);
  });

  test('shows more around the face with more padding, up to the whole image', async () => {
    const crops = await Promise.all([0.75, 1.5, 10].map((padding) => image(`/group.png?cropFace=600,600,${padding}`)));
    const [near, far, whole] = crops.map((crop) => shareOfHair(crop, 3));
    expect(near / far).toBeCloseTo((4 / 2.5) ** 2, 0);
    expect(whole).toBe(allHair[3] / 600 ** 2);
  });

  test('frames the largest face that an earlier crop has left', async () => {
    for (const margin of [0, 300])
      expect(
        shareOfHair(await image(`/group.png?crop=265,0,600,600&pad=${margin}&cropFace=200,200`), 2),
      ).toBeGreaterThan(0.03);
  });

  test.each([
    ['0.09,0.18', 0],
    ['0.37,0.12', 2],
    ['0.9,0.9', 3],
  ])('with the focal point %s frames the face that it is on, or else the largest', async (point, look) => {
    expect(shareOfHair(await image(`/group.png?focus=${point}&flip=0,1&cropFace=200,200`), look)).toBeGreaterThan(0.03);
  });

  test('has a known size in markup without a search, and each srcset width shows the same', async () => {
    const img = find(gravure.media['group.png'].cropFace(120, 120).derivatives([60]).html());
    expect(img).toMatchObject({ width: '120', height: '120' });
    const [small, own] = await Promise.all(candidates(img.srcset).map(({ url }) => image(url)));
    expect(meanError(small, await decode(await png(sharp(own.bytes).resize(60))))).toBeLessThan(3);
  });

  test.each([
    ['w=90&h=60&facepad=2.5', '90,60,0.75'],
    ['w=90&ar=1:1&dpr=2', '180,180,0'],
    ['h=60&facepad=400', '90,60,10'],
  ])("is imgix's fit=facearea&%s as %s", async (theirs, ours) => {
    expect(await header(`/group.png?fit=facearea&${theirs}`, 'etag')).toBe(
      await header(`/group.png?cropFace=${ours}`, 'etag'),
    );
  });
});

test('the playground gets the faces and the crop, on the image with its default filters', async () => {
  const { faces, crop } = await json('/_gravure/playground/outlines/mirrored.png?rotate=90&focus=faces&ratio=600:120');
  const middle = (polygon, axis) => polygon.reduce((sum, point) => sum + point[axis], 0) / 4;
  expect(faces).toHaveLength(3);
  expect(middle(faces[0], 'x')).toBeCloseTo(700 / 900, 1.8);
  expect(middle(faces[0], 'y')).toBeCloseTo(130 / 600, 1.8);
  expect(middle(crop, 'x')).toBeCloseTo(700 / 900, 1.8);
  expect(crop.map(({ y }) => Math.round(Math.abs(y))).sort()).toEqual([0, 0, 1, 1]);
  expect(await json('/_gravure/playground/outlines/group.png?sepia')).toMatchObject({ faces: [], crop: null });
});

test('a worker loads the detector without printing anything', async () => {
  const server = await serve(root);
  await eventually(() => expect(server.err()).toContain('format=png'));
  const welcome = server.err();
  await server.bytes('/group.png?cropFace=20,20');
  await server.stop();
  expect(server.err()).toBe(welcome);
  expect(server.logs().filter(({ level }) => level !== 'info')).toEqual([]);
});

describe('without the packages', async () => {
  const command = installWithoutFaces(folder());
  const bare = await serve(root, { command });
  const urlAt = async (server, target) => (await server.json(`/_gravure/info/${target}`)).url;

  test.each(['group.png?focus=faces&cropZoom=30,20', 'group.png?cropFace=20,20', 'aimed.png?ratio=1'])(
    '%s is a 422 with the command, and markup is still written',
    async (target) => {
      expect(await bare.json(`/${target}`)).toMatchObject({
        status: 422,
        message: expect.stringContaining('npm install @litertjs/core @mediapipe/face_detection'),
      });
      const response = await bare.get('/_gravure/rewrite?as=markdown', {}, { method: 'POST', body: `![](/${target})` });
      expect(await response.text()).toContain('width=');
    },
  );

  test('check warns of the pages and sidecars that need face detection', async () => {
    const [source, page] = [frames[0], '![a](a.png?cropFace=9,9) ![c](c.png?focus=auto&ratio=1)'];
    const sidecar = 'image: { filters: { default: [[cropFace, 9, 9]] } }';
    const cwd = folder({
      'index.md': page,
      'a.png': source,
      'b.png': source,
      'b.png.meta.yaml': sidecar,
      'c.png': source,
      'd.png': source,
      'd.png.meta.yaml': 'focus: faces',
    });
    const { code, err } = await exec(process.execPath, [command, 'check', '--root', cwd], { cwd });
    expect([code, err]).toEqual([0, expect.stringMatching(/for 3 images, such as "a.png".*npm install @litertjs/)]);
    expect((await run(['check', '--root', cwd])).err).not.toContain('faces');
  });

  test('a build fails, and says why once for all sizes of an image', async () => {
    const cwd = folder({ 'site/index.md': '![a](a.png?cropFace=90,90&derivatives=[30,60])', 'site/a.png': frames[0] });
    const { code, err } = await exec(process.execPath, [command, 'build', '--root', 'site', '--out', 'out'], { cwd });
    expect([code, err.match(/^error: a.png.*npm install @litertjs/gm)?.length]).toEqual([1, 1]);
  });

  test('a sidecar with focus: faces breaks no other action', async () => {
    expect((await bare.image('/aimed.png?resize=90')).size).toEqual([90, 60]);
  });

  test('focus=auto still finds the people, and an off-centre subject', async () => {
    expect(headsIn(await bare.image('/group.png?focus=auto&ratio=400:600'))).toEqual([0, 2, 3]);
    expect(headsIn(await bare.image('/group.png?focus=auto&ratio=900:300'))).toEqual([0, 2, 3]);
    const reds = ({ data }) => data.filter((level, at) => at % 4 === 0 && level === RED[0]).length;
    expect(reds(await bare.image('/nobody.png?focus=auto&ratio=1:2'))).toBe(reds(await bare.image('/nobody.png')));
  });

  test('only a URL with focus=auto has another version', async () => {
    const differs = async (target) => (await urlAt(bare, target)) !== (await urlAt({ json }, target));
    const targets = [
      'group.png?focus=auto&ratio=1',
      'auto.png?ratio=1',
      'auto.png?focus=0,0&ratio=1',
      'group.png?ratio=1',
    ];
    expect(await Promise.all(targets.map(differs))).toEqual([true, true, false, false]);
  });

  test('what it has cached is not mistaken for a search that found no face', async () => {
    const target = '/_gravure/playground/outlines/group.png?focus=auto&ratio=1';
    await bare.bytes('/group.png?focus=auto&ratio=1');
    const upgraded = site(
      {},
      { root, cache: bare.cache, config: { pool: { workers: 1 }, server: { playground: true } } },
    );
    await upgraded.bytes('/group.png?resize=850&format=jpg');
    expect(await upgraded.json(target)).toEqual({
      ...(await json(target)),
      faces: expect.toSatisfy(({ length }) => length === 3),
    });
  });
});
