// Loads the WebAssembly module that is built from `wasm/`, and lays out its memory for one call.
import { readFileSync } from 'node:fs';
import { packageFile } from '../runtime/package-files.js';

export interface Routines {
  unstuff(...args: number[]): number;
  readScan(...args: number[]): number;
  paeth(...args: number[]): void;
  resample(...args: number[]): void;
}

/** Node's type definitions do not include WebAssembly. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
  ) => { exports: Routines & { memory: { buffer: ArrayBuffer; grow(pages: number): void } } };
};

const PAGE = 65_536;
/** The first free address. The module's static data is below it. */
const FIRST_FREE = 4096;
/** Padding on both sides of each buffer, for loads and stores that run past its ends. */
export const MARGIN = 4096;
/** WebAssembly memory cannot shrink, so an instance that has grown past this size is not reused. */
const MAX_REUSED_BYTES = 40e6;

let compiled: object | null | undefined;
let reusable: InstanceType<typeof WebAssembly.Instance> | undefined;

/** True if the module compiles. It does not on a processor without SIMD, or in Node with `--jitless`. */
export function hasWasm(): boolean {
  if (compiled === undefined) {
    const bytes = readFileSync(packageFile('dist/pixels.wasm'));
    try {
      compiled = new WebAssembly.Module(bytes);
    } catch {
      compiled = null;
    }
  }
  return compiled !== null;
}

/** Assigns an address to each named buffer. The memory is not cleared, so it may hold data from earlier calls. */
export function layOut<Part extends string>(
  lengths: Record<Part, number>,
): { at: Record<Part, number>; memory: Buffer; routines: Routines } {
  if (!hasWasm()) throw new Error('WebAssembly cannot run here');
  let end = FIRST_FREE;
  const addresses = Object.entries<number>(lengths).map(([name, length]) => {
    const start = end + MARGIN;
    end = Math.ceil((start + length + MARGIN) / 16) * 16;
    return [name, start];
  });
  const instance = reusable ?? new WebAssembly.Instance(compiled as object);
  const { memory } = instance.exports;
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE));
  reusable = memory.buffer.byteLength <= MAX_REUSED_BYTES ? instance : undefined;
  return { at: Object.fromEntries(addresses), memory: Buffer.from(memory.buffer), routines: instance.exports };
}
