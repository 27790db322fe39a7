// The routes that pages give themselves in their headers, wherever their folders are.

import { runInSteps, type Steps } from '../../runtime/offload.js';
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

/** Returns a page's header and the folders of its children. `seen` stops a symbolic link that leads back up. */
type Visit = (folder: string, language: string, seen: Set<string>) => { header: Data; children: string[] };

/** Folders by route. The pages below a default route are below it too, unlike those below an alias. */
export type Claims = Map<string, { folder: string; isDefault: boolean }>;

export class RouteIndex {
  readonly #visit: Visit;
  readonly #known = new Map<string, { claims: Claims; until: number }>();

  constructor(visit: Visit) {
    this.#visit = visit;
  }

  /** `holds` tells whether an old answer is still good for the route in question. */
  claims(language: string, holds: (claims: Claims) => boolean): Claims {
    const known = this.#known.get(language);
    if (known && (performance.now() < known.until || holds(known.claims))) return known.claims;
    return runInSteps(this, `routes ${language}`, () => this.#search(language));
  }

  /** Visits every page, one per step. */
  #search(language: string): Steps<Claims> {
    const [claims, folders, seen, began] = [new Map() as Claims, [''], new Set<string>(), performance.now()];
    const visit = (folder: string): void => {
      const { header, children } = this.#visit(folder, language, seen);
      const { own, aliases } = statedRoutes(header);
      for (const route of aliases.map(foldRoute))
        if (!claims.has(route)) claims.set(route, { folder, isDefault: false });
      if (own && !claims.get(foldRoute(own))?.isDefault) claims.set(foldRoute(own), { folder, isDefault: true });
      for (const child of children) folders.push(child);
    };
    // Each visit adds to `folders`, so the steps are made one at a time.
    function* steps(): Generator<() => void> {
      for (const folder of folders) yield () => visit(folder);
    }
    return {
      steps: steps(),
      finish: () => {
        const now = performance.now();
        this.#known.set(language, { claims, until: now + Math.max(FRESH_MS, REST_FACTOR * (now - began)) });
        return claims;
      },
    };
  }
}
