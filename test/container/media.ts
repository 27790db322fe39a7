// The folder that the containers serve.
import { chmodSync } from 'node:fs';
import { pdf } from '../../scripts/media/pdf.mjs';
import { people } from '../../scripts/media/people.mjs';
import { animation, BLUE, GREEN, jpeg, png, quadrants, RED } from '../support/images.js';
import { must } from '../support/processes.js';
import { folder } from '../support/site.js';

/** Quadrants with grain, so that file size and encoding time are like those of a photograph. */
function grainy(width, height) {
  const noise = { type: 'gaussian', mean: 128, sigma: 6 };
  const grain = { create: { width, height, channels: 3, background: 'grey', noise } };
  return quadrants(width, height)
    .composite([{ input: grain, blend: 'hard-light' }])
    .removeAlpha();
}

export async function makeMedia() {
  const root = folder({
    'small.jpg': await jpeg(quadrants(600, 400)),
    'large.jpg': await jpeg(grainy(6000, 4000)),
    'progressive.jpg': await grainy(4200, 2800).jpeg({ progressive: true }).toBuffer(),
    'large.png': await png(grainy(3000, 2000)),
    'flat.png': await png(quadrants(3000, 2000)),
    'person.png': await png(people(600, 400, [{ x: 520, y: 90, size: 60 }])),
    'colours.gif': await animation('gif', [RED, GREEN, BLUE], { delay: [500, 500, 500] }),
    'report.pdf': pdf([
      [1, 0, 0],
      [0, 0, 1],
    ]),
  });
  const make = (program, args) => must(program, args.split(' '), { cwd: root });
  await make('heif-enc', '-q 80 -p preset=ultrafast flat.png -o photo.heic');
  await make('ffmpeg', '-i colours.gif -vf scale=1920:1080:out_color_matrix=bt709,fps=10 -pix_fmt yuv420p clip.mp4');
  // The container's user does not own the folder.
  chmodSync(root, 0o755);
  return root;
}
