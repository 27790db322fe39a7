import { expect, test } from 'vitest';
import { hugePng, longGif } from '../support/formats.js';
import { jpeg, quadrants } from '../support/images.js';
import { serve } from '../support/processes.js';
import { folder } from '../support/site.js';

const photo = await jpeg(quadrants());
const laughs = Array.from(
  { length: 30 },
  (_, level) => `l${level + 1}: &l${level + 1} [*l${level}, *l${level}, *l${level}]`,
);
const root = folder({
  'a.jpg': photo,
  'bomb.png': hugePng(16_000, 16_000),
  'large.png': hugePng(10_000, 10_000),
  'long.gif': longGif(10, 5000),
  'wide.gif': longGif(2000, 900),
  'vast.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="900000" height="900000"/>',
  'heavy.jpg': Buffer.concat([photo, Buffer.alloc(3e6)]),
  'laughs.jpg': photo,
  'laughs.jpg.meta.yaml': ['l0: &l0 [ha]', ...laughs].join('\n'),
  'wordy.jpg': photo,
  'wordy.jpg.meta.yaml': `title: ${'x'.repeat(1_100_000)}`,
});

// With this timeout, any job that reached a worker would be a 503. The heap is too small to expand the YAML aliases.
const server = await serve(root, {
  config: { limits: { render_seconds: 0.01, source_bytes: '2MB' } },
  env: { NODE_OPTIONS: '--max-old-space-size=96' },
});

test.each([
  ['/bomb.png?resize=100', 422, 'limits.source_pixels'],
  ['/a.jpg?watermark=bomb.png', 422, 'limits.source_pixels'],
  ['/long.gif?resize=5', 422, 'limits.frames'],
  ['/wide.gif?resize=5', 422, 'limits.source_pixels'],
  ['/heavy.jpg?resize=5', 422, 'limits.source_bytes'],
  ['/wide.gif?format=mp4', 422, 'limits.source_pixels'],
  ['/vast.svg?format=png', 400, '50 megapixels'],
  ['/a.jpg?forceResize=16384,1&format=webp', 400, '16383 pixels per side (the limit of WebP)'],
  ['/laughs.jpg', 422, 'laughs.jpg.meta.yaml:1: Excessive alias'],
  ['/wordy.jpg', 422, 'limits.sidecar_bytes'],
  ['/large.png?negate', 400, '50 megapixels'],
  ['/a.jpg?forceResize=16000,16000&resize=10', 400, '50 megapixels'],
  ['/a.jpg?forceResize=65501,1', 400, '65500 pixels per side'],
  ['/a.jpg?cropZoom=5000,5000&dpr=4', 400, 'dpr'],
  [`/a.jpg?${'rotate=45&'.repeat(30)}resize=10`, 400, 'rotate'],
  [`/a.jpg?${'negate&'.repeat(300)}`, 400, 'at most 32 actions'],
  ['/_gravure/info/a.jpg?derivatives=1,99999,1', 400, 'at most 64 widths'],
])('%s is rejected before any decoding', async (url, status, cause) => {
  expect(await server.json(url)).toMatchObject({ status, message: expect.stringContaining(cause) });
  expect(await server.header(url, 'server-timing')).not.toContain('render');
});
