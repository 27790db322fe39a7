import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { BLUE, expectColour, GREEN, jpeg, RED, solid } from '../../support/images.js';
import { listen, run } from '../../support/processes.js';
import { find, folder, site, write } from '../../support/site.js';

const { root, gravure, image, json, bytes } = site({});
const svg = (attributes, inner = '') => `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${inner}</svg>`;
const [red, green, blue] = [RED, GREEN, BLUE].map((colour) => `rgb(${colour})`);
let count = 0;
function put(content, ending = 'svg') {
  write(root, { [`${++count}.${ending}`]: content });
  return `${count}.${ending}`;
}
const drawn = (content, query = '') => image(`/${put(content)}?format=png&${query}`);
const SIZE = 'width="40" height="20"';
const halves = (left, right) => `<rect width="20" height="20" ${left}/><rect x="20" width="20" height="20" ${right}/>`;

test.each([
  ['width="1in" height="36pt"', '', [96, 48]],
  ['', '', [300, 150]],
  ['width="80"', '', [80, 150]],
  ['width="100%" height="100%" viewBox="0 0 30 10"', '', [30, 10]],
  ['height="2cm" viewBox="5 5 3 1"', '', [227, 76]],
  ['viewBox="0 0 2.6 1.3"', 'resize=500', [500, 250]],
  ['viewBox="0 0 2.6 1.3"', 'atWidth=500', [500, 250]],
  ['viewBox="0 0 2.6 1.3"', 'rotate=90&resize=5&dpr=4', [20, 40]],
  ['viewBox="0 0 90000 60000"', 'cropZoom=50,50', [50, 50]],
])('<svg %s> under "%s" is %j', async (attributes, query, size) => {
  expect((await drawn(svg(attributes), query)).size).toEqual(size);
});

test('a huge drawing that is served unchanged gets its display size in markup', () => {
  const { width, height } = find(gravure.media[put(svg('viewBox="0 0 90000 60000"'))].resize(90_000).html());
  expect([width, height]).toEqual(['90000', '60000']);
});

test.each([
  ['units without a viewBox', svg('width="30pt" height="15pt"', halves(`fill="${red}"`, `fill="${green}"`))],
  ["a root's background", svg(`${SIZE} style="background: ${green}"`, `<rect width="20" height="20" fill="${red}"/>`)],
  [
    'a background by a rule, on its margins too',
    svg(
      `${SIZE} viewBox="0 0 1 1" preserveAspectRatio="xMinYMin"`,
      `<style>svg{background-color:${green}}</style><rect width="1" height="1" fill="${red}"/>`,
    ),
  ],
  [
    'variables by scope',
    svg(
      SIZE,
      `<style>:root{--c:${blue}} .a{--c:${red}} rect{fill:var(--c)} @media (prefers-color-scheme:dark){.a{--c:#000}}</style>${halves('class="a"', `style="--c:var(--none, ${green})"`)}`,
    ),
  ],
  [
    'variables that lose to a stronger rule',
    svg(
      SIZE,
      `<style><![CDATA[#b{fill:${green}} svg > rect{--c:${red};fill:var(--c)}]]></style>${halves('', 'id="b"')}`,
    ),
  ],
  [
    'variables through use',
    svg(
      SIZE,
      `<defs><rect id="r" width="20" height="20" fill="var(--c)"/></defs><use href="#r" style="--c:${red}"/><use href="#r" x="20" style="--c:${green}"/>`,
    ),
  ],
  [
    'UTF-16',
    iconv.encode(
      `<?xml version="1.0" encoding="UTF-16"?>${svg(SIZE, halves(`fill="${red}"`, `fill="${green}"`))}`,
      'utf-16be',
      { addBOM: true },
    ),
  ],
  [
    'Shift_JIS',
    iconv.encode(
      `<?xml version="1.0" encoding="Shift_JIS"?>${svg(SIZE, `<title>表</title>${halves(`fill="${red}"`, `fill="${green}"`)}`)}`,
      'shift_jis',
    ),
  ],
  ['gzip', gzipSync(svg(SIZE, halves(`fill="${red}"`, `fill="${green}"`)))],
  ['more than 10 MB', svg(SIZE, `<g id="${'x'.repeat(11e6)}"/>${halves(`fill="${red}"`, `fill="${green}"`)}`)],
])('an SVG is drawn with %s', async (_, content) => {
  const made = await drawn(content, 'resize=80');
  expectColour(made.at(10, 20), [...RED, 255]);
  expectColour(made.at(70, 20), [...GREEN, 255]);
});

