// Draws the images in test-media/ and the built-in icons in assets/. The video needs ffmpeg.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { lake } from './media/lake.mjs';
import { pdf } from './media/pdf.mjs';
import { people } from './media/people.mjs';

function at(path) {
  const file = join(import.meta.dirname, '..', path);
  mkdirSync(dirname(file), { recursive: true });
  return file;
}

const svg = (width, height, body) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${body}</svg>\n`;
const draw = (...parts) => sharp(Buffer.from(svg(...parts)));

const scene = await sharp(Buffer.from(lake())).png().toBuffer();
await sharp(scene).jpeg({ quality: 88, chromaSubsampling: '4:4:4' }).toFile(at('test-media/lake.jpg'));
await sharp(scene)
  .extract({ left: 560, top: 660, width: 600, height: 400 })
  .jpeg({ quality: 88 })
  .toFile(at('test-media/boat@2x.jpg'));

await people(1200, 900, [
  { x: 130, y: 190, size: 92, look: 1, tilt: -6 },
  { x: 520, y: 160, size: 96, look: 0, tilt: 4 },
  { x: 320, y: 200, size: 120, look: 3 },
  { x: 710, y: 205, size: 92, look: 2, tilt: 9 },
])
  .jpeg({ quality: 88 })
  .toFile(at('test-media/friends.jpg'));

const emblem = (colour) =>
  `<g fill="none" stroke="${colour}" stroke-width="14" stroke-linecap="round" stroke-linejoin="round"><circle cx="120" cy="120" r="104"/><path d="M38 166l52-66 38 44 24-24 50 46"/><circle cx="156" cy="76" r="13"/></g>`;
writeFileSync(at('test-media/emblem.svg'), svg(240, 240, emblem('#5a4a96')));
for (const path of ['test-media/images/mark.png', 'assets/images/watermark.png']) {
  await draw(240, 240, `<g opacity=".8">${emblem('#fff')}</g>`)
    .png({ palette: true })
    .toFile(at(path));
}

const frames = Array.from({ length: 12 }, (_, index) => {
  const angle = (index * Math.PI) / 6;
  const moon = `<circle cx="${90 + 52 * Math.cos(angle)}" cy="${60 + 36 * Math.sin(angle)}" r="9" fill="#fff1dc"/>`;
  return draw(
    180,
    120,
    `<path d="M0 0h180v120H0z" fill="#1f2f6b"/><circle cx="90" cy="60" r="20" fill="#e8523f"/>${moon}`,
  )
    .png()
    .toBuffer();
});
await sharp(await Promise.all(frames), { join: { animated: true } })
  .gif({ delay: frames.map(() => 100), colours: 16 })
  .toFile(at('test-media/orbit.gif'));

writeFileSync(
  at('test-media/report.pdf'),
  pdf([
    [0.12, 0.18, 0.42],
    [0.91, 0.32, 0.25],
  ]),
);

const ffmpeg = (...args) => execFileSync('ffmpeg', ['-v', 'error', '-y', ...args]);
const pan = [
  '-vf',
  "crop=960:540:'t*400':380,scale=320:180",
  '-pix_fmt',
  'yuv420p',
  '-crf',
  '30',
  '-movflags',
  '+faststart',
];
ffmpeg(
  '-loop',
  '1',
  '-framerate',
  '12',
  '-t',
  '2',
  '-i',
  at('test-media/lake.jpg'),
  ...pan,
  '-bitexact',
  at('test-media/pan.mp4'),
);
ffmpeg('-f', 'lavfi', '-i', 'sine=440:d=0.5', '-b:a', '32k', '-bitexact', at('test-media/tone.mp3'));

const ICONS = {
  image:
    '<rect x="140" y="100" width="200" height="160" rx="14"/><path d="M144 232l56-60 44 44 30-28 62 52"/><circle cx="290" cy="142" r="10"/>',
  video: '<rect x="135" y="105" width="210" height="150" rx="22"/><path d="M220 148l56 32-56 32z"/>',
  audio: '<path d="M208 238V118l104-20v120"/><circle cx="184" cy="238" r="24"/><circle cx="288" cy="218" r="24"/>',
  file: '<path d="M174 92h86l48 48v128H174zM258 94v48h48M206 186h70M206 224h70"/>',
};
for (const [name, shape] of Object.entries(ICONS)) {
  const lines = `<g fill="none" stroke="#5a4a96" stroke-width="12" stroke-linecap="round" stroke-linejoin="round">${shape}</g>`;
  await draw(480, 360, `<path d="M0 0h480v360H0z" fill="#ece9f5"/>${lines}`)
    .png({ colours: 16 })
    .toFile(at(`assets/images/media/thumb-${name}.png`));
}
