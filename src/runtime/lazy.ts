// Loads a dependency when it is first used, so that a program that never needs it starts sooner.
import { createRequire } from 'node:module';

export function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as Module;
    return loaded;
  };
}
