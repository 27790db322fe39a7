// The types of `gravure/next` in Node, where it is a CommonJS module that is the default loader itself.
import type * as next from '../dist/integrations/next.js' with { 'resolution-mode': 'import' };

declare function loader(...image: Parameters<next.Loader>): string;

declare namespace loader {
  type Loader = next.Loader;
  type LoaderOptions = next.LoaderOptions;
  const createLoader: typeof next.createLoader;

  export { createLoader, type Loader, type LoaderOptions, loader as default };
}

export = loader;
