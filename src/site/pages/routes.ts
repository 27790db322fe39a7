// The routes that pages give themselves in their headers, wherever their folders are.

import { deferred, mustNotBlock, type PendingWork } from '../../runtime/pending-work.js';
import { inSlice } from '../../runtime/slices.js';
import { FRESH_MS } from '../../runtime/ttl-cache.js';
import { type Data, isData } from '../../text/yaml.js';
import { joinPath } from '../storage/volume.js';

/** Absent images can keep the search going for at most about a tenth of the time. */
const REST_FACTOR = 10;

export const foldRoute = (route: string): string => route.normalize('NFC').toLowerCase();

/** `routes.default` and `routes.aliases`, without slashes at their ends. */
export function statedRoutes({ routes }: Data): { own?: string; aliases: string[] } {
  const usable = (values: unknown): string[] =>
    [values]
      .flat()
      .flatMap(
        (route) =>
          (typeof route === 'string' && !/(^|\/)\.|[\\\p{Cc}]/u.test(route) && joinPath(...route.split('/'))) || [],
      );
  return isData(routes) ? { own: usable(routes.default)[0], aliases: usable(routes.aliases) } : { aliases: [] };
}

export interface Tree {
  /** A page's header, and the pages below it. `seen` ends a link that leads back up. */
  visit(folder: string, language: string, seen: Set<string>): { header: Data; children: string[] };
  pending: PendingWork;
}

/** Folders by route. The pages below a default route are below it too, unlike those below an alias. */
export type Claims = Map<string, { folder: string; isDefault: boolean }>;

export class RouteIndex {
  readonly #tree: Tree;
  readonly #known = new Map<string, { claims: Claims; until: number }>();
  readonly #searches = new Map<string, Promise<Claims>>();

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** `holds` tells whether an old answer is still good for the route in question. */
  claims(language: string, holds: (claims: Claims) => boolean): Claims {
    const known = this.#known.get(language);
    if (known && (performance.now() < known.until || holds(known.claims))) return known.claims;
    if (mustNotBlock()) return deferred(`routes ${language}`, () => this.#searchInSlices(language));
    const search = this.#search(language);
    while (search.left()) search.step();
    return search.finish();
  }

  #search(language: string): { left(): boolean; step(): void; finish(): Claims } {
    const [claims, folders, seen, began] = [new Map() as Claims, [''], new Set<string>(), performance.now()];
    let next = 0;
    return {
      left: () => next < folders.length,
      step: () => {
        const folder = folders[next] ?? '';
        const { header, children } = this.#tree.visit(folder, language, seen);
        const { own, aliases } = statedRoutes(header);
        for (const route of aliases.map(foldRoute))
          if (!claims.has(route)) claims.set(route, { folder, isDefault: false });
        if (own && !claims.get(foldRoute(own))?.isDefault) claims.set(foldRoute(own), { folder, isDefault: true });
        for (const child of children) folders.push(child);
        next++;
      },
      finish: () => {
        const now = performance.now();
        this.#known.set(language, { claims, until: now + Math.max(FRESH_MS, REST_FACTOR * (now - began)) });
        return claims;
      },
    };
  }

  #searchInSlices(language: string): Promise<Claims> {
    const run = async (): Promise<Claims> => {
      const search = this.#search(language);
      while (search.left()) await this.#tree.pending.serve(search.step, inSlice);
      return search.finish();
    };
    const running = this.#searches.get(language) ?? run().finally(() => this.#searches.delete(language));
    this.#searches.set(language, running);
    return running;
  }
}
