// The table of formats. To add one, create a folder beside this file and list it here.
import avif from './avif/format.js';
import bmp from './bmp/format.js';
import type { Codec, FileFormat, ImageMetadata } from './format.js';
import gif from './gif/format.js';
import heic from './heic/format.js';
import ico from './ico/format.js';
import jpeg from './jpeg/format.js';
import jxl from './jxl/format.js';
import mp4 from './mp4/format.js';
import png from './png/format.js';
import psd from './psd/format.js';
import svg from './svg/format.js';
import tiff from './tiff/format.js';
import webp from './webp/format.js';

/** The order matters: a file gets the first format that recognises it. */
export const FORMATS: readonly FileFormat[] = [jpeg, png, webp, avif, gif, tiff, bmp, heic, jxl, ico, svg, mp4, psd];

const BY_NAME = new Map(FORMATS.map((format) => [format.name, format]));

export function formatNamed(name: string): FileFormat {
  const format = BY_NAME.get(name);
  if (!format) throw new TypeError(`Unknown format ${name}`);
  return format;
}

export const mimeOf = (name: string): string => formatNamed(name).mime;

export const extensionOf = (name: string): string => formatNamed(name).extensions[0];

/** True if sharp's binary cannot read the format, so another library decodes the whole image. */
export const isDecodedWhole = ({ format }: ImageMetadata): boolean => formatNamed(format).read?.loaders === undefined;

/** Loads a format's decoder and encoder. Only workers may call this. */
export const codecOf = async (name: string): Promise<Codec> => (await formatNamed(name).codec?.()) ?? {};
