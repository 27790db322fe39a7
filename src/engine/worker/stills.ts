// Extracts a still image from a video or a PDF, with ffmpeg or pdftoppm.
import { stat } from 'node:fs/promises';
import { badArgument, GravureError } from '../../errors.js';
import { colourOfCodes, HLG, PQ } from '../../formats/colour-codes.js';
import { makeChunk, PIXEL_CHUNKS, withChunks } from '../../formats/png/chunks.js';
import { type Program, STILL_SIDE } from '../../formats/programs.js';
import type { ProgramResult } from '../../formats/run-program.js';
import { FFMPEG, runProgram } from '../../formats/run-program.js';
import { sourceChanged, stampOf } from '../../site/storage/file.js';
import type { Input } from '../pool/protocol.js';

/** Only self-contained formats are allowed. A playlist or a concat script could make ffmpeg read other files. */
const CONTAINERS = 'mov,matroska,avi,ogg,flv,mpeg,mpegts,asf,swf';

const MAX_FRAME_PIXELS = '40000000';

/** Runs a program on the source. The program opens the file itself, so this then checks that it has not changed. */
async function runOn(source: Input, program: Program, args: (path: string) => string[]): Promise<ProgramResult> {
  const path = String(source.from);
  const result = await runProgram(program, args(path));
  const now = await stat(path).catch(() => undefined);
  if (!now || now.size !== source.size || (source.stamp && stampOf(now) !== source.stamp)) throw sourceChanged();
  return result;
}

/** ffmpeg's names for the codes of ITU-T H.273 that are not sRGB. */
const CODES: Record<string, number | undefined> = {
  bt2020: 9,
  smpte431: 11,
  smpte432: 12,
  smpte2084: PQ,
  'arib-std-b67': HLG,
  linear: 8,
};
const SRGB_CURVE = 13;
const HAS_ALPHA = /^(yuva|gbrap|ya\d|rgba|bgra|argb|abgr|pal8)/;

interface VideoStream {
  /** The ffmpeg arguments that select a decoder with alpha support, if one is needed. */
  decoder: string[];
  alpha: boolean;
  /** The YCbCr matrix for ffmpeg: `bt709` for an HD video that declares none, or else `auto`. */
  matrix: string;
  primaries: number;
  transfer: number;
}

/**
 * Parses ffmpeg's description of the first video stream, such as `hevc, yuv420p10le(tv, bt2020nc/bt2020/arib-std-b67),
 * 1920x1080`.
 */
function streamIn(description: string): VideoStream {
  const [, codec, pixels = '', tags = '', width, height, more = ''] =
    /^ +Stream #.*?Video: (\w+)[^,]*, (\w+)(?:\(([^)]*)\))?, (\d+)x(\d+)(.*?)(?=^ +Stream #|$(?!.))/ms.exec(
      description,
    ) ?? [];
  const colours = tags.split(', ').find((tag) => !/^(tv|pc|progressive|\d+ bpc)$|first/.test(tag)) ?? '';
  const [matrix = '', primaries = matrix, transfer = matrix] = colours.split('/');
  // In WebM, alpha is a second stream that only libvpx reads.
  const sideAlpha = /^vp[89]$/.test(codec ?? '') && /alpha_mode\s*: 1/i.test(more);
  const isHd = Number(width) >= 1280 || Number(height) >= 720;
  return {
    decoder: sideAlpha ? ['-c:v', codec === 'vp9' ? 'libvpx-vp9' : 'libvpx'] : [],
    alpha: sideAlpha || HAS_ALPHA.test(pixels),
    matrix: /^(unknown|reserved|)$/.test(matrix) && isHd && !pixels.startsWith('yuvj') ? 'bt709' : 'auto',
    primaries: CODES[primaries] ?? 1,
    transfer: CODES[transfer] ?? SRGB_CURVE,
  };
}

/**
 * Extracts a frame as a PNG tagged with the video's colour space, so that it is converted and tone-mapped like any
 * other image.
 */
export async function videoFrame(source: Input, seconds: number): Promise<Buffer> {
  const safeArgs = [...FFMPEG, '-format_whitelist', CONTAINERS, '-max_pixels', MAX_FRAME_PIXELS];
  // With no output, ffmpeg describes its input and fails.
  const described = await runOn(source, 'ffmpeg', (path) => [...safeArgs, '-v', 'info', '-i', `file:${path}`]);
  const { decoder, alpha, matrix, primaries, transfer } = streamIn(described.failure ?? '');
  const colourChunks = colourOfCodes(primaries, transfer)
    ? [makeChunk('cICP', Buffer.from([primaries, transfer, 0, 1]))]
    : [];
  const pixels = colourChunks.length > 0 ? (alpha ? 'rgba64be' : 'rgb48be') : alpha ? 'rgba' : 'rgb24';
  const scale = `scale=iw*sar:ih:in_color_matrix=${matrix}:flags=bicubic+accurate_rnd+full_chroma_int,setsar=1`;
  const { output, failure } = await runOn(source, 'ffmpeg', (path) => [
    ...[...safeArgs, ...decoder, '-ss', String(seconds), '-i', `file:${path}`],
    ...`-map 0:v:0 -frames:v 1 -vf ${scale} -pix_fmt ${pixels} -c:v png -compression_level 1 -f image2pipe pipe:1`.split(
      ' ',
    ),
  ]);
  if (output.length > 0 && failure === undefined) return withChunks(output, PIXEL_CHUNKS, colourChunks);
  if (failure === undefined && seconds > 0)
    throw badArgument('frame', 'seconds', 'a time within the video', String(seconds));
  if (/exceeds specified max pixel count/.test(failure ?? '')) {
    throw new GravureError('bad_source', `A frame of the video exceeds the limit of ${MAX_FRAME_PIXELS} pixels`);
  }
  throw new GravureError('bad_source', 'The file contains no video that ffmpeg can decode');
}

export async function pdfPage(source: Input, page: number): Promise<Buffer> {
  const range = ['-f', String(page), '-l', String(page)];
  const { output, failure } = await runOn(source, 'pdftoppm', (path) => [
    ...[...range, '-cropbox', '-scale-to', String(STILL_SIDE), '-png', '-singlefile', path],
  ]);
  if (output.length > 0 && failure === undefined) return output;
  const last = /last page \((\d+)\)/.exec(failure ?? '')?.[1];
  if (last) throw badArgument('page', 'number', `a page from 1 to ${last}`, String(page));
  const cause = /password/i.test(failure ?? '') ? 'is password-protected' : 'cannot be read by pdftoppm';
  throw new GravureError('bad_source', `The PDF ${cause}`);
}
