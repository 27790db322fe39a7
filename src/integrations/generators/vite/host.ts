// Types for the parts of Vite's API that Gravure uses. They are the same in Vite 5 and later.
import type { Middleware } from '../middleware.js';

export interface PluginContext {
  addWatchFile(path: string): void;
  emitFile(file: { type: 'asset'; name: string; source: Uint8Array }): string;
  getFileName(reference: string): string;
  warn(message: string): void;
  parse(code: string): object;
  resolve(source: string, importer?: string, options?: object): Promise<{ id: string } | null>;
}

/** The build's output, by file name. Only assets have a `source`. */
export type Bundle = Record<string, { source?: string | Uint8Array }>;

export interface UserConfig {
  root?: string;
  css?: { postcss?: string | object };
}

export interface ResolvedConfig {
  root: string;
  publicDir: string;
  base: string;
  command: string;
  plugins: { name: string }[];
  logger: { info(line: string): void };
  server: { origin?: string; fs: { strict: boolean; allow: string[]; deny: string[] } };
  createResolver(): (id: string, importer?: string) => Promise<string | undefined>;
}

export interface DevServer {
  watcher: {
    on(all: 'all', listener: (event: string, path: string) => void): unknown;
    emit(event: 'change', path: string): unknown;
  };
  moduleGraph: { invalidateAll(): void };
  ws: { send(message: { type: 'full-reload' }): void };
  middlewares: { use(handler: Middleware): unknown };
}
