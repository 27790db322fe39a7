// The media types by extension.
import { FORMATS } from '../../formats/table.js';
import type { MediaTypeConfig } from '../config/schema.js';

export type MediaKind = 'image' | 'animated' | 'vector' | 'video' | 'audio' | 'file';

export interface MediaType {
  kind: MediaKind;
  mime: string;
  thumb?: string;
  /** Default filters, as they were written. */
  filters: unknown[];
}

const OFFICE = 'application/vnd.openxmlformats-officedocument';

/** Besides those in the table of formats: extensions by media type, for each kind. */
const OTHERS: Partial<Record<MediaKind, Record<string, string>>> = {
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

/** Page sources, templates and sidecars: no configuration makes them media. */
const NEVER = ['md', 'markdown', 'twig', 'yaml', 'yml', 'php', 'defaults'];

export const isImageKind = (kind: MediaKind): boolean => kind === 'image' || kind === 'animated' || kind === 'vector';

/** The media types by extension, with those of `media.yaml` over the built-in ones. */
export function mediaTypes(configured: Record<string, MediaTypeConfig>): Map<string, MediaType> {
  const defaults = configured.defaults?.image?.filters?.default ?? [];
  const types = new Map<string, MediaType>();
  for (const { kind, mime, extensions } of FORMATS.filter(({ refusal }) => !refusal)) {
    for (const ending of extensions) types.set(ending, { kind, mime, filters: defaults });
  }
  for (const [kind, mimes] of Object.entries(OTHERS) as [MediaKind, Record<string, string>][]) {
    for (const [mime, endings] of Object.entries(mimes)) {
      for (const ending of endings.split(' ')) types.set(ending, { kind, mime, filters: defaults });
    }
  }
  for (const [name, { type, mime, thumb, image }] of Object.entries(configured)) {
    const ending = name.toLowerCase();
    const known = types.get(ending);
    if (NEVER.includes(ending)) continue;
    types.set(ending, {
      kind: type ?? known?.kind ?? 'file',
      mime: mime ?? known?.mime ?? 'application/octet-stream',
      thumb,
      filters: image?.filters?.default ?? defaults,
    });
  }
  return types;
}
