import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FAMILIES } from '../../build/actions/catalogue.js';
import { usageOf } from '../../build/actions/parse.js';
import { createGravure } from '../../dist/index.js';

const ROOT = join(import.meta.dirname, '../../test-media');
/** What the examples start from, where that is not the small lake. */
const STARTS = { frame: ['pan.mp4', ''], page: ['report.pdf', 'cropResize=200,200'], cropFace: ['friends.jpg', ''] };
const SMALL = 'cropResize=300,200';

const shows = (definition) => !definition.present;

function mediumFor(gravure, { name, example }) {
  const [file, after] = STARTS[name] ?? [];
  return file ? gravure.media[file].with(`${example}&${after}`) : gravure.media['lake.jpg'].with(`${SMALL}&${example}`);
}

function pictureName({ name, example }) {
  return `${name}.${/format=(\w+)/.exec(example)?.[1] ?? 'jpg'}`;
}

function argumentsOf({ params }) {
  const lines = params.map(
    ({ name, accepts, fallback }) =>
      `\`${name}\`: ${accepts}${(fallback ?? '') === '' ? '' : ` (default ${fallback})`}`,
  );
  return lines.map((line) => `<br>${line}`).join('');
}

function row(definition) {
  const { aliases = [], summary, example, name } = definition;
  const also = aliases.map((alias) => ` Also \`${alias}\`.`).join('');
  const about = `**\`${usageOf(definition)}\`**<br>${summary}${also}${argumentsOf(definition)}`;
  const picture = shows(definition) ? `<br>![The result of ${name}](actions/${pictureName(definition)})` : '';
  return `| <a id="${name.toLowerCase()}"></a>${about} | \`${example}\`${picture} |`;
}

export function actionsPage() {
  const sections = Object.entries(FAMILIES).map(
    ([title, list]) => `## ${title}\n\n| Action | Example |\n| --- | --- |\n${list.map(row).join('\n')}`,
  );
  return `<!-- Generated from the action definitions by \`npm run generate\`. -->

# Actions

Actions apply in the order written, each to the result of the one before, and may repeat. Those under
[Output](#output) hold for the whole chain wherever they stand, and the last one wins. From
[Display and links](#display-and-links) on they change only the markup, and the origin ignores them.

- Names ignore case. \`%2C\` is a comma, \`+\` is a space, and an optional argument may be left empty: \`resize=,200\`.
- An unknown parameter is ignored, unless it is a near miss of an action: that is a 400 with the suggestion.
- A source is turned upright and converted to sRGB first. A derivative carries no GPS or camera data.
- Without a pixel action the answer is the original file. An SVG stays one unless a raster \`format\` is named.
- An animation keeps its frames as GIF, WebP and MP4. Other formats get its first frame.
- \`cropFace\` and \`focus=faces\` need [two optional packages](faces.md).
- A plugin's actions are listed with these in the playground, and by \`gravure actions\`.

The examples start from this picture, which is \`lake.jpg?${SMALL}\`:

![The lake, before any action](actions/before.jpg)

${sections.join('\n\n')}
`;
}

export async function drawPictures(folder) {
  const cache = mkdtempSync(join(tmpdir(), 'gravure-'));
  const gravure = createGravure({ root: ROOT, cache });
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await gravure.media['lake.jpg'].with(SMALL).toFile(join(folder, 'before.jpg'));
  await gravure.media['lake.jpg'].with('cropZoom=300,200&sepia&quality=25').toFile(join(folder, 'headline.jpg'));
  await gravure.media['friends.jpg'].with('cropZoom=300,100').toFile(join(folder, 'centred.jpg'));
  await gravure.media['friends.jpg'].with('focus=faces&cropZoom=300,100').toFile(join(folder, 'faces.jpg'));
  for (const definition of Object.values(FAMILIES).flat().filter(shows)) {
    await mediumFor(gravure, definition).toFile(join(folder, pictureName(definition)));
  }
  await gravure.close();
  rmSync(cache, { recursive: true });
}
