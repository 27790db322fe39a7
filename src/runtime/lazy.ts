// Loads a dependency when it is first used, so that a program that never needs it starts sooner.
import { packageRequire } from './package-files.js';

export function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= packageRequire(name) as Module;
    return loaded;
  };
}
