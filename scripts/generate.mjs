// Writes the files generated from the action definitions and the schema. The images need ffmpeg and pdftoppm.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

await import('./build.mjs');
const { generatedFiles, PROJECT } = await import('./generate/files.mjs');
const { renderExampleImages } = await import('./generate/actions.mjs');

for (const [path, text] of Object.entries(generatedFiles())) writeFileSync(join(PROJECT, path), text);
await renderExampleImages(join(PROJECT, 'docs/actions'));
