// Decoding JPEG XL, which sharp's binary cannot read.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GravureError } from '../../errors.js';
import { packageRequire } from '../../runtime/package-files.js';

let loaded: Promise<typeof import('jxl-oxide-wasm')> | undefined;

async function load(): Promise<typeof import('jxl-oxide-wasm')> {
  const library = await import('jxl-oxide-wasm').catch(() => {
    throw new GravureError(
      'missing_program',
      'JPEG XL needs the optional package jxl-oxide-wasm: npm install jxl-oxide-wasm',
    );
  });
  const manifest = packageRequire.resolve('jxl-oxide-wasm/package.json');
  library.initSync({ module: readFileSync(join(dirname(manifest), 'jxl_oxide_wasm_bg.wasm')) });
  return library;
}

/** Decodes the first frame to an upright PNG that declares its colour space. */
export async function prepare(bytes: Buffer): Promise<Buffer> {
  loaded ??= load();
  const image = new (await loaded).JxlImage();
  try {
    image.feedBytes(bytes);
    if (!image.tryInit() || !image.loaded) throw new Error('it is truncated');
    const png = image.render(0).encodeToPng();
    return Buffer.from(png.buffer, png.byteOffset, png.length);
  } finally {
    image.free();
  }
}
