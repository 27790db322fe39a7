// A source inside the worker: its bytes, and pipelines that decode them.
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import type { Metadata, Sharp, SharpOptions } from 'sharp';
import { GravureError, messageOf } from '../../errors.js';
import { bytesOfBuffer } from '../../formats/bytes.js';
import { DISPLAY_P3, isSrgbCurve } from '../../formats/colour-codes.js';
import type { Animation, Codec, Frame, ImageMetadata, Reduced } from '../../formats/format.js';
import { probe } from '../../formats/probe.js';
import { displayP3, isRgbProfile, tagWithProfile } from '../../formats/profile.js';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { Scratch } from '../../formats/scratch.js';
import { sharp } from '../../formats/sharp.js';
import { codecOf, formatNamed, isDecodedWhole } from '../../formats/table.js';
import { conversionOf, convert, curveIn, SRGB, toSrgb } from '../../formats/to-srgb.js';
import type { Size } from '../../geometry.js';
import { area } from '../../geometry.js';
import type { OnLoad } from '../../plan/on-load.js';
import { sourceChanged, stampOf, toSourceError } from '../../site/storage/file.js';
import type { Input } from '../pool/protocol.js';
import { applyOnLoad } from './scale-on-load.js';

/** Decoder messages which mean that pixels are lost, even though some are only warnings. */
const DATA_LOSS =
  /premature end|bad huffman|bad arithmetic|instead of RST|decoding error|not enough data|not yet in table|read error|invalid frame|truncated/i;
/** libxml2 rejects a text node or attribute longer than this, unless sharp's `unlimited` option is set. */
const LARGE_XML_BYTES = 9e6;

export interface DecodeOptions {
  keepProfile?: boolean;
}

/**
 * Reads a file, and throws if it has changed since it was hashed. Skips the hash if `stat` is unchanged and the file
 * was old enough for any write to show in `stat`.
 */
function readUnchanged(path: string, { hash, stamp, settled }: Input): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = readFileSync(descriptor);
    if (settled && stampOf(fstatSync(descriptor)) === stamp) return bytes;
    if (createHash('sha256').update(bytes).digest('hex') === hash) return bytes;
    throw sourceChanged();
  } finally {
    closeSync(descriptor);
  }
}

/** A source in the worker. Its bytes are read once, on first use, and must be the bytes that the server hashed. */
export class SourceImage {
  readonly hash: string;
  readonly metadata: ImageMetadata;
  /** Temporary folders for the external programs that process this source. */
  readonly scratch: Scratch;
  readonly #input: Input;
  #bytes?: Buffer;
  #decoded?: Promise<Raster>;
  #prepared?: Promise<Buffer>;

  constructor(input: Input, scratch = new Scratch([])) {
    this.scratch = scratch;
    const { hash, metadata } = input;
    if (!metadata) throw new GravureError('bad_source', 'The file is not an image');
    this.#input = input;
    this.hash = hash;
    this.metadata = metadata;
  }

  get size(): number {
    return this.#input.size;
  }

  get bytes(): Buffer {
    const { from } = this.#input;
    try {
      this.#bytes ??= typeof from === 'string' ? readUnchanged(from, this.#input) : from;
      return this.#bytes;
    } catch (error) {
      throw toSourceError(error);
    }
  }

