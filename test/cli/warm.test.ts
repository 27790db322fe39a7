import { describe, expect, test } from 'vitest';
import { jpeg, quadrants } from '../support/images.js';
import { run, serve } from '../support/processes.js';
import { folder, site } from '../support/site.js';

const photo = await jpeg(quadrants(600, 400));

describe('warm', () => {
  const files = {
    'a.jpg': photo,
    'index.md': '![](a.jpg?resize=200&derivatives=[100])\n![](a.jpg?resize=50&format=auto)',
  };

  test('renders what the pages refer to, in each format that can be negotiated', async () => {
    const [root, cache] = [folder(files), folder()];
    expect((await run(['warm', '--root', root, '--cache', cache])).out).toContain('5 rendered, 0 already cached');
    expect(await site({}, { root, cache }).tier('/a.jpg?resize=50&format=avif')).toBe('disk');
  });

  test('requests a list of URLs from a running server, and reports what fails', async () => {
    const server = await serve(folder(files));
    const input = '# list\r\nhttps://cdn.example/a.jpg?resize=9\r\n/none.jpg\r\n';
    const result = await run(['warm', '--urls', '-', '--through', server.address], { input });
    expect(result).toMatchObject({
      code: 1,
      out: expect.stringMatching(/1 rendered.*1 failed/),
      err: expect.stringContaining('404'),
    });
    expect(await server.tier('/a.jpg?resize=9')).toBe('memory');
  });
});

describe('warm with images.refine', () => {
  const files = {
    'a.jpg': photo,
    'index.md': '![](a.jpg?resize=200)',
    'config/gravure.yaml': 'images: { refine: true }',
  };

  test('makes finals in the cache folder', async () => {
    const [root, cache] = [folder(files), folder()];
    expect((await run(['warm', '--root', root, '--cache', cache])).out).toContain('1 rendered');
    const { headers } = await site({}, { root, cache }).get('/a.jpg?resize=200');
    expect([headers.get('x-gravure-render'), headers.get('x-gravure-cache')]).toEqual(['final', 'disk']);
  });

  test('waits until a running server has made them', async () => {
    const server = await serve(folder(files));
    await run(['warm', '--root', server.root, '--through', server.address]);
    expect(await server.header('/a.jpg?resize=200', 'x-gravure-render')).toBe('final');
  });
});
