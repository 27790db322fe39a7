// The facades through which templates access media.
import { type Catalogue, namesOf } from '../../../actions/catalogue.js';
import type { Data } from '../../../text/yaml.js';
import { GROUPS, type MediaRecord } from '../../media.js';
import type { Medium } from '../../medium.js';
import { stateOf } from '../../medium-value.js';
import { missingMedium } from '../../reference.js';
import { attempt, type PageState } from './reporter.js';
import { type FacadeKind, facadeKind, fromTwig, isObject, METHODS, safe, toTwig, withMethods } from './values.js';

interface MediumState extends PageState {
  medium: Medium;
}

function applyAction(state: MediumState, name: string, args: unknown[]): object {
  const { medium } = state;
  const call = (): Medium =>
    name === 'width' || name === 'height'
      ? medium.with(`${name}=${encodeURIComponent(String(args[0]))}`)
      : Reflect.get(medium, name).apply(medium, args.map(fromTwig));
  return mediumFacade({ ...state, medium: attempt(state, medium, call) });
}

const html = (state: MediumState, ...args: unknown[]): string =>
  attempt(state, '', () => state.medium.html(...(args as string[])));
const url = (state: MediumState): string => attempt(state, '', () => state.medium.url());
const side =
  (name: 'width' | 'height') =>
  (state: MediumState, ...args: unknown[]): unknown =>
    args.length > 0 ? applyAction(state, name, args) : attempt(state, undefined, () => state.medium[name]);

/** Grav returns a server path here. Gravure returns a stream address, which `exif()` and `media[…]` accept. */
function addressOf({ medium }: MediumState): string {
  const { scheme, path } = stateOf(medium).source;
  return `${scheme}://${path}`;
}

const FILE_PROPERTIES: Record<string, (state: MediumState) => unknown> = {
  filename: ({ medium }) => medium.filename,
  basename: ({ medium }) => medium.filename.replace(/\.[^.]*$/, ''),
  extension: ({ medium }) => medium.extension,
  type: ({ medium }) => medium.type,
  size: ({ medium }) => medium.size,
  modified: ({ medium }) => Math.floor(stateOf(medium).source.members[0].file.modified / 1000),
  mime: (state) => attempt(state, '', () => state.medium.mime),
  filepath: addressOf,
  width: side('width'),
  height: side('height'),
};

const sidecarOf = (state: MediumState): Data => attempt(state, {}, () => state.medium.meta);

function valueAt(state: MediumState, key: unknown, fallback: unknown = null): unknown {
  const path = String(key).split('.');
  const value = path.reduce(
    (inner: unknown, name) => (isObject(inner) && Object.hasOwn(inner, name) ? Reflect.get(inner, name) : undefined),
    sidecarOf(state),
  );
  return (
    (Object.hasOwn(FILE_PROPERTIES, String(key)) ? FILE_PROPERTIES[String(key)]?.(state) : toTwig(value)) ?? fallback
  );
}

function metaOf(state: MediumState): object {
  const properties = Object.entries(FILE_PROPERTIES).map(([name, property]) => [name, () => property(state)]);
  const get = (key: unknown, fallback: unknown): unknown => valueAt(state, key, fallback);
  return withMethods(toTwig(sidecarOf(state)) as Map<unknown, unknown>, { ...Object.fromEntries(properties), get });
}

function densest(state: MediumState): object {
  const density = stateOf(state.medium).source.members.at(-1)?.density ?? 1;
  return density > 1 ? applyAction(state, 'dpr', [density]) : mediumFacade(state);
}

