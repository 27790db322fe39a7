import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { png, solid } from '../support/images.js';
import { describedPhoto } from '../support/metadata.js';
import { run } from '../support/processes.js';
import { folder, site } from '../support/site.js';

const grey = await png(solid([100, 100, 100], 200, 100));

test('meta starts a sidecar from the EXIF data, and overwrites no sidecar', async () => {
  const cwd = folder({
    'a.jpg': await describedPhoto(),
    'b.png': grey,
    'b.png.meta.yml': 'mine: 1',
    'c@2x.png': grey,
    'c.png.meta.yaml': '',
  });
  const { out, code } = await run(['meta', 'a.jpg', 'b.png', 'c@2x.png'], { cwd });
  expect([code, out]).toEqual([0, 'wrote a.jpg.meta.yaml\nkept b.png.meta.yml\nkept c.png.meta.yaml\n']);
  expect(readFileSync(join(cwd, 'b.png.meta.yml'), 'utf8')).toBe('mine: 1');
  expect(site({}, { root: cwd }).gravure.media['a.jpg'].meta.alt_text).toBe('A grey: wall');
});
