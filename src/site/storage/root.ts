// The root folder, which may be a link that a deployment swaps while the server runs.
import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { realPath } from './local.js';

/** Files of earlier releases may still be in use for a moment, and must still be judged by their place in them. */
const EARLIER_KEPT = 4;

function moved(path: string, from: string, to: string): string | undefined {
  return path === from || path.startsWith(from + sep) ? to + path.slice(from.length) : undefined;
}

/** The configuration names folders by where the root was at the start. This maps between there and where it is now. */
export class Root {
  /** The real path at the start. */
  readonly initial: string;
  readonly #given: string;
  readonly #lastSeen = new TtlCache<string>(1);
  #seen: string[];

  constructor(given: string) {
    this.#given = resolve(given);
    this.initial = realPath(given);
    this.#seen = [this.initial];
  }

  get current(): string {
    return this.#lastSeen.get('', () => {
      const real = realPath(this.#given);
      this.#seen = [...new Set([real, ...this.#seen])].slice(0, 1 + EARLIER_KEPT);
      return real;
    });
  }

  get problem(): string | undefined {
    try {
      if (statSync(this.#given).isDirectory()) return undefined;
    } catch {
      // Whatever keeps it from being seen, it cannot be served.
    }
    return 'The root folder is gone';
  }

  /** Where a path of the configuration is now. */
  now(path: string): string {
    return moved(path, this.initial, this.current) ?? path;
  }

  /** A real path, as the configuration would name it. */
  asConfigured(real: string): string {
    for (const root of this.#seen) {
      const path = moved(real, root, this.initial);
      if (path !== undefined) return path;
    }
    return real;
  }
}
