// Loads LiteRT, a browser library, in Node: from disk, and with its logging silenced.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';

export type LiteRt = typeof import('@litertjs/core');

/** Use the build without relaxed SIMD, because relaxed SIMD results differ between processors. */
const BUILD = '../wasm/litert_wasm_compat_internal.js';

const silent = (): void => undefined;

/** The script is CommonJS inside an ES module package, so neither `require` nor `import` can run it. */
function factoryIn(script: string): unknown {
  const run = compileFunction(`${readFileSync(script, 'utf8')}\nreturn ModuleFactory;`, ['require', '__dirname']);
  return run(createRequire(script), dirname(script));
}

/** `entry` is the path of the package's entry point. */
export async function loadLiteRt(entry: string): Promise<LiteRt> {
  const liteRt = await import('@litertjs/core');
  const script = join(dirname(entry), BUILD);
  // LiteRT expects a web worker, in which `importScripts` defines the factory on `self`.
  const self = { ModuleFactory: factoryIn(script), Module: { print: silent, printErr: silent } };
  const { warn } = console;
  Object.assign(globalThis, { self, importScripts: silent });
  // LiteRT warns that there is no GPU.
  console.warn = silent;
  try {
    await liteRt.loadLiteRt(script);
  } finally {
    console.warn = warn;
    for (const name of ['self', 'importScripts']) Reflect.deleteProperty(globalThis, name);
  }
  return liteRt;
}
