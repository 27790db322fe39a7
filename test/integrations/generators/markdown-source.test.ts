import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rewriteMarkdown } from '../../../src/integrations/generators/markdown-source.js';
import { png, quadrants } from '../../support/images.js';
import { projectIn } from '../../support/project.js';
import { folder, write } from '../../support/site.js';

const image = await png(quadrants());
const top = folder({
  'site/a.png': image,
  'site/b.png': image,
  'site/b.png.meta.yaml': 'alt_text: B',
  'site/.theme/c.png': image,
  'd.png': image,
});
const root = join(top, 'site');
const rewritten = async (text) =>
  (await projectIn(root).rewrite((page, reporting) => rewriteMarkdown(text, page, reporting)))
    .replace(/<img [^>]*width="(\d+)"[^>]*>/g, '[$1]')
    .replace(/-[\da-f]{16}/g, '');

test.each([
  [
    'x ![](a.png?resize=9 "a (title)") ![](b.png) ![](.theme/c.png?resize=8) ![](../d.png?resize=7)',
    'x [9] [120] [8] [7]',
  ],
  ['| a |\n| - |\n| ![](a.png?resize=9) |\n', '| a |\n| - |\n| [9] |\n'],
  ['> - x ![r][one]\r\n\r\n[one]: a.png?resize=9', '> - x [9]\r\n\r\n[one]: a.png?resize=9'],
  ['[![](a.png?resize=9)](a.png?sepia)', '[[9]](/_media/a.png)'],
  ['a\r\rx ![](a.png?resize=9)\r', 'a\r\rx [9]\r'],
  ['![x](a.png?resize=9){.wide #top width="5"} ![](a.png?resize=9){count}', '[5] [9]{count}'],
  ['x <img v-if="a" src="a.png?link&resize=9">', 'x <a v-if="a" href="/_media/a.png">[9]</a>'],
])('%j', async (text, wanted) => {
  expect(await rewritten(text)).toBe(wanted);
});

test.each([
  '![](a.png)',
  '![](a.png?url)',
  '```\n![](no.png?sepia)\n```',
  '    ![](no.png?sepia)',
  '``a ` ![](no.png?sepia)``',
  '\\![](x)',
  '---\na: ![](no.png?sepia)\n---\n',
  '[x](data.json)',
  '<Image src="no.png?sepia" /> <img :src="no.png?sepia:a">',
])('%j is unchanged', async (text) => {
  expect(await rewritten(text)).toBe(text);
});

test('an error has its file and line', async () => {
  const text = '---\na: 1\n---\n\ntext\n![](no.png?sepia)';
  write(root, { 'page.md': text });
  await expect(rewritten(text)).rejects.toThrow(/page.md:6: There is no media file "no.png"/);
});

test('default actions apply to a Markdown image, and not to a link or a tag', async () => {
  const site = folder({ 'a.png': image, 'config/gravure.yaml': 'images: { defaults: { resize: 30 } }' });
  const text = 'x ![](a.png) [a](a.png) <img src="a.png">';
  expect(await projectIn(site).rewrite((page, reporting) => rewriteMarkdown(text, page, reporting))).toMatch(
    /^x <img [^>]*width="30"[^>]*> \[a]\(a.png\) <img src="a.png">$/,
  );
});
