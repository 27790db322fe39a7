// The WebAssembly module, in AssemblyScript. It allocates nothing: src/formats/wasm.ts lays out its memory.
export { readScan, unstuff } from './jpeg';
export { paeth } from './png';
export { resample } from './resample';
export { blurAcross, sumErrors, toXyb } from './ssimulacra2';
