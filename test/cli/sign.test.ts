import { expect, test } from 'vitest';
import { png, quadrants } from '../support/pictures.js';
import { run } from '../support/processes.js';
import { site } from '../support/site.js';

test('signs for the site that the path names below the base URL', async () => {
  const { root, status } = site({
    'config/gravure.yaml': 'base_url: /media\nsites: { by: path }\nsecurity: { secret: s }',
    'env/shop/a.png': await png(quadrants()),
  });
  const { out } = await run(['sign', '/media/shop/a.png?resize=9', '--root', root]);
  expect(await status(out.trim().replace('/media', ''))).toBe(200);
});
