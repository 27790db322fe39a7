// Generates docs/actions.md and its example images.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FAMILIES } from '../../build/actions/catalogue.js';
import { usageOf } from '../../build/actions/parse.js';
import { createGravure } from '../../dist/index.js';

const ROOT = join(import.meta.dirname, '../../test-media');
/** The examples that do not use lake.jpg: their source file, and the actions to run after the example. */
const OTHER_SOURCES = {
  frame: ['pan.mp4', ''],
  page: ['report.pdf', 'cropResize=200,200'],
  cropFace: ['friends.jpg', ''],
};
const SMALL = 'cropResize=300,200';

const hasExampleImage = (definition) => !definition.present;

function mediumFor(gravure, { name, example }) {
  const [file, after] = OTHER_SOURCES[name] ?? [];
  return file ? gravure.media[file].with(`${example}&${after}`) : gravure.media['lake.jpg'].with(`${SMALL}&${example}`);
}

function imageName({ name, example }) {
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
  const also = aliases.map((alias) => ` Alias: \`${alias}\`.`).join('');
  const about = `**\`${usageOf(definition)}\`**<br>${summary}${also}${argumentsOf(definition)}`;
  const image = hasExampleImage(definition) ? `<br>![The result of ${name}](actions/${imageName(definition)})` : '';
  return `| <a id="${name.toLowerCase()}"></a>${about} | \`${example}\`${image} |`;
}

/** A short introduction for the families that need one. */
const INTRODUCTIONS = {
  Output:
    'These actions apply to the whole request, wherever they are in the URL. If you repeat one, the last value wins.',
  'Display and links':
    'The actions in this section and in the sections below it change only the HTML that Gravure generates from\n[Markdown](markdown.md), [templates](templates.md) and [code](library.md). The server ignores them in an image URL.',
  Players: 'These actions set attributes of `<video>` and `<audio>` elements.',
};

export function actionsPage() {
  const sections = Object.entries(FAMILIES).map(([title, list]) => {
    const table = `| Action | Example |\n| --- | --- |\n${list.map(row).join('\n')}`;
    return [`## ${title}`, INTRODUCTIONS[title], table].filter(Boolean).join('\n\n');
  });
  const contents = Object.keys(FAMILIES).map((title) => `[${title}](#${title.toLowerCase().replaceAll(' ', '-')})`);
  return `<!-- Generated from the action definitions by \`npm run generate\`. -->

# Actions

This page lists every action. An action is one operation on an image, such as a resize, a crop or a change of format.
You write actions in the query string of the image's URL. This URL crops a photo to 300×200 and converts it to WebP:

\`\`\`text
/lake.jpg?cropZoom=300,200&format=webp
\`\`\`

The same actions work in Markdown, where Gravure also writes the \`<img>\` tag for you:

\`\`\`markdown
![A lake](lake.jpg?cropZoom=300,200&format=webp&loading=lazy)
\`\`\`

\`\`\`html output
<p><img src="/lake.jpg?cropZoom=300,200&amp;format=webp&amp;v=…" alt="A lake" loading="lazy" width="300" height="200"></p>
\`\`\`

In [JavaScript](library.md) and in [Twig templates](templates.md), actions are methods: \`.cropZoom(300, 200).format('webp')\`.

Sections: ${contents.join(' · ')}

## How actions work

- Actions run in the order in which you write them. Each one works on the result of the one before, and you can repeat
  an action. The [Output](#output) actions are the exception: their position does not matter.
- Commas separate arguments. In the tables below, arguments in \`[brackets]\` are optional. To skip one, leave it empty:
  \`resize=,200\` sets only the height.
- Action names are case-insensitive. \`%2C\` is read as a comma, and \`+\` as a space.
- Unknown parameters are ignored. But if one looks like a misspelled action, the response is a 400 that suggests the
  correct name.
- Before the first action, the image is rotated upright and converted to sRGB. A processed image has no GPS or camera
  metadata.
- If no action changes the pixels or the encoding, the response is the original file. An SVG stays an SVG unless you set
  a raster \`format\`, such as \`png\`.
- An animation stays animated as a GIF, WebP or MP4. Other formats get only its first frame.
- \`cropFace\` and \`focus=faces\` need [two optional packages](faces.md).
- [Plugins](plugins.md) can add actions. The playground and the \`gravure actions\` command list them with the built-in ones.

Most examples below start from this image, which is \`lake.jpg?${SMALL}\`:

![The lake, before any action](actions/before.jpg)

${sections.join('\n\n')}
`;
}

export async function renderExampleImages(folder) {
  const cache = mkdtempSync(join(tmpdir(), 'gravure-'));
  const gravure = createGravure({ root: ROOT, cache });
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await gravure.media['lake.jpg'].with(SMALL).toFile(join(folder, 'before.jpg'));
  await gravure.media['lake.jpg'].with('cropZoom=300,200&sepia&quality=25').toFile(join(folder, 'headline.jpg'));
  await gravure.media['friends.jpg'].with('cropZoom=300,100').toFile(join(folder, 'centred.jpg'));
  await gravure.media['friends.jpg'].with('focus=faces&cropZoom=300,100').toFile(join(folder, 'faces.jpg'));
  for (const definition of Object.values(FAMILIES).flat().filter(hasExampleImage)) {
    await mediumFor(gravure, definition).toFile(join(folder, imageName(definition)));
  }
  await gravure.close();
  rmSync(cache, { recursive: true });
}
