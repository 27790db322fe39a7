// The types that describe a file format, its codec, and the metadata in an image's header.
import type { JpegOptions, PngOptions, Sharp, WebpOptions } from 'sharp';
import type { Chroma, Format } from '../actions/definition.js';
import type { Rect, Size } from '../geometry.js';
import type { Bytes } from './bytes.js';
import type { Raster } from './raster.js';
import type { Scratch } from './scratch.js';

/** The metadata in an image's header. The width and height are those after the orientation is applied. */
export interface Header extends Size {
  frames: number;
  alpha: boolean;
  /** True if the decoder must hold the whole image in memory, as for a progressive JPEG. */
  interlaced?: boolean;
  /** The declared colour space. Absent if the file is sRGB or uses an ICC profile. */
  colour?: ColourSpace;
  /** The number of palette entries, if the image has a palette. */
  palette?: number;
  /** True if the image is lossless, in a format that is usually lossy. */
  lossless?: boolean;
  /** True if the image has more than 8 bits per channel. */
  deep?: boolean;
  /** The size of a vector image before rounding. Absent for raster images. */
  vectorSize?: Size;
  /** True if the file is compressed with gzip. */
  gzipped?: boolean;
  /** True if the file is truncated: it ends before its pixel data does. */
  truncated?: boolean;
}

/** A colour space. The codes are those of ITU-T H.273, as used by `nclx` boxes, `cICP` chunks and videos. */
export interface ColourSpace {
  /** A code, or the x, y chromaticities of white, red, green and blue. */
  primaries: number | number[];
  /** A code, or the exponent that converts stored values to linear light. */
  transfer: number | { gamma: number };
  /** The peak luminance of an HDR image in cd/m², if the file declares it. */
  peak?: number;
}

export interface ImageMetadata extends Header {
  /** The `name` of an entry in `FORMATS`. */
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
  /**
   * For a final: one encoding per candidate format. The other fields then describe the draft, whose score the final
   * must reach.
   */
  finals?: Encoding[];
  maxBytes?: number;
  effort?: number;
  lossless?: boolean;
  /** Chroma subsampling. If absent, the format and the quality decide. */
  chroma?: Chroma;
  colours?: number;
  progressive?: boolean;
  mozjpeg?: boolean;
  keepCopyright?: boolean;
  keepProfile?: boolean;
  /** True if the source has a palette and the steps only crop, rotate or resize. */
  keepPalette?: boolean;
  /**
   * If set, the result should not be a much larger file than its source. `copy` also allows returning the source with
   * its metadata stripped.
   */
  withinSource?: 'encode' | 'copy';
  /** True if a resize has blended the source's colours, so a palette does not need to hold every colour exactly. */
  resampled?: boolean;
  /** True if the result is a reduction for the disk cache. */
  stored?: boolean;
  /** For a JPEG: use the standard Huffman tables, which saves a second pass. Only the worker sets this. */
  standardCodes?: boolean;
  /** Extra options for sharp. Only a codec's `tunings` sets this. */
  tuning?: JpegOptions & WebpOptions & PngOptions;
}

/** A smaller copy of a whole image, upright and in sRGB. */
export interface Reduced {
  raster: Raster;
  /** The part of the raster that the image covers. Its edges may be fractional. */
  window: Rect;
}

export interface Frame {
  raster: Raster;
  /** How long the frame is shown, in milliseconds. */
  delay: number;
}

export interface Animation {
  /** How many times the animation plays, or 0 to loop forever. */
  loop: number;
  /** The delay of every frame, available before the frames are decoded. */
  delays: number[];
  /** A frame that changes nothing may share the raster object of the previous frame. */
  frames: Iterable<Frame> | AsyncIterable<Frame>;
}

/** Encodes frames one at a time, and keeps only their encoded bytes. */
export interface FrameWriter {
  add(frame: Frame): Promise<void>;
  finish(): Buffer;
}

/** The frame delays and loop count of an animation, as sharp takes them. */
export interface Timing {
  delay?: number[];
  loop?: number;
}

/** What a stripped file should contain besides its pixels and colour information. */
export interface StripOptions {
  /** An EXIF block to write into the file. */
  exif?: Buffer;
  /** Keep all frames of an animated PNG or AVIF, although renders use only the first. */
  allFrames?: boolean;
}

