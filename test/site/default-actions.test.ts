// The actions in `images.defaults`.
import { expect, test } from 'vitest';
import { animation, png, RED, solid } from '../support/images.js';
import { elements, find, plain, site } from '../support/site.js';

const source = await png(solid(RED, 80, 40));
const gif = await animation('gif', [RED, RED]);
const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40"/>';
const withDefaults = (yaml, file = 'system', options = {}) =>
  site(
    {
      'a.png': source,
      'a.gif': gif,
      'a.svg': svg,
      [`config/${file}.yaml`]: `presets: { small: cropResize=8 }\nimages:\n  defaults: ${yaml}`,
    },
    options,
  );
const { gravure, get, image } = withDefaults("{ cropResize: '40,40', rotate: 90, negate: , classes: shot }");
const urlsIn = (html) => elements(html).flatMap(({ src, href }) => src ?? href ?? []);

test.each([
  ['![](a.png)', 'cropResize=40,40&rotate=90&negate', [20, 40]],
  ['![](a.png?forceResize=20,80)', 'forceResize=20,80&cropResize=40,40&rotate=90&negate', [40, 10]],
  ['![](a.png?rotate=180&cropResize=60,60)', 'rotate=180&cropResize=60,60&negate', [60, 30]],
  ['![](a.png?preset=small)', 'preset=small&rotate=90&negate', [4, 8]],
])('%s gets the default actions that it does not name, after its own', async (text, query, size) => {
  const html = await gravure.render(text);
  const { src, ...attributes } = find(html);
  expect(plain(src)).toBe(`/a.png?${query}`);
  expect(attributes).toEqual({ tag: 'img', alt: '', class: 'shot', width: `${size[0]}`, height: `${size[1]}` });
  const result = await image(src);
  expect([result.size, result.at(0, 0).slice(0, 3)]).toEqual([size, [35, 225, 225]]);
  const rewritten = await get('/_gravure/rewrite?as=markdown', {}, { method: 'POST', body: text });
  expect(await rewritten.text()).toBe(html);
});

test('HTML, links, Twig and the target of a lightbox keep the URL that they have without defaults', async () => {
  const text = `---\nprocess: { twig: true }\n---\n<img src="a.png"> [a](a.png) {{ page.media['a.png'].html }} ![](a.png?link)`;
  const urls = urlsIn(await gravure.render(text));
  expect(plain(urls.pop())).toContain('negate');
  expect(urls).toEqual(Array(4).fill(withDefaults('{}').gravure.media['a.png'].url()));
});

test('a GIF and an SVG stay as they are', async () => {
  const html = await withDefaults('{ format: jpg, sepia: 1, classes: shot }').gravure.render('![](a.gif) ![](a.svg)');
  const images = elements(html).filter(({ tag }) => tag === 'img');
  expect(images.map((each) => `${plain(each.src)} ${each.class}`)).toEqual(['/a.gif shot', '/a.svg shot']);
});

test("an invalid default action is a warning in Grav's file, and an error in Gravure's or for a watermark", async () => {
  const warnings = [];
  const lenient = withDefaults('{ fill: red, sepia: true }', 'system', { onWarning: (each) => warnings.push(each) });
  expect(warnings).toEqual([{ message: expect.stringMatching(/system.yaml:3: images.defaults.fill: .*is ignored/) }]);
  expect(plain(find(await lenient.gravure.render('![](a.png)')).src)).toBe('/a.png?sepia');
  expect(() => withDefaults('{ lodaing: lazy }', 'gravure')).toThrow(/gravure.yaml:3: .*Did you mean loading/);
  expect(() => withDefaults("{ watermark: 'a.png,nowhere' }")).toThrow(/images.defaults.watermark/);
});
