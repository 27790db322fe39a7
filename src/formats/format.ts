// What a format's folder says about it, and what a header tells of a file.
import type { JpegOptions, PngOptions, Sharp, WebpOptions } from 'sharp';
import type { Chroma, Format } from '../actions/definition.js';
import type { Rect, Size } from '../geometry.js';
import type { Bytes } from './bytes.js';
import type { Raster } from './raster.js';
import type { Scratch } from './scratch.js';

/** What the header of an image says. The size is that of the upright image. */
export interface Header extends Size {
  frames: number;
  alpha: boolean;
  /** The decoder must hold the whole image, as for a progressive JPEG. */
  interlaced?: boolean;
  /** How the file states its colours, where that is not by an ICC profile and not sRGB. */
  colour?: ColourSpace;
  /** The entries of its palette, if it has one. */
  palette?: number;
  /** It was saved without loss, in a format that is usually lossy. */
  lossless?: boolean;
  /** It has more than 8 bits a channel. */
  deep?: boolean;
  /** The size of a vector before it is rounded. */
  exact?: Size;
  /** It is packed with gzip. */
  packed?: boolean;
  /** The file ends before its pixels do. */
  cutShort?: boolean;
}

/** Codes are those of ITU-T H.273, as `nclx`, `cICP` and videos use them. */
export interface ColourSpace {
  /** A code, or the x and y of white, red, green and blue. */
  primaries: number | number[];
  /** A code, or the power that gives linear light. */
  transfer: number | { gamma: number };
  /** The brightest light of an HDR image in cd/m², where it is stated. */
  peak?: number;
}

export interface ImageMetadata extends Header {
  /** A name from the table of formats. */
  format: string;
}

/** The settings of an encoder. They are part of the cache key. */
export interface Encoding {
  kind: 'encode';
  format: Format;
  quality?: number;
  /** For `quality=auto`: the SSIMULACRA 2 score to reach. */
  score?: number;
  /** For `quality=auto` under `images.quality_target`: the SSIM to reach. */
  target?: number;
  /** For a final: an encoding for each format that it may have. The other fields describe the draft, whose look it is to reach. */
  finals?: Encoding[];
  maxBytes?: number;
  effort?: number;
  lossless?: boolean;
  /** Absent where the format and the quality decide. */
  chroma?: Chroma;
  colours?: number;
  progressive?: boolean;
  mozjpeg?: boolean;
  keepCopyright?: boolean;
  keepProfile?: boolean;
  /** The source has a palette, and the steps only crop, turn or resize. */
  keepPalette?: boolean;
  /** The result should not be much larger than its source. With `copy`, it may be the source less its metadata. */
  withinSource?: 'encode' | 'copy';
  /** A resize has blended the source's colours, so a palette need not hold every one of them. */
  resampled?: boolean;
  /** It is a reduction for the disk cache. */
  stored?: boolean;
  /** For a JPEG: the standard's codes will do, which saves a second pass. Only the worker sets it. */
  standardCodes?: boolean;
  /** More of sharp's options. Only a codec's `tunings` set it. */
  tuning?: JpegOptions & WebpOptions & PngOptions;
}

/** A smaller copy of a whole image, upright and in sRGB. */
export interface Reduced {
  raster: Raster;
  /** The part of the raster that the image covers. An edge may fall inside a pixel. */
  window: Rect;
}

export interface Frame {
  raster: Raster;
  /** Milliseconds. */
  delay: number;
}

export interface Animation {
  /** The number of plays, or 0 for no end. */
  loop: number;
  /** Those of all frames, known before they are decoded. */
  delays: number[];
  /** A frame that changes nothing may have the raster of the one before. */
  frames: Iterable<Frame> | AsyncIterable<Frame>;
}

/** Takes frames one by one, and holds only their encoded bytes. */
export interface FrameWriter {
  add(frame: Frame): Promise<void>;
  finish(): Buffer;
}

/** How an animation plays. */
export interface Timing {
  delay?: number[];
  loop?: number;
}

/** What else a stripped file is to have. */
export interface Kept {
  exif?: Buffer;
  /** Also the frames that no render has: those of an animated PNG or AVIF. */
  allFrames?: boolean;
}

