// Takes the README's screenshot of the playground. It needs chromium and ffmpeg.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { createGravure } from '../dist/index.js';
import { launchChromium } from '../test/support/chromium.mjs';

const project = join(import.meta.dirname, '..');
const [target = join(project, 'docs/playground.png'), width = 1280, height = 920] = process.argv.slice(2);
const cache = mkdtempSync(join(tmpdir(), 'gravure-'));
const gravure = createGravure({ root: join(project, 'test-media'), cache, config: { server: { playground: true } } });
const server = createServer(gravure.handler).listen(0, '127.0.0.1');
await once(server, 'listening');

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: Number(width), height: Number(height) } });
const state = 'file=friends.jpg?focus=faces&cropZoom=420,180&format=webp';
await page.goto(`http://127.0.0.1:${server.address().port}/_gravure/#${state}`, { waitUntil: 'networkidle' });
await page.locator('#score:not(:empty)').waitFor();
await sharp(await page.screenshot())
  .png({ palette: true })
  .toFile(target);

await browser.close();
server.close();
await gravure.close();
rmSync(cache, { recursive: true });
