import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { rewriteMarkdown } from '../../src/integrations/markdown-source.js';
import { Project } from '../../src/integrations/project.js';
import { png, quadrants } from '../support/pictures.js';
import { folder } from '../support/site.js';

const picture = await png(quadrants());
const top = folder({
  'site/a.png': picture,
  'site/b.png': picture,
  'site/b.png.meta.yaml': 'alt_text: B',
  'site/.theme/c.png': picture,
  'd.png': picture,
});
const root = join(top, 'site');
const project = new Project({ root, tops: [root], base: '/', building: false });
afterAll(() => project.close());

const file = join(root, 'page.md');
const rewritten = async (text) =>
  (await project.settled((onWarning) => rewriteMarkdown(text, project.pageOf(file), { file, onWarning })))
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
])('%j stays', async (text) => {
  expect(await rewritten(text)).toBe(text);
});

test('a fault has its file and line', async () => {
  await expect(rewritten('---\na: 1\n---\n\ntext\n![](no.png?sepia)')).rejects.toThrow(
    /page.md:6: There is no medium "no.png"/,
  );
});

test('a broken configuration is an error, and does not leave an import with actions to the tool', () => {
  const broken = folder({ 'config/gravure.yaml': 'images: { webp_quality: high }' });
  expect(() => new Project({ root: broken, tops: [], base: '/', building: true }).hasActions('sepia')).toThrow(
    /webp_quality/,
  );
});
