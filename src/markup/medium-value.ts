// Implements `Medium` as an immutable value, with a method for each action.
import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { namesOf } from '../actions/catalogue.js';
import type { Action, Presentation } from '../actions/definition.js';
import { preset } from '../actions/output.js';
import { callAction, definitionOf, parseActions } from '../actions/parse.js';
import { presentationOf } from '../actions/presentation.js';
import type { Chain } from '../engine/chain.js';
import type { Delivery } from '../engine/deriver.js';
import { badArgument, quote } from '../errors.js';
import type { Preview } from '../plan/types.js';
import { asPlugin } from '../site/plugins/load.js';
import { readExif } from '../site/sources/exif.js';
import type { MediaKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import { realPath } from '../site/storage/local.js';
import { fileExtension } from '../site/storage/volume.js';
import { type Markup, toHtml } from '../text/element.js';
import { isData } from '../text/yaml.js';
import { compose, displayedRendition, linkedRendition } from './compose.js';
import type { MarkupContext } from './context.js';
import type { Medium } from './medium.js';
import type { ActionMethods } from './methods.js';
import { type Rendition, renditionOf, urlOf } from './rendition.js';
import { srcsetOf } from './srcset.js';

interface State {
  context: MarkupContext;
  source: Source;
  actions: readonly Action[];
  fragment: string;
}

class MediumValue implements Omit<Medium, keyof ActionMethods<Medium>> {
  readonly #state: State;
  #cachedHtml?: { source: Source; key: string; html: string };

  constructor(state: State) {
    this.#state = state;
    Object.freeze(this);
  }

  static stateOf(medium: MediumValue): State {
    return { ...medium.#state, source: medium.#source };
  }

  static displayOf(medium: MediumValue): [Rendition, Presentation] {
    return [medium.#rendition(), medium.#presentation()];
  }

  /** Returns a subclass that has a method for each action name. */
  static withMethods(names: readonly string[]): typeof MediumValue {
    const Extended = class Medium extends MediumValue {};
    for (const name of names.filter((each) => !(each in MediumValue.prototype))) {
      const value = function (this: MediumValue, ...args: unknown[]): Medium {
        return this.#add([callAction(definitionOf(name, this.#state.context.catalogue), args)]);
      };
      Object.defineProperty(Extended.prototype, name, { value });
    }
    return Extended;
  }

  get filename(): string {
    return this.#state.source.name;
  }

  get extension(): string {
    return fileExtension(this.filename);
  }

  get type(): MediaKind {
    return this.#state.source.type.kind;
  }

  get mime(): string {
    return this.#rendition().mime;
  }

  get size(): number {
    return this.#source.members[0].file.size;
  }

  get width(): number | undefined {
    return this.#rendition().size?.width;
  }

  get height(): number | undefined {
    return this.#rendition().size?.height;
  }

  get meta(): Record<string, unknown> {
    const { site } = this.#state.context;
    const { meta, members, type } = this.#source;
    const copy = meta();
    const { file } = members[0];
    const includesExif =
      site.config.media.auto_metadata_exif && type.kind === 'image' && file.size <= site.config.limits.source_bytes;
    return includesExif
      ? { ...copy, exif: { ...readExif(file, site.config.media.exif_gps), ...(isData(copy.exif) && copy.exif) } }
      : copy;
  }

  with(query: string): Medium {
    return this.#add(parseActions(query.replace(/^\?/, ''), this.#state.context.catalogue));
  }

  url(): string {
    return urlOf(this.#state.context, this.#rendition()) + this.#state.fragment;
  }

  href(): string {
    const { context, fragment } = this.#state;
    const { link } = this.#presentation();
    return link ? urlOf(context, linkedRendition(context, this.#source, link)) + fragment : this.url();
  }

  srcset(): string {
    return srcsetOf(this.#state.context, this.#rendition(), this.#presentation().widths);
  }

  html(title?: string | null, alt?: string | null, classes?: string | null, id?: string | null): string {
    const given = {
      title: String(title ?? ''),
      alt: String(alt ?? ''),
      class: String(classes ?? ''),
      id: String(id ?? ''),
    };
    const [source, key] = [this.#source, `${given.title}\0${given.alt}\0${given.class}\0${given.id}`];
    if (this.#cachedHtml?.source === source && this.#cachedHtml.key === key) return this.#cachedHtml.html;
    const html = toHtml(this.markup(given));
    // The cached HTML expires with the source object, which is looked up again after a moment. Do not cache it if there
    // is a placeholder or a listener, because either may change the markup next time.
    const isCacheable =
      !this.#presentation().placeholder && !this.#state.context.plugins.some(({ plugin }) => plugin.on?.markupMade);
    this.#cachedHtml = isCacheable ? { source, key, html } : undefined;
    return html;
  }

  markup(attributes: Record<string, string> = {}): Markup {
    const { context, fragment } = this.#state;
    const { site, plugins } = context;
    const source = this.#source;
    let markup = compose(context, source, this.#presentation(), attributes, fragment);
    for (const active of plugins) {
      const event = { site: site.name, path: `/${site.locator.pathOf(source)}`, markup };
      markup = asPlugin(active, () => active.plugin.on?.markupMade?.(event, active.settings)) ?? markup;
    }
    context.inspect?.(markup, source);
    return markup;
  }

  preview(): Promise<Preview> {
    const { deriver } = this.#state.context;
    return deriver.withRetryOnChange(
      () => this.#chain(),
      (chain) => deriver.preview(chain),
    );
  }

  async toBuffer(): Promise<Buffer> {
    const delivery = await this.#deliver();
    return 'file' in delivery ? readFile(delivery.file.path) : Buffer.from(delivery.entry.body);
  }

  async toFile(path: string): Promise<void> {
    const delivery = await this.#deliver();
    if (this.#state.source.members.some(({ file }) => file.path === realPath(path))) {
      throw badArgument('toFile', 'path', 'a file other than the source', quote(path));
    }
    await mkdir(dirname(path), { recursive: true });
    const temporary = `${path}.${randomUUID()}.tmp`;
    try {
      await ('file' in delivery ? copyFile(delivery.file.path, temporary) : writeFile(temporary, delivery.entry.body));
      await rename(temporary, path);
    } finally {
      await rm(temporary, { force: true });
    }
  }

  toString(): string {
    return this.html();
  }

  /** Looks up the source again, so that a long-lived medium does not go stale. */
  get #source(): Source {
    const { context, source } = this.#state;
    return context.site.policy.find([source], context.caller) ?? source;
  }

  #add(actions: readonly Action[]): Medium {
    // Expand presets now, so that an unknown one throws at once, like any other invalid argument.
    this.#state.context.site.presets.expand(actions);
    return mediumOf({ ...this.#state, actions: [...this.#state.actions, ...actions] });
  }

  /** A preset stays in the URL by name, so the markup actions in presets and default filters are applied here. */
  #presentation(): Presentation {
    const { context, actions } = this.#state;
    const forMarkup = (list: readonly Action[]): Action[] =>
      context.site.presets.expand(list).filter(({ definition }) => definition.present);
    const own = actions.flatMap((action) => (action.definition === preset ? [action, ...forMarkup([action])] : action));
    return presentationOf([...forMarkup(this.#source.filters), ...own]);
  }

  #rendition(): Rendition {
    return displayedRendition(this.#state.context, this.#source, this.#presentation());
  }

  #chain(): Chain {
    const { context } = this.#state;
    const presentation = this.#presentation();
    // Skip the fallback for a missing program. A caller that wants pixels should get an error that says what to
    // install.
    return (
      presentation.mode === 'thumbnail' ? this.#rendition() : renditionOf(context, this.#source, presentation.actions)
    ).chain;
  }

  #deliver(): Promise<Delivery> {
    const { deriver, withoutMetadata } = this.#state.context;
    return deriver.withRetryOnChange(
      () => this.#chain(),
      (chain) => deriver.deliver(chain, { withoutMetadata }),
    );
  }
}

const classes = new WeakMap<MarkupContext['catalogue'], typeof MediumValue>();

export const stateOf = (medium: Medium): State => MediumValue.stateOf(medium as unknown as MediumValue);

/** Returns the rendition that a medium displays, and the markup settings from its actions. */
export const displayOf = (medium: Medium): [Rendition, Presentation] =>
  MediumValue.displayOf(medium as unknown as MediumValue);

export function mediumOf(state: State): Medium {
  const { catalogue } = state.context;
  const Class = classes.get(catalogue) ?? MediumValue.withMethods([...new Set(catalogue.values())].flatMap(namesOf));
  classes.set(catalogue, Class);
  // The cast is safe: the action methods and their types in `methods.ts` are generated from the same definitions.
  return new Class(state) as unknown as Medium;
}
