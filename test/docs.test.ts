// Runs the examples of each page in order, in a copy of the demo's folder.
import { createHmac } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { generatedFiles } from '../scripts/generate/files.mjs';
import { COMMAND, must } from './support/processes.js';
import { candidates, elements, folder, PROJECT, site, write } from './support/site.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(PROJECT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const blocksOf = (page) => new MarkdownIt().parse(read(page), {}).filter(({ type }) => type === 'fence');

function demo() {
  const root = folder({ 'node_modules/.keep': '' });
  cpSync(join(PROJECT, 'test-media'), root, { recursive: true });
  cpSync(join(PROJECT, 'test-media'), join(root, 'media'), { recursive: true });
  symlinkSync(PROJECT, join(root, 'node_modules/gravure'));
  for (const name of readdirSync(join(PROJECT, 'node_modules')))
    symlinkSync(join(PROJECT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

async function runMarkup(root, as, text, next) {
  const { gravure, bytes } = site({}, { root });
  const html = await gravure.render(text, { as, strict: true });
  const urls = elements(html).flatMap(({ src, href, srcset }) => [src, href, candidates(srcset)[0]?.url]);
  for (const url of urls.filter(Boolean)) await bytes(url);
  if (next?.info === 'html output') expect(html.replace(/v=[\da-f]{12}/g, 'v=…')).toBe(next.content);
  else expect(urls.filter(Boolean).join()).toMatch(/v=[\da-f]{12}/);
}

async function runBlock(cwd, { info, content }, next) {
  const file = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(content)?.[1];
  if (file) return write(cwd, { [file]: content });
  if (['markdown', 'twig', 'html'].includes(info)) return runMarkup(cwd, info, content, next);
  if (info === 'js') return must(process.execPath, ['--input-type=module', '-e', content], { cwd });
  const commands = content
    .split('\n')
    .filter((line) => info === 'sh' && /^([A-Z_]+=\S+ )*gravure (?!serve)/.test(line));
  for (const line of commands)
    await must('sh', ['-c', `gravure() { "$0" '${COMMAND}' "$@"; }; set -a; ${line}`, process.execPath], { cwd });
}

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the examples in %s run', async (page) => {
  const [root, blocks] = [demo(), blocksOf(page)];
  for (const [index, block] of blocks.entries()) await runBlock(root, block, blocks[index + 1]);
  expect(site({}, { root }).gravure.media['lake.jpg'].html()).toContain('<img');
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const links = elements(new MarkdownIt({ html: true }).render(read(page))).flatMap(
    ({ href, src }) => href ?? src ?? [],
  );
  const leads = (link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    const headings = () =>
      read(target)
        .match(/(?<=^#+ ).*/gm)
        .map((title) => title.toLowerCase().replaceAll(' ', '-'));
    return existsSync(join(PROJECT, target)) && (!anchor || headings().includes(anchor));
  };
  expect(links.filter((link) => !/^https?:/.test(link) && !leads(link))).toEqual([]);
});

test('the test vectors for signatures hold', () => {
  const vectors = [
    ...read('docs/security.md').matchAll(/^\|(?: `(.*?)`)? \| `(\/.*?)` \| `(.*?)` \| `(\w{32})` \|$/gm),
  ];
  const { gravure } = site({ 'env/shop.example/x': '' }, { config: { security: { secret: 'correct-horse' } } });
  expect(vectors).toHaveLength(3);
  for (const [, env, url, text, sig] of vectors) {
    expect(gravure.view({ env }).sign(url)).toBe(`${url}&sig=${sig}`);
    expect(createHmac('sha256', 'correct-horse').update(text.replaceAll('\\n', '\n')).digest('hex').slice(0, 32)).toBe(
      sig,
    );
  }
});

test('the generated files are what npm run generate would write', () => {
  for (const [path, text] of Object.entries(generatedFiles())) expect(read(path), path).toBe(text);
});
