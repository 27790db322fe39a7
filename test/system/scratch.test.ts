// The temporary files of ffmpeg and heif-convert.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { later } from '../support/cleanup.js';
import { animation, BLUE, expectColour, png, RED, solid, textured } from '../support/images.js';
import { must, serve } from '../support/processes.js';
import { eventually, filesIn, folder } from '../support/site.js';

const root = folder({ 'a.png': await png(textured(1200, 900)), 'a.gif': await animation('gif', [RED, BLUE]) });
await must('heif-enc', ['-q', '60', 'a.png', '-o', 'a.heic'], { cwd: root });
const [HEIC, MP4] = ['/a.heic?resize=300', '/a.gif?format=mp4'];

async function expectBothRendered(server) {
  expect(await server.header(HEIC, 'server-timing')).toContain('route;desc=native');
  expect((await server.image(HEIC)).size).toEqual([300, 225]);
  expect((await server.bytes(MP4)).toString('latin1', 4, 8)).toBe('ftyp');
}

test('a folder that cannot be written is skipped, and shows in health without its path until it is fixed', async () => {
  const top = folder({ file: '' });
  const server = await serve(root, { env: { TMPDIR: join(top, 'file/tmp') } });
  expect((await server.health()).problems).toEqual(['The temporary folder cannot be written (ENOTDIR)']);
  rmSync(join(top, 'file'));
  expect((await server.health()).status).toBe('ok');
  await expectBothRendered(await serve(root, { env: { TMPDIR: '/dev/null/tmp' } }));
});

// Mounting needs root, which CI has. The 4k folder is full from the start, and the 1m one fills up during a render.
test.runIf(process.getuid() === 0).each(['4k', '1m'])('a folder that fills up at %s is skipped', async (size) => {
  const tmp = folder();
  await must('mount', ['-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs', tmp]);
  later(() => must('umount', ['-l', tmp]));
  if (size === '4k') await must('sh', ['-c', 'echo > full'], { cwd: tmp });
  const server = await serve(root, { config: { cache: { tmp_path: tmp } } });
  await expectBothRendered(server);
  expect((await server.health()).problems).toEqual(['The temporary folder cannot be written (ENOSPC)']);
});

test('with no folder at all, a HEIC is decoded in memory, and an MP4 is a 503 that names no path', async () => {
  const server = await serve(root, { env: { TMPDIR: '/dev/null/tmp' }, config: { cache: { disk: 0 } } });
  expect((await server.image(HEIC)).size).toEqual([300, 225]);
  expect(await server.json(MP4)).toEqual({
    status: 503,
    error: 'unavailable',
    message: 'No temporary folder can be written (ENOTDIR)',
  });
});

test('a WebP of 36 megapixels needs no folder', async () => {
  const large = folder({ 'a.webp': await solid(RED, 6000, 6000).webp({ effort: 0 }).toBuffer() });
  const server = await serve(large, { env: { TMPDIR: '/dev/null/tmp' } });
  expectColour((await server.image('/a.webp?resize=100')).at(50, 50), RED);
});

test.each(['worker', 'server'])('a %s that is killed while a program runs leaves no files', async (victim) => {
  const [tmp, bin] = [folder(), folder({ 'heif-convert': '#!/bin/sh\nexec sleep 100\n' })];
  await must('chmod', ['+x', join(bin, 'heif-convert')]);
  const env = { PATH: `${bin}:${process.env.PATH}` };
  const server = await serve(root, { env, config: { cache: { tmp_path: tmp }, pool: { workers: 1 } } });
  const { workers } = await server.health();
  server.status(HEIC).catch(() => undefined);
  const [copy] = await eventually(() => {
    expect(readFileSync(`/proc/${workers[0]}/task/${workers[0]}/children`, 'utf8')).not.toBe('');
    expect(filesIn(tmp)).toHaveLength(1);
    return readdirSync(tmp);
  });
  process.kill(victim === 'worker' ? workers[0] : server.child.pid, 'SIGKILL');
  await eventually(() => expect(readdirSync(tmp)).not.toContain(copy));
});
