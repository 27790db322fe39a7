import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import rehypeStringify from 'rehype-stringify';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { describe, expect, test } from 'vitest';
import gravureMarkdown from '../../../src/integrations/markdown-it.js';
import rehypeGravure from '../../../src/integrations/rehype.js';
import { themedSite } from '../../support/grav.js';
import { jpeg, quadrants } from '../../support/images.js';
import { elements, find, plain, site } from '../../support/site.js';

const photo = await jpeg(quadrants(600, 400));
const { root, gravure, image } = site({
  'pages/01.blog/01.post/a.jpg': photo,
  'pages/01.blog/01.post/my café.jpg': photo,
  'pages/01.blog/01.post/clip.mp4': 'video',
  'pages/01.blog/01.post/paper.pdf': '%PDF',
  'pages/01.blog/02.other/b.jpg': photo,
  'images/c.jpg': photo,
});
const path = join(root, 'pages/01.blog/01.post/item.md');

const ENGINES = {
  'markdown-it': async (text, options) =>
    new MarkdownIt({ html: true }).use(gravureMarkdown, { gravure, ...options }).render(text, { path }),
  rehype: async (value, options) =>
    String(
      await unified()
        .use(remarkParse)
        .use(remarkRehype, { allowDangerousHtml: true })
        .use(rehypeGravure, { gravure, ...options })
        .use(rehypeStringify, { allowDangerousHtml: true })
        .process({ value, path }),
    ),
};

describe.each(Object.entries(ENGINES))('%s', (_, render) => {
  test.each([
    '![](a.jpg?resize=60)',
    '![][ref]\n\n[ref]: ./a.jpg?resize=60',
    '![](<my café.jpg?resize=60>)',
    '![](my%20caf%C3%A9.jpg?sepia&amp;resize=60)',
    '![](../02.other/b.jpg?resize=60)',
    '![](../other/b.jpg?resize=60)',
    '![](/blog/other/b.jpg?resize=60)',
    '![](image://c.jpg?resize=60)',
    '[![](a.jpg?resize=60)](https://example.com)',
    '<img src="a.jpg?resize=60">',
  ])('finds %s', async (text) => {
    const { src, width } = find(await render(text));
    expect([width, (await image(src)).width]).toEqual(['60', 60]);
  });

  test('keeps alt text and title as text, and returns the full markup', async () => {
    const html = await render('![A *"b"* \\<c>](a.jpg?derivatives=[100]&classes=x&picture \'T & "t"\')');
    expect(elements(html).map(({ tag }) => tag)).toEqual(['p', 'picture', 'source', 'source', 'img']);
    expect(find(html)).toMatchObject({
      alt: 'A "b" <c>',
      title: 'T & "t"',
      class: 'x',
      srcset: expect.stringContaining('100w'),
    });
  });

  test('makes players, and points links to media', async () => {
    const html = await render('![](clip.mp4?loop) [read](paper.pdf#page=2) [next](../other)');
    expect(find(html, 'video').loop).toBe('');
    const links = elements(html).flatMap(({ href }) => (href ? plain(href) : []));
    expect(links).toEqual(['/blog/post/paper.pdf#page=2', '../other']);
  });

  test('leaves remote images and code alone', async () => {
    const html = await render('![](https://example.com/a.jpg?resize=60) `![](a.jpg)`\n\n```\n<img src="a.jpg">\n```');
    expect(find(html).src).toBe('https://example.com/a.jpg?resize=60');
    expect(html).not.toContain('/blog/');
  });

  test('warns with file and line and renders the rest, or fails if strict', async () => {
    const [text, warnings] = ['# T\n\none\n![](none.jpg)\n\n![](a.jpg?resize=x)\n\n![](a.jpg)', []];
    expect(await render(text, { onWarning: (warning) => warnings.push(warning) })).toContain('width="600"');
    expect(warnings).toEqual([
      { file: path, line: 4, message: 'There is no media file "none.jpg"' },
      { file: path, line: 6, message: expect.stringContaining('resize: expected') },
    ]);
    await expect(render(text, { strict: true })).rejects.toThrow(/item.md:4/);
  });
});

test("markdown-it takes the page from Eleventy's data, whatever else its front matter holds", () => {
  const data = { page: { inputPath: path }, path: '/elsewhere', line: 'blue' };
  const md = new MarkdownIt().use(gravureMarkdown, { gravure, strict: true });
  expect(plain(find(md.render('![](a.jpg)', data)).src)).toBe('/blog/post/a.jpg');
});

test('an image inside raw HTML is a warning, unless it is parsed or is in code', async () => {
  const { render } = themedSite();
  expect((await render('<div>\n![](z.png)\n<code>![](b.png)</code>\n</div>', 'markdown')).warnings).toEqual([
    expect.stringMatching(/^2: .*"z.png" is not parsed/),
  ]);
  expect(await render('<div markdown="1">\n![](z.png)\n</div>', 'markdown')).toEqual({
    text: expect.stringContaining('width="48"'),
    warnings: [],
  });
  expect(await render('[prism]\n<?php\n\n![](no.png)\n[/prism]\n\n<?php\n\n![](z.png)', 'markdown')).toEqual({
    text: expect.stringContaining('width="48"'),
    warnings: [],
  });
});
