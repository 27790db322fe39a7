// Indexes the routes that pages declare in their headers, which need not match their folders.

import { runInSteps, type Steps } from '../../runtime/offload.js';
import { FRESH_MS } from '../../runtime/ttl-cache.js';
import { type Data, isData } from '../../text/yaml.js';
import { joinPath } from '../storage/volume.js';

/**
 * An index stays valid this many times as long as it took to build. So requests for missing images can keep the server
 * rebuilding it for at most about a tenth of the time.
 */
const TTL_FACTOR = 10;

/** Normalises a route for comparison, which ignores letter case and Unicode form. */
export const foldRoute = (route: string): string => route.normalize('NFC').toLowerCase();

/** Reads `routes.default` and `routes.aliases` from a header, without leading or trailing slashes. */
export function declaredRoutes({ routes }: Data): { own?: string; aliases: string[] } {
  const usable = (values: unknown): string[] =>
    [values]
      .flat()
      .flatMap(
        (route) =>
          (typeof route === 'string' && !/(^|\/)\.|[\\\p{Cc}]/u.test(route) && joinPath(...route.split('/'))) || [],
      );
  return isData(routes) ? { own: usable(routes.default)[0], aliases: usable(routes.aliases) } : { aliases: [] };
}

/** Returns a page's header and its children's folders. `seen` prevents a loop through a symbolic link. */
type Visit = (folder: string, language: string, seen: Set<string>) => { header: Data; children: string[] };

/** Maps declared routes to folders. Child pages can be reached under a default route, but not under an alias. */
export type RouteMap = Map<string, { folder: string; isDefault: boolean }>;

export class RouteIndex {
  readonly #visit: Visit;
  readonly #cache = new Map<string, { index: RouteMap; until: number }>();

  constructor(visit: Visit) {
    this.#visit = visit;
  }

  /**
   * Returns the index, and rebuilds it if it has expired, unless `isStillValid` accepts the old one for this lookup.
   */
  get(language: string, isStillValid: (index: RouteMap) => boolean): RouteMap {
    const cached = this.#cache.get(language);
    if (cached && (performance.now() < cached.until || isStillValid(cached.index))) return cached.index;
    return runInSteps(this, `routes ${language}`, () => this.#build(language));
  }

  /** Visits every page, one per step. */
  #build(language: string): Steps<RouteMap> {
    const [index, folders, seen, began] = [new Map() as RouteMap, [''], new Set<string>(), performance.now()];
    const visit = (folder: string): void => {
      const { header, children } = this.#visit(folder, language, seen);
      const { own, aliases } = declaredRoutes(header);
      for (const route of aliases.map(foldRoute)) if (!index.has(route)) index.set(route, { folder, isDefault: false });
      if (own && !index.get(foldRoute(own))?.isDefault) index.set(foldRoute(own), { folder, isDefault: true });
      for (const child of children) folders.push(child);
    };
    // Each visit appends to `folders`, so the steps must be generated lazily.
    function* steps(): Generator<() => void> {
      for (const folder of folders) yield () => visit(folder);
    }
    return {
      steps: steps(),
      finish: () => {
        const now = performance.now();
        this.#cache.set(language, { index, until: now + Math.max(FRESH_MS, TTL_FACTOR * (now - began)) });
        return index;
      },
    };
  }
}