/** The exports of a format's `codec.ts`, which only workers load. What it leaves out, sharp does. */
export interface Codec {
  /** Decodes the whole image, for a format that sharp lacks. */
  decode?(bytes: Buffer, metadata: ImageMetadata): Promise<Raster>;
  /** The ICC profile of what `decode` gives. */
  profile?(bytes: Buffer): Promise<Buffer | undefined>;
  /** A file that sharp shows as a browser shows this one. A vector is drawn at `size`. */
  prepare?(bytes: Buffer, metadata: ImageMetadata, size: Size): Promise<Buffer>;
  /** The image at this size, by a quicker way that is good enough for lossy results; nothing if the file does not suit it. */
  reduce?(bytes: Buffer, metadata: ImageMetadata, size: Size, scratch: Scratch): Promise<Reduced | undefined>;
  /** A file that is quicker to decode, and as good for a small, lossy result. */
  coarse?(bytes: Buffer): Buffer | undefined;
  /** A file to decode leniently, where one that sharp finds damaged lacks too little to matter. */
  repair?(bytes: Buffer, message: string): Promise<Buffer | undefined>;
  /** The same coded pixels and colours, without metadata; nothing if the file does not allow it. */
  strip?(bytes: Buffer, kept?: Kept): Buffer | undefined;
  animation?(bytes: Buffer, metadata: ImageMetadata): Promise<Animation>;
  encode?(pipeline: Sharp, encoding: Encoding, timing: Timing): Promise<Buffer>;
  /** The slow settings to try on an image. Each suits some images best. */
  tunings?(encoding: Encoding, alpha: boolean): Encoding[];
  frameWriter?(encoding: Encoding, loop: number): FrameWriter;
}

export interface FileFormat {
  name: string;
  /** The name that people use. */
  title: string;
  mime: string;
  /** The first is the one that results get. */
  extensions: [string, ...string[]];
  kind: 'image' | 'animated' | 'vector' | 'video' | 'file';
  /** For a format that is no media type: any action on such a name or such bytes gets this error. */
  refusal?: { recognises(head: string): boolean; error(): Error };
  /** Markup asks for such an image in another format. */
  notInBrowsers?: boolean;
  read?: {
    /** `head` is the start of the file, a character for a byte. */
    recognises(head: string): boolean;
    /** It may throw a `RangeError` for a header that is cut short, or a `GravureError` for what cannot be decoded. */
    probe(bytes: Bytes): Header | undefined;
    /** The file's EXIF block from its TIFF header on, for a format in which exifr does not always find it. */
    exif?(file: Buffer): Buffer | undefined;
    /** The libvips loaders that it needs. Workers block all others. */
    loaders?: string[];
    /** The decoder holds only some rows at a time, unless the file is interlaced. */
    streams?: boolean;
    /** The decoder's memory, where it is more than 8 bytes for a pixel. */
    bytesPerPixel?: number;
    /** Decoding takes so long that a reduction is kept on disk. */
    slow?: boolean;
    /** The format of results that name none, where that is not this one. */
    resultFormat?(header: Header): Exclude<Format, 'mp4'>;
  };
  write?: {
    alpha: boolean;
    animation: boolean;
    maxSide: number;
    msPerMegapixel: number;
    /** The median SSIMULACRA 2 score of a draft by its quality, on 21 photographs of 400 to 1000 pixels. Searches start from it. */
    typicalScores?: Record<number, number>;
    /** About the points that one step of the encoder's quality adds to that score. */
    scoreStep?: number;
  };
  /** For the table in the manual. */
  notes?: string;
  codec?(): Promise<Codec>;
}

export const jpegOrPng = ({ alpha }: Header): 'jpeg' | 'png' => (alpha ? 'png' : 'jpeg');

/** Browsers show a frame of 10 ms or less for 100 ms. */
export const shownDelay = (delay: number): number => (delay > 10 ? delay : 100);

/** Ends the walk through a file that is nothing but tiny segments. Real files have far fewer. */
export const MAX_SEGMENTS = 2_000_000;
