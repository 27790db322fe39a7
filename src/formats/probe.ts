// Detects an image's format and reads its metadata from its bytes, without using its name or a decoder.
import { GravureError } from '../errors.js';
import { ascii, type Bytes } from './bytes.js';
import type { Header, ImageMetadata } from './format.js';
import { FORMATS } from './table.js';

/** Explains why a file is not an image, for the error message. */
function whyNotAnImage(head: string): string {
  if (head === '') return 'it is empty';
  if (/<(!doctype html|html|head|body|title|h1)\b/i.test(head)) return 'it is an HTML page';
  if (head.startsWith('version https://git-lfs')) return 'it is a Git LFS pointer';
  if (head.startsWith('%PDF')) return 'it is a PDF (use page=1)';
  if (head.startsWith('ftyp', 4) || head.startsWith('\x1aE\xdf\xa3'))
    return 'it is a video or audio file (use frame=0)';
  const titles = FORMATS.filter(({ read }) => read).map(({ title }) => title);
  return `it is not in a supported format (${titles.slice(0, -1).join(', ')} or ${titles.at(-1)})`;
}

export function probe(bytes: Bytes): ImageMetadata {
  const head = ascii(bytes, 0, 512);
  const refused = FORMATS.find(({ refusal }) => refusal?.recognises(head))?.refusal;
  if (refused) throw refused.error();
  const format = FORMATS.find(({ read }) => read?.recognises(head));
  const damaged = (): GravureError =>
    new GravureError('bad_source', `The ${format?.title} header is damaged or truncated`);
  let header: Header | undefined;
  try {
    header = format?.read?.probe(bytes);
  } catch (error) {
    // Buffer throws a RangeError for a read past the end.
    throw error instanceof RangeError ? damaged() : error;
  }
  if (!format || !header) throw new GravureError('bad_source', `The file is not an image: ${whyNotAnImage(head)}`);
  const counts = [header.width, header.height, header.frames];
  if (!counts.every((count) => Number.isSafeInteger(count) && count > 0)) throw damaged();
  return { format: format.name, ...header };
}
