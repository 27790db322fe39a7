// `gravure meta`: writes starter sidecars.
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { stringify } from 'yaml';
import { codeOf } from '../errors.js';
import { parseExif } from '../site/sources/exif.js';
import { LocalFiles } from '../site/storage/local.js';
import { fileExtension } from '../site/storage/volume.js';
import { type CommonOptions, withService } from './options.js';

const HINTS = `# focus: [0.5, 0.5]
# image:
#   filters:
#     default:
#       - [cropResize, 1600, 1600]
`;

/** The text of a starter sidecar, filled in from the image's EXIF and IPTC metadata. GPS data is never copied. */
async function starterFor(path: string): Promise<string> {
  const file = new LocalFiles().volume(`${path}/..`).file(basename(path));
  const tags = file?.isImage ? await parseExif(file.path) : {};
  const first = (...names: string[]): string | undefined =>
    names.map((name) => tags[name]).find((value): value is string => typeof value === 'string' && value.trim() !== '');
  const fields = {
    alt_text: first('Caption', 'ImageDescription') ?? '',
    title: first('ObjectName', 'Headline') ?? '',
    credit: first('Byline', 'Artist'),
    copyright: first('CopyrightNotice', 'Copyright'),
  };
  return stringify(fields) + (file?.isImage ? HINTS : '');
}

export function meta(files: string[], options: CommonOptions): Promise<void> {
  return withService(options, async ({ sites }) => {
    const fail = (file: string, cause: string): void => {
      console.error(`${file}: ${cause}`);
      process.exitCode = 1;
    };
    for (const file of files) {
      // A sidecar for another density of the image counts too, because a new sidecar would override it.
      const names = ['', '@2x', '@3x', '@4x'].map((density) => file.replace(/(@[2-4]x)?(\.[^.]+)$/, `${density}$2`));
      const existing = names.flatMap((name) => [`${name}.meta.yaml`, `${name}.meta.yml`]).find(existsSync);
      if (!statSync(file, { throwIfNoEntry: false })?.isFile()) fail(file, 'there is no such file');
      else if (!sites.main.types.has(fileExtension(file))) console.log(`skipped ${file}: not a media file`);
      else if (existing) console.log(`kept ${existing}`);
      else {
        try {
          writeFileSync(`${file}.meta.yaml`, await starterFor(file), { flag: 'wx' });
          console.log(`wrote ${file}.meta.yaml`);
        } catch (error) {
          fail(`${file}.meta.yaml`, `it cannot be written (${codeOf(error)})`);
        }
      }
    }
  });
}
