import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pdf } from '../../scripts/media/pdf.mjs';
import { animation, BLUE, expectColour, GREEN, jpeg, RED, solid } from '../support/images.js';
import { must, serve } from '../support/processes.js';
import { elements, eventually, find, folder, PROJECT, plain, site, write } from '../support/site.js';
import { isAlive } from '../support/trouble.js';

const root = folder({
  'move.gif': await animation('gif', [RED, GREEN, BLUE], { width: 61, height: 41, delay: [500, 500, 500] }),
  'report.pdf': pdf([
    [1, 0, 0],
    [0, 0, 1],
  ]),
  'broken.pdf': '%PDF-1.4 nothing',
  'a b.jpg': await jpeg(solid(RED, 600, 400)),
});
const ffmpeg = (...args) => must('ffmpeg', ['-v', 'error', ...args], { cwd: root });
await ffmpeg('-i', 'move.gif', '-vf', 'scale=120:80,fps=10', '-pix_fmt', 'yuv420p', 'clip.mp4');
write(root, {
  '-odd: name.mp4': readFileSync(join(root, 'clip.mp4')),
  'config/secret.mp4': readFileSync(join(root, 'clip.mp4')),
});
const { gravure, image, json, bytes, tier } = site({}, { root });

describe('ffmpeg', () => {
  test('returns the frame at a given time, and image actions apply to it', async () => {
    const made = await image('/clip.mp4?frame=0.7&cropZoom=30,30&negate');
    expect([made.format, made.size]).toEqual(['jpeg', [30, 30]]);
    expectColour(
      made.at(9, 9),
      GREEN.map((value) => 255 - value),
      16,
    );
    expectColour((await image('/-odd:%20name.mp4?frame=1.2')).at(9, 9), BLUE, 16);
    expect(await tier('/clip.mp4?frame=0.7&cropZoom=30,30&negate')).toBe('memory');
    expect(await json('/clip.mp4?frame=99')).toMatchObject({ status: 400, action: 'frame' });
  });

  test('makes the automatic poster and thumbnail, whose size markup does not guess', async () => {
    const clip = gravure.media['clip.mp4'];
    expectColour((await image(find(clip.html(), 'video').poster)).at(9, 9), RED, 16);
    expect(find(clip.display('thumbnail').html()).width).toBeUndefined();
    expect(find(clip.display('thumbnail').cropZoom(20, 10).html()).width).toBe('20');
  });

  test('makes a looping video of a GIF', async () => {
    const html = gravure.media['move.gif'].format('mp4').html();
    expect(find(html, 'video')).toMatchObject({
      autoplay: '',
      loop: '',
      muted: '',
      playsinline: '',
      width: '62',
      height: '42',
    });
    write(root, { 'made.mp4': await bytes(find(html, 'source').src) });
    const last = await image('/made.mp4?frame=1.2');
    expect(last.size).toEqual([62, 42]);
    expectColour(last.at(9, 9), BLUE, 16);
  });

  const frameOf = async (name, source, args) => {
    await must('ffmpeg', [
      '-v',
      'error',
      '-f',
      'lavfi',
      '-i',
      source,
      '-frames:v',
      '2',
      ...args.split(' '),
      join(root, name),
    ]);
    return (await image(`/${name}?frame=0&format=png`)).at(9, 9);
  };

  test.each([
    ['untagged HD as BT.709', 'hd.mp4', '1280x720', '-vf scale=out_color_matrix=bt709 -pix_fmt yuv420p'],
    ['untagged SD as BT.601', 'sd.mp4', '320x240', '-vf scale=out_color_matrix=bt601 -pix_fmt yuv420p'],
    [
      'HD by its tag',
      'tag.mp4',
      '1280x720',
      '-vf scale=out_color_matrix=bt601 -pix_fmt yuv420p -colorspace smpte170m -color_trc bt709',
    ],
  ])('reads %s', async (_, name, size, args) => {
    expectColour(await frameOf(name, `color=0x1ec83c:${size},format=rgb24`, args), GREEN, 4);
  });

  test.each([
    ['a.webm', '-c:v libvpx-vp9 -pix_fmt yuva420p'],
    ['a.mov', '-c:v prores_ks -pix_fmt yuva444p10le'],
  ])('keeps the alpha of %s', async (name, args) => {
    expectColour(await frameOf(name, 'color=0x1ec83c@0.5:64x64,format=rgba', args), [...GREEN, 128], 5);
  });

  test.each(['arib-std-b67', 'smpte2084'])('tone-maps %s, so that a colour stays strong', async (transfer) => {
    const convert = `zscale=tin=iec61966-2-1:pin=bt709:t=${transfer}:p=bt2020:m=bt2020nc:npl=203`;
    const [r, g, b] = await frameOf(
      `${transfer}.mp4`,
      'color=0x283cdc:64x64,format=gbrp',
      `-vf ${convert} -pix_fmt yuv420p10le -c:v libx265 -x265-params log-level=none`,
    );
    expect([b > 120, b > 2.5 * g, g > r]).toEqual([true, true, true]);
  });

  test('tags the colour space of the MP4 that it writes, and the colours survive a round trip', async () => {
    write(root, { 'made.mp4': await bytes('/move.gif?format=mp4') });
    const said = await must('ffprobe', [
      '-v',
      'error',
      '-show_entries',
      'stream=color_space,color_primaries,color_transfer',
      '-of',
      'csv',
      join(root, 'made.mp4'),
    ]);
    expect(said).toContain('bt709,iec61966-2-1,bt709');
    expectColour((await image('/made.mp4?frame=0&format=png')).at(9, 9), RED, 4);
  });

  test('shows each frame of an MP4 for its delay, the last one too', async () => {
    write(root, { 'pause.gif': await animation('gif', [RED, GREEN, BLUE], { delay: [40, 0, 2500] }) });
    write(root, { 'paused.mp4': await bytes('/pause.gif?format=mp4') });
    const probing = '-v error -show_entries format=duration -of csv=p=0 paused.mp4'.split(' ');
    expect(Number(await must('ffprobe', probing, { cwd: root }))).toBeCloseTo(2.64, 1);
    expectColour((await image('/paused.mp4?frame=0.08&format=png')).at(9, 9), GREEN, 6);
    expectColour((await image('/paused.mp4?frame=2.5&format=png')).at(9, 9), BLUE, 6);
  });

  test('makes no partial MP4 from a garbled GIF', async () => {
    const gif = await animation('gif', [RED, GREEN, BLUE]);
    write(root, { 'garbled.gif': gif.fill(0xff, gif.length - 20, gif.length - 6) });
    expect(await json('/garbled.gif?format=mp4')).toMatchObject({ status: 422, error: 'bad_source' });
  });

  test('follows no playlist to another file', async () => {
    write(root, { 'list.mp4': 'ffconcat version 1.0\nfile config/secret.mp4\n' });
    await ffmpeg('-i', 'list.mp4', '-f', 'null', '-');
    expect((await json('/list.mp4?frame=0')).status).toBe(422);
  });

  test("counts towards its worker's memory", async () => {
    const bin = folder({
      ffmpeg: `#!${process.execPath}\nconst kept = Buffer.alloc(600e6, 1); setTimeout(() => kept, 20_000);`,
    });
    chmodSync(join(bin, 'ffmpeg'), 0o755);
    const env = { PATH: `${bin}:${process.env.PATH}` };
    const { json } = await serve(folder({ 'a.mp4': 'video' }), { env, config: { pool: { memory: '400MB' } } });
    expect(await json('/a.mp4?frame=0')).toMatchObject({ status: 422, error: 'out_of_memory' });
  });

  test('is killed with its worker at the deadline', async () => {
    const bin = folder({ ffmpeg: '#!/bin/sh\necho $$ > "$0.pid"\nexec sleep 60\n' });
    await must('chmod', ['+x', join(bin, 'ffmpeg')]);
    const server = await serve(root, {
      config: { limits: { render_seconds: 3 } },
      env: { PATH: `${bin}:${process.env.PATH}` },
    });
    expect(await server.status('/clip.mp4?frame=0')).toBe(503);
    await eventually(() => expect(isAlive(Number(readFileSync(join(bin, 'ffmpeg.pid'), 'utf8')))).toBe(false));
  });
});

describe('pdftoppm', () => {
  test('renders a page as an image, and the first page as the thumbnail', async () => {
    const made = await image('/report.pdf?page=2&resize=150');
    expect(made.size).toEqual([150, 200]);
    expectColour(made.at(75, 150), [0, 0, 255]);
    expect(plain(find(gravure.media['report.pdf'].link().html()).src)).toBe('/report.pdf?page');
  });

  test('reports the cause of an error', async () => {
    expect(await json('/report.pdf?page=3')).toMatchObject({ status: 400, accepted: 'a page from 1 to 2' });
    expect((await json('/broken.pdf?page=1')).status).toBe(422);
  });
});

test('the PHP example gets signed markup that the origin renders', async () => {
  const server = await serve(root, { config: { security: { secret: 's', api_token: 't' } } });
  const php = (token) =>
    must('php', [join(PROJECT, 'examples/media.php'), server.address, 'a b.jpg'], { env: { GRAVURE_TOKEN: token } });
  const images = elements(await php('t')).filter(({ tag }) => tag === 'img');
  expect(await Promise.all(images.map(async ({ src }) => (await server.image(src)).width))).toEqual([300, 100]);
  await expect(php('wrong')).rejects.toThrow(/bearer token/);
});