  /** Decodes at `size` with the format's fast decoder. Returns undefined if that decoder does not suit the file. */
  reduce(size: Size): Promise<Reduced | undefined> {
    return this.#withDecodeErrors(async () =>
      (await codecOf(this.metadata.format)).reduce?.(this.bytes, this.metadata, size, this.scratch),
    );
  }

  /**
   * Returns the image without the data that a small, lossy result does not need, or undefined if there is none to drop.
   */
  async coarse(): Promise<SourceImage | undefined> {
    const from = (await codecOf(this.metadata.format)).coarse?.(this.bytes);
    return from && new SourceImage({ ...this.#input, from });
  }

  /** Returns the RGB colour profile, if there is one that a result can keep. */
  async profile(): Promise<Buffer | undefined> {
    const { colour, format } = this.metadata;
    if (colour) return colour.primaries === DISPLAY_P3 && isSrgbCurve(colour.transfer) ? displayP3() : undefined;
    const codec = await codecOf(format);
    const profile = codec.decode ? await codec.profile?.(this.bytes) : (await this.embeddedMetadata()).icc;
    return isRgbProfile(profile) ? profile : undefined;
  }

  /** Returns what sharp reads from the header. Empty for a vector image, or if the codec has its own decoder. */
  async embeddedMetadata(): Promise<Partial<Metadata>> {
    const codec = await codecOf(this.metadata.format);
    if (codec.decode || this.metadata.vectorSize) return {};
    return this.#withDecodeErrors(async () =>
      this.#open(await this.#fileFor(codec, this.metadata), { failOn: 'none' }).metadata(),
    );
  }

  /**
   * Calls `use` with a pipeline of the upright image after its leading steps. The pixels are sRGB, unless `keepProfile`
   * is set.
   */
  load<T>(onLoad: OnLoad, options: DecodeOptions, use: (pipeline: Sharp) => Promise<T>): Promise<T> {
    return this.#withDecodeErrors(async () => {
      const codec = await codecOf(this.metadata.format);
      if (codec.decode) return use(await this.#fromPixels(codec.decode, onLoad, options));
      const file = await this.#fileFor(codec, (!onLoad.region && onLoad.resize) || this.metadata);
      const attempt = async (bytes: Buffer, failOn: SharpOptions['failOn']): Promise<T> =>
        use(await this.#fromFile(bytes, failOn, onLoad, options));
      return attempt(file, 'warning').catch(async (error) => {
        if (error instanceof GravureError) throw error;
        // Retry with warnings allowed, because decoders also warn about harmless things such as an unknown tag.
        const second = DATA_LOSS.test(messageOf(error)) ? Promise.reject(error) : attempt(file, 'error');
        return second.catch(async (lastError) => {
          const repaired = await codec.repair?.(file, messageOf(lastError));
          return repaired ? attempt(repaired, 'none') : Promise.reject(lastError);
        });
      });
    });
  }

  /** Opens the source as an animation. Frames are decoded as they are iterated. */
  animation(): Promise<Animation> {
    return this.#withDecodeErrors(async () => {
      const read = await (await codecOf(this.metadata.format)).animation?.(this.bytes, this.metadata);
      if (!read) throw new Error('it is not an animation');
      const toDecodeError = (error: unknown): unknown => this.#toDecodeError(error);
      async function* frames(all: Animation['frames']): AsyncGenerator<Frame> {
        try {
          yield* all;
        } catch (error) {
          throw toDecodeError(error);
        }
      }
      return { ...read, frames: frames(read.frames) };
    });
  }

  async #withDecodeErrors<T>(work: () => Promise<T>): Promise<T> {
    return work().catch((error) => Promise.reject(this.#toDecodeError(error)));
  }

  /** Converts a decoder's error to a `bad_source` error that names the format. */
  #toDecodeError(error: unknown): unknown {
    const cause =
      messageOf(error)
        .split('\n')
        .find((line) => !line.includes('bad seek'))
        ?.slice(0, 200) ?? '';
    // The source is not to blame if sharp rejects one of our arguments, or a result too large for its encoder.
    if (error instanceof GravureError || /^Expected .* but received|too large for the/.test(cause)) return error;
    return new GravureError('bad_source', `The ${formatNamed(this.metadata.format).title} cannot be decoded: ${cause}`);
  }

  /** Returns the bytes to pass to sharp. A vector image is prepared again for each size. */
  async #fileFor({ prepare }: Codec, size: Size): Promise<Buffer> {
    if (!prepare) return this.bytes;
    if (this.metadata.vectorSize || !this.#prepared) this.#prepared = prepare(this.bytes, this.metadata, size);
    return this.#prepared;
  }

  /** Opens bytes, never a path, so that an SVG has no base folder from which to load other files. */
  #open(bytes: Buffer, options: SharpOptions): Sharp {
    // The pixel limits were checked against the header that the server read, so the decoder must not exceed that size.
    const limits = this.metadata.vectorSize
      ? { limitInputPixels: false, unlimited: bytes.length > LARGE_XML_BYTES }
      : { limitInputPixels: area(this.metadata) + 2 ** 20 };
    return sharp(bytes, { autoOrient: true, ...limits, ...options });
  }

  async #fromFile(
    bytes: Buffer,
    failOn: SharpOptions['failOn'],
    onLoad: OnLoad,
    { keepProfile }: DecodeOptions,
  ): Promise<Sharp> {
    // For a format that sharp cannot read, `bytes` is an intermediate file, so use the colour space in its own header.
    const { colour, deep } = isDecodedWhole(this.metadata) ? probe(bytesOfBuffer(bytes)) : this.metadata;
    const { icc, space } = deep ? await this.#open(bytes, { failOn }).metadata() : { icc: undefined, space: undefined };
    const curve = icc && space === 'grey16' ? curveIn(icc, 'kTRC') : undefined;
    const converts = !keepProfile && (colour !== undefined || curve !== undefined);
    const pipeline = applyOnLoad(
      this.#open(bytes, { failOn, ignoreIcc: keepProfile || converts }),
      onLoad,
      this.metadata,
    );
    return converts ? open(await toSrgb(pipeline, colour ?? SRGB, curve)) : pipeline;
  }

  /** For a codec with its own decoder. Colours are converted after the resize, which is many times faster. */
  async #fromPixels(
    decode: NonNullable<Codec['decode']>,
    onLoad: OnLoad,
    { keepProfile }: DecodeOptions,
  ): Promise<Sharp> {
    const { colour, alpha } = this.metadata;
    this.#decoded ??= decode(this.bytes, this.metadata).then((all) =>
      alpha || all.channels === 3 ? all : toRaster(open(all).removeAlpha()),
    );
    const pipeline = applyOnLoad(open(await this.#decoded), onLoad, this.metadata);
    if (keepProfile) return pipeline;
    if (colour) return open(await toSrgb(pipeline, colour));
    const profile = await this.profile();
    const conversion = profile ? conversionOf(profile) : 'none';
    if (!profile || conversion === 'none') return pipeline;
    const raster = await toRaster(pipeline);
    if (!conversion) return tagWithProfile(raster, profile);
    convert(raster.data, raster.data, raster.channels, conversion);
    return open(raster);
  }
}