function mediumKind(catalogue: Catalogue): FacadeKind<MediumState> {
  const actions = [...[...catalogue.values()].flatMap(namesOf), 'with'].map((name) => [
    name,
    (state: MediumState, ...args: unknown[]) => applyAction(state, name, args),
  ]);
  const properties: Record<string, (state: MediumState, ...args: unknown[]) => unknown> = {
    html: (...args) => safe(html(...args)),
    url,
    href: (state) => attempt(state, '', () => state.medium.href()),
    srcset: (state) => attempt(state, '', () => state.medium.srcset()),
    relativePath: (state) => url(state).replace(/^([a-z]+:)?\/\/[^/]*/i, ''),
    path: addressOf,
    exists: () => true,
    meta: metaOf,
    metadata: (state) => toTwig(sidecarOf(state)),
    get: valueAt,
    higherQualityAlternative: densest,
    // These are no-ops: a URL already has the file's name, and a medium is immutable.
    prettyname: mediumFacade,
    setImagePrettyName: mediumFacade,
    copy: mediumFacade,
    ...FILE_PROPERTIES,
  };
  const own = new Set(Object.keys(properties).map((name) => name.toLowerCase()));
  // A sidecar key may shadow an action that needs an argument, such as `m.id`. `m.sepia` is always the action.
  const canBeSidecarKey = (name: string): boolean =>
    !own.has(name) && (catalogue.get(name)?.params.some(({ optional }) => !optional) ?? true);
  const field = (state: MediumState, name: string): unknown =>
    canBeSidecarKey(name.toLowerCase()) ? (valueAt(state, name) ?? undefined) : undefined;
  // A medium prints as its URL. `extend` overrides the `raw` filter to return the markup instead.
  return facadeKind({ ...Object.fromEntries(actions), ...properties }, url, { title: 'medium', field });
}

const mediumKinds = new WeakMap<Catalogue, FacadeKind<MediumState>>();
const media = new WeakMap<object, MediumState>();

function mediumFacade(state: MediumState): object {
  const { catalogue } = state.page.context;
  const kind = mediumKinds.get(catalogue) ?? mediumKind(catalogue);
  mediumKinds.set(catalogue, kind);
  const facade = kind.wrap(state);
  media.set(facade, state);
  return facade;
}

export const unwrapMedium = (value: unknown): Medium | undefined =>
  isObject(value) ? media.get(value)?.medium : undefined;

/** Returns the HTML of a medium's facade, or `undefined` for any other value. */
export function htmlOfFacade(value: unknown): string | undefined {
  const state = isObject(value) ? media.get(value) : undefined;
  return state && html(state);
}

/** Wraps a page's media in a `Map`, because twing looks up the keys of a `Map` lazily, but not those of a `Proxy`. */
class MediaFacade extends Map<string, unknown> {
  readonly [METHODS]: Map<string, (...args: unknown[]) => unknown>;
  readonly #record: MediaRecord;
  readonly #state: PageState;

  constructor(record: MediaRecord, state: PageState) {
    super();
    this.#record = record;
    this.#state = state;
    // `page.media.images()` is as common in Grav's templates as `page.media.images`.
    const groups = Object.keys(GROUPS).map((name) => [name, () => this.get(name)] as const);
    for (const [name, value] of groups) Object.defineProperty(this, name, { value });
    const get = (name: unknown): unknown => (this.has(String(name)) ? this.get(String(name)) : null);
    this[METHODS] = new Map<string, (name: unknown) => unknown>([...groups, ['get', get]]);
  }

  override get size(): number {
    return Object.keys(this.#record).length;
  }

  override has(name: string): boolean {
    return attempt(this.#state, false, () => {
      const found = this.#record[String(name)] !== undefined;
      if (!found) this.#state.reporter.reportMiss({ message: missingMedium(String(name)).message });
      return found;
    });
  }

  override get(name: string): unknown {
    const found: unknown = this.#record[String(name)];
    if (!found) return undefined;
    if (Object.hasOwn(GROUPS, name)) return new MediaFacade(found as MediaRecord, this.#state);
    return mediumFacade({ ...this.#state, medium: found as Medium });
  }

  override entries(): MapIterator<[string, unknown]> {
    return new Map(Object.keys(this.#record).map((name) => [name, this.get(name)])).entries();
  }

  override keys(): MapIterator<string> {
    return new Map(this.entries()).keys();
  }

  override values(): MapIterator<unknown> {
    return new Map(this.entries()).values();
  }

  override forEach(visit: (value: unknown, key: string, map: Map<string, unknown>) => void): void {
    for (const [name, value] of this.entries()) visit(value, name, this);
  }

  override [Symbol.iterator](): MapIterator<[string, unknown]> {
    return this.entries();
  }
}
Reflect.deleteProperty(MediaFacade.prototype, 'constructor');

export const mediaFacade = (record: MediaRecord, state: PageState): object => new MediaFacade(record, state);
