// Maps file extensions to media types.
import { FORMATS } from '../../formats/table.js';
import type { MediaTypeConfig } from '../config/schema.js';

/** What kind of media a file is, by its extension. It decides which HTML element shows the file. */
export type MediaKind = 'image' | 'animated' | 'vector' | 'video' | 'audio' | 'file';

export interface MediaType {
  kind: MediaKind;
  mime: string;
  thumb?: string;
  /** The default filters, not yet parsed. */
  filters: unknown[];
}

const OFFICE = 'application/vnd.openxmlformats-officedocument';

/** The types that are not in `FORMATS`. For each kind, maps a MIME type to its extensions. */
const OTHER_TYPES: Partial<Record<MediaKind, Record<string, string>>> = {
  video: {
    'video/quicktime': 'mov',
    'video/x-m4v': 'm4v',
    'application/x-shockwave-flash': 'swf',
    'video/x-flv': 'flv',
    'video/webm': 'webm',
    'video/ogg': 'ogv',
  },
  audio: {
    'audio/mpeg': 'mp3',
    'audio/wav': 'wav',
    'audio/x-ms-wma': 'wma',
    'audio/ogg': 'ogg opus',
    'audio/mp4': 'm4a',
    'audio/aiff': 'aiff aif',
    'audio/flac': 'flac',
  },
  file: {
    'text/plain': 'txt',
    'text/csv': 'csv',
    'text/vtt': 'vtt',
    'text/html': 'html htm',
    'text/css': 'css',
    'text/javascript': 'js',
    'application/json': 'json',
    'application/xml': 'xml',
    'application/pdf': 'pdf',
    'application/rtf': 'rtf',
    'application/msword': 'doc',
    'application/vnd.ms-excel': 'xls xlt xlm xld xla xlc xlw xll',
    'application/vnd.ms-excel.sheet.macroEnabled.12': 'xlsm',
    'application/vnd.ms-powerpoint': 'ppt pps',
    [`${OFFICE}.wordprocessingml.document`]: 'docx',
    [`${OFFICE}.spreadsheetml.sheet`]: 'xlsx',
    [`${OFFICE}.presentationml.presentation`]: 'pptx',
    'application/zip': 'zip',
    'application/gzip': 'gz',
    'application/x-7z-compressed': '7z',
    'application/x-tar': 'tar',

    'video/mpeg': 'mpeg mpg mpe',
    'video/x-msvideo': 'avi',
    'video/x-ms-wmv': 'wmv',
  },
};

/** The extensions of page sources, templates and sidecars. No configuration can make them media. */
const NEVER_MEDIA = ['md', 'markdown', 'twig', 'yaml', 'yml', 'php', 'defaults'];

export const isImageKind = (kind: MediaKind): boolean => kind === 'image' || kind === 'animated' || kind === 'vector';

/** Returns the media types by extension. Those in `media.yaml` override the built-in ones. */
export function mediaTypes(configured: Record<string, MediaTypeConfig>): Map<string, MediaType> {
  const defaults = configured.defaults?.image?.filters?.default ?? [];
  const types = new Map<string, MediaType>();
  for (const { kind, mime, extensions } of FORMATS.filter(({ refusal }) => !refusal)) {
    for (const extension of extensions) types.set(extension, { kind, mime, filters: defaults });
  }
  for (const [kind, mimes] of Object.entries(OTHER_TYPES) as [MediaKind, Record<string, string>][]) {
    for (const [mime, extensions] of Object.entries(mimes)) {
      for (const extension of extensions.split(' ')) types.set(extension, { kind, mime, filters: defaults });
    }
  }
  for (const [name, { type, mime, thumb, image }] of Object.entries(configured)) {
    const extension = name.toLowerCase();
    const known = types.get(extension);
    if (NEVER_MEDIA.includes(extension)) continue;
    types.set(extension, {
      kind: type ?? known?.kind ?? 'file',
      mime: mime ?? known?.mime ?? 'application/octet-stream',
      thumb,
      filters: image?.filters?.default ?? defaults,
    });
  }
  return types;
}
