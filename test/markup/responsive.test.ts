// The markup that the site generators' `responsive` option produces.
import { expect, test } from 'vitest';
import { responsiveOf } from '../../src/integrations/generators/options.js';
import { rewriteTags } from '../../src/integrations/generators/page-tags.js';
import { animation, BLUE, decode, jpeg, png, quadrants, RED } from '../support/images.js';
import { projectIn } from '../support/project.js';
import { candidates, elements, folder } from '../support/site.js';

const root = folder({
  'wide.jpg': await jpeg(quadrants(2400, 120)),
  'small.jpg': await jpeg(quadrants(420, 42)),
  'clear.png': await png(quadrants(200, 20).ensureAlpha(0.5)),
  'moving.gif': await animation('gif', [RED, BLUE], { width: 1700, height: 8 }),
  'scan.tiff': await quadrants().tiff().toBuffer(),
  'logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
  'config/gravure.yaml': 'presets: { banner: "cropZoom=2000,100" }',
});

async function rewritten(html, responsive = true) {
  const { project, rewrite } = projectIn(root, { responsive: responsiveOf({ responsive }) });
  return { project, html: await rewrite((page, reporting) => rewriteTags(html, page, reporting)) };
}

/** Each element's format and widths. */
const offers = (html) =>
  elements(html)
    .filter(({ tag }) => tag === 'source' || tag === 'img')
    .map(({ src, srcset }) => {
      const widths = /\dw/.test(srcset) ? candidates(srcset).map(({ width }) => width) : [];
      return [/\.(\w+)/.exec(src ?? srcset)[1], ...widths].join(' ');
    });
const inAllFormats = (widths) => ['avif', 'webp', 'jpg'].map((format) => `${format} ${widths}`.trim());

test.each([
  ['wide.jpg', true, inAllFormats('400 800 1600')],
  ['wide.jpg?v=3', true, inAllFormats('400 800 1600')],
  ['wide.jpg?sepia', { widths: [900, 300] }, inAllFormats('300 900')],
  ['small.jpg', true, inAllFormats('')],
  ['small.jpg', { widths: [400, 1000] }, inAllFormats('400 420')],
  ['wide.jpg?resize=100', true, inAllFormats('')],
  ['wide.jpg?preset=banner', true, inAllFormats('400 800 1600 2000')],
  ['wide.jpg?derivatives=[500]', true, inAllFormats('500 2400')],
  ['wide.jpg?lightbox&resize=800', true, inAllFormats('400 800')],
  ['wide.jpg?format=png', true, ['png 400 800 1600']],
  ['wide.jpg?picture=0', true, ['jpg 400 800 1600']],
  ['wide.jpg?responsive=0', true, ['jpg']],
  ['small.jpg', { formats: ['webp', 'png'] }, ['webp', 'png']],
  ['clear.png', { formats: ['webp', 'avif', 'jpeg'] }, ['webp', 'avif', 'png']],
  ['scan.tiff', true, inAllFormats('')],
  ['moving.gif', true, ['webp', 'gif']],
  ['moving.gif', { formats: ['avif', 'webp', 'png'] }, ['webp', 'gif']],
  ['moving.gif?format=png', true, ['png 400 800 1600']],
])('%s with %j', async (src, option, wanted) => {
  expect(offers((await rewritten(`<img src="${src}">`, option)).html)).toEqual(wanted);
});

test('an animation keeps its size', async () => {
  const { html } = await rewritten('<img src="moving.gif">');
  expect(elements(html).at(-1)).toMatchObject({ width: '1700', height: '8', loading: 'lazy' });
});

test('the width and height attributes match the file', async () => {
  const { project, html } = await rewritten('<img src="wide.jpg">', { widths: [400] });
  const { src, width, height, loading } = elements(html).at(-1);
  const file = await decode(await project.files.medium(src.slice(1)).toBuffer());
  expect([width, height, loading, file.width, file.height]).toEqual(['400', '20', 'lazy', 400, 20]);
});

test.each([
  ['', true, { sizes: '(max-width: 1600px) 100vw, 1600px' }],
  ['width="300"', true, { sizes: '(max-width: 300px) 100vw, 300px', height: '15' }],
  ['height="10"', true, { sizes: '(max-width: 200px) 100vw, 200px' }],
  ['class="round md:h-10"', true, { width: undefined }],
  ['style="height: 2em"', true, { width: undefined }],
  ['class="h-auto" style="line-height: 0"', true, { width: '1600' }],
  ['', { sizes: '40em' }, { sizes: '40em' }],
  ['sizes="9em" loading="eager"', { sizes: '40em' }, { sizes: '9em', loading: 'eager' }],
  ['fetchpriority="high"', true, { loading: undefined }],
])('the attributes %j with %j', async (attributes, option, wanted) => {
  const [, source, , image] = elements((await rewritten(`<img src="wide.jpg" ${attributes}>`, option)).html);
  for (const [name, value] of Object.entries(wanted)) expect(image[name], name).toBe(value);
  expect(source.sizes).toBe(image.sizes);
});

test("an author's <picture> is not wrapped in another, and the actions in an author's srcset get their files", async () => {
  const own = '<source srcset="wide.jpg?cropZoom=9,9&format=webp 9w,wide.jpg?cropZoom=18,18&format=webp 18w">';
  const { html } = await rewritten(`<picture>${own}<img src="wide.jpg"></picture>`);
  expect(html).toMatch(
    /^<picture><source srcset="\/_media\/\S+.webp 9w,\/_media\/\S+.webp 18w"><img [^>]*><\/picture>$/,
  );
});

test.each([
  '<img src="logo.svg">',
  '<img src="https://example.com/a.jpg?quality=80">',
  '<img src="made-later.jpg">',
  '<link rel="icon" href="wide.jpg"><link rel="stylesheet" href="wide.jpg?id=1">',
  '<a href="wide.jpg">x</a><a href="/posts.json?page=2">y</a>',
  '<p style="background: url(wide.jpg)">',
  '<img src="wide.jpg?sepia" vite-ignore>',
])('%s is unchanged', async (html) => {
  expect((await rewritten(html)).html).toBe(html);
});

test('an icon and a preloaded image take actions', async () => {
  const { html } = await rewritten(
    '<link rel="apple-touch-icon" href="wide.jpg?resize=9"><link rel="preload" as="image" imagesrcset="wide.jpg?resize=9 9w">',
  );
  expect(html.match(/"\/_media\/wide-\w+.jpg/g)).toHaveLength(2);
});

test('a bad option is named', () => {
  expect(() => responsiveOf({ responsive: { widths: ['wide'] } })).toThrow(/responsive.widths.0: .*number/);
  expect(() => responsiveOf({ responsve: true })).toThrow(/Did you mean responsive/);
  expect(() => responsiveOf({ responsive: { width: [9] } })).toThrow(/"width"/);
});
