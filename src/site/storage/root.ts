// Tracks the root folder, which may be a symbolic link that a deployment swaps while the server runs.
import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { realPath } from './local.js';

/**
 * Files of previous deployments may briefly stay in use, and the access rules need their paths relative to that root.
 */
const MAX_PREVIOUS_ROOTS = 4;

function rebase(path: string, from: string, to: string): string | undefined {
  return path === from || path.startsWith(from + sep) ? to + path.slice(from.length) : undefined;
}

/** Configured paths are based on the root's location at startup. This class maps them to and from its current one. */
export class Root {
  /** The root's real path at startup. */
  readonly initial: string;
  readonly #given: string;
  readonly #currentCache = new TtlCache<string>(1);
  #recentRoots: string[];

  constructor(given: string) {
    this.#given = resolve(given);
    this.initial = realPath(given);
    this.#recentRoots = [this.initial];
  }

  get current(): string {
    return this.#currentCache.get('', () => {
      const real = realPath(this.#given);
      this.#recentRoots = [...new Set([real, ...this.#recentRoots])].slice(0, 1 + MAX_PREVIOUS_ROOTS);
      return real;
    });
  }

  get problem(): string | undefined {
    try {
      if (statSync(this.#given).isDirectory()) return undefined;
    } catch {
      // Any error means that the root cannot be served.
    }
    return 'The root folder is missing';
  }

  /** Maps a configured path to its current location. */
  currentPath(path: string): string {
    return rebase(path, this.initial, this.current) ?? path;
  }

  /** Maps a real path under the current or a previous root to the same path under the initial root. */
  asConfigured(real: string): string {
    for (const root of this.#recentRoots) {
      const path = rebase(real, root, this.initial);
      if (path !== undefined) return path;
    }
    return real;
  }
}