/** The exports of a format's `codec.ts`, which only workers load. sharp is the default for whatever is left out. */
export interface Codec {
  /** Decodes the whole image, for a format that sharp cannot read. */
  decode?(bytes: Buffer, metadata: ImageMetadata): Promise<Raster>;
  /** Returns the ICC profile of the pixels that `decode` returns. */
  profile?(bytes: Buffer): Promise<Buffer | undefined>;
  /** Rewrites the file so that sharp decodes it as a browser would. A vector image is drawn at `size`. */
  prepare?(bytes: Buffer, metadata: ImageMetadata, size: Size): Promise<Buffer>;
  /**
   * Decodes at `size` by a faster method that is good enough for lossy results. Returns undefined if the method does
   * not suit the file.
   */
  reduce?(bytes: Buffer, metadata: ImageMetadata, size: Size, scratch: Scratch): Promise<Reduced | undefined>;
  /** Returns a version of the file that decodes faster and is just as good for a small, lossy result. */
  coarse?(bytes: Buffer): Buffer | undefined;
  /**
   * Called with sharp's error message for a damaged file. If too little is missing to matter, returns a file to decode
   * with errors ignored.
   */
  repair?(bytes: Buffer, message: string): Promise<Buffer | undefined>;
  /**
   * Removes metadata without re-encoding the pixels or changing the colours. Returns undefined if that is not possible
   * for this file.
   */
  strip?(bytes: Buffer, kept?: StripOptions): Buffer | undefined;
  animation?(bytes: Buffer, metadata: ImageMetadata): Promise<Animation>;
  encode?(pipeline: Sharp, encoding: Encoding, timing: Timing): Promise<Buffer>;
  /** Returns the slow encoder settings to try on an image. Each is the best for some images. */
  tunings?(encoding: Encoding, alpha: boolean): Encoding[];
  frameWriter?(encoding: Encoding, loop: number): FrameWriter;
}

export interface FileFormat {
  name: string;
  /** The name shown in messages and docs. */
  title: string;
  mime: string;
  /** The first extension is used for results. */
  extensions: [string, ...string[]];
  kind: 'image' | 'animated' | 'vector' | 'video' | 'file';
  /**
   * For a format that is recognised only to be rejected. Any action on a file with its extension or signature fails
   * with this error.
   */
  refusal?: { recognises(head: string): boolean; error(): Error };
  /** True if browsers cannot show this format, so markup requests the image in another one. */
  notInBrowsers?: boolean;
  read?: {
    /** Checks the signature. `head` is the start of the file as Latin-1, one character per byte. */
    recognises(head: string): boolean;
    /**
     * Reads the header. May throw a `RangeError` if it is truncated, or a `GravureError` if the file cannot be decoded.
     */
    probe(bytes: Bytes): Header | undefined;
    /** Returns the EXIF block, starting at its TIFF header. Only for formats in which exifr does not always find it. */
    exif?(file: Buffer): Buffer | undefined;
    /** The libvips loaders that this format needs. Workers block every loader that no format lists. */
    loaders?: string[];
    /** True if the decoder holds only a few rows at a time, unless the file is interlaced. */
    streams?: boolean;
    /** The decoder's memory use per pixel, if it is more than 8 bytes. */
    bytesPerPixel?: number;
    /** True if decoding is so slow that a reduction is cached on disk. */
    slow?: boolean;
    /** Returns the default output format, if that is not the source's own format. */
    resultFormat?(header: Header): Exclude<Format, 'mp4'>;
  };
  write?: {
    alpha: boolean;
    animation: boolean;
    maxSide: number;
    msPerMegapixel: number;
    /**
     * The median SSIMULACRA 2 score of a draft at each quality, measured on 21 photographs of 400 to 1000 pixels. The
     * quality search starts from these.
     */
    typicalScores?: Record<number, number>;
    /** Roughly how many points one step of the encoder's quality adds to the score. */
    scoreStep?: number;
  };
  /** The Notes column of the table in docs/formats.md. */
  notes?: string;
  codec?(): Promise<Codec>;
}

export const jpegOrPng = ({ alpha }: Header): 'jpeg' | 'png' => (alpha ? 'png' : 'jpeg');

/** Browsers show a frame of 10 ms or less for 100 ms. */
export const shownDelay = (delay: number): number => (delay > 10 ? delay : 100);

/** Stops the parsing of a file that consists only of tiny segments. Real files have far fewer. */
export const MAX_SEGMENTS = 2_000_000;