test.each(['webp', 'gif', 'avif'])('an embedded %s is drawn', async (format) => {
  const data = (await solid(BLUE, 40, 20).toFormat(format).toBuffer()).toString('base64');
  expectColour((await drawn(svg(SIZE, `<image ${SIZE} href="data:image/${format};base64,${data}"/>`))).at(9, 9), [
    ...BLUE,
    255,
  ]);
});

test('a gzipped SVG is served decompressed, up to a size limit', async () => {
  expect(String(await bytes(`/${put(gzipSync(svg(SIZE)), 'svgz')}`))).toBe(svg(SIZE));
  const bomb = put(gzipSync(svg(SIZE, ' '.repeat(70e6))), 'svgz');
  for (const query of ['', '?format=png'])
    expect(await json(`/${bomb}${query}`)).toMatchObject({ status: 422, message: expect.stringContaining('64 MB') });
});

test('check warns of what cannot be drawn, if a page requests a raster', async () => {
  const cwd = folder({
    'a.svg': svg(SIZE, '<foreignObject/><rect fill="oklch(0.5 0.1 20)"/><style>@font-face{}</style>'),
    'index.md': '![a](a.svg)\n\n![b](a.svg?format=png)',
  });
  expect((await run(['check'], { cwd })).out).toMatch(
    /^index.md:3: a.svg uses foreignObject and an embedded font and a newer colour function.*\n.*1 problem/,
  );
});

test('an SVG makes a worker read neither a file nor a URL', async () => {
  const files = { 'b.jpg': await jpeg(solid(RED)) };
  const requests = [];
  const { address } = await listen((request, response) => {
    requests.push(request.url);
    response.end(files['b.jpg']);
  });
  const outside = folder({
    'b.jpg': files['b.jpg'],
    'c.svg': '<rect xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
  });
  const svg = (inner, doctype = '') =>
    `${doctype}<svg xmlns="http://www.w3.org/2000/svg" xmlns:xi="http://www.w3.org/2001/XInclude" width="9" height="9">${inner}</svg>`;
  const linking = (href) => svg(`<image href="${href}" width="9" height="9"/>`);
  const tries = [
    ...['b.jpg', `${outside}/b.jpg`, pathToFileURL(`${outside}/b.jpg`), `${address}/b.jpg`].map(linking),
    svg(`<xi:include href="${pathToFileURL(`${outside}/c.svg`)}"><xi:fallback/></xi:include>`),
    svg(`<style>@import url(${address}/a.css);</style>`),
    svg('&e;', `<!DOCTYPE svg [<!ENTITY e SYSTEM "${pathToFileURL(`${outside}/c.svg`)}">]>`),
  ];
  const inline = linking(`data:image/jpeg;base64,${files['b.jpg'].toString('base64')}`);
  const { image, status } = site({
    ...files,
    'inline.svg': inline,
    ...Object.fromEntries(tries.map((text, at) => [`${at}.svg`, text])),
  });
  expect((await image('/inline.svg?format=png')).at(4, 4)[3]).toBe(255);
  for (const at of tries.keys()) {
    if ((await status(`/${at}.svg?format=png`)) !== 422)
      expect((await image(`/${at}.svg?format=png`)).at(4, 4)[3]).toBe(0);
  }
  expect(requests).toEqual([]);
});
