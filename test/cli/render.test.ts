import { describe, expect, test } from 'vitest';
import { jpeg, quadrants } from '../support/images.js';
import { run } from '../support/processes.js';
import { find, folder } from '../support/site.js';
import { SAVED_AS } from '../support/text.js';

const photo = await jpeg(quadrants(600, 400));

describe('render', () => {
  const cwd = folder({ 'blog/a.jpg': photo, 'blog/post.md': '---\ntitle: x\n---\n![](a.jpg)\n![](none.jpg)' });

  test('warns on standard error with file and line, and fails if strict', async () => {
    const warning = 'blog/post.md:5: There is no media file "none.jpg"\n';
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
