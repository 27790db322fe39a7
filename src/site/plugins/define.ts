// The types of the plugin API, with `definePlugin` and `defineAction`.
import type { Hono } from 'hono';
import type { Args } from '../../actions/definition.js';
import type { Param } from '../../actions/params.js';
import type { Markup } from '../../text/element.js';
import type { MediaKind } from '../sources/media-types.js';
import type { StorageDriver } from '../storage/remote/driver.js';

/** A plugin's settings: its `defaults`, overridden by the site's configuration and then by a page's front matter. */
export type PluginSettings = Record<string, unknown>;

/** An action that a plugin adds. Create one with {@link defineAction}. */
export interface PluginAction<P extends readonly Param[] = readonly Param[]> {
  /**
   * The name in URLs and templates: a letter, followed by letters and digits. It must not be taken by a built-in action
   * or another plugin, in any case.
   */
  name: string;
  /** One sentence that describes the action, for `gravure actions` and the playground. */
  summary: string;
  /** A query string that demonstrates the action, such as `framed=8`. The default is the action's name. */
  example?: string;
  /**
   * The arguments in order, declared with `param`. The default is none. If an optional argument is left out, it takes
   * the value of the plugin's setting of the same name.
   */
  params?: P;
  /**
   * Defines the action in terms of built-in actions. Only actions that change pixels have an effect.
   *
   * @param args - The parsed arguments, in the order of `params`.
   * @returns A query string, such as `pad=8&background=gold`.
   */
  expand?(args: Args<P>): string;
  /**
   * The URL of a module with your own pixel code, such as `new URL('./pixels.mjs', import.meta.url)`. Its default
   * export must be a `PixelFunction`. It runs in a worker process, after the actions from `expand`.
   */
  worker?: URL | string;
}

/** The fields that every plugin event has. */
interface SourceEvent {
  /** The name of the site. It is empty for the root site. */
  site: string;
  /** The URL path of the source file, such as `/trip/lake.jpg`, without a site or language prefix. */
  path: string;
}

/** The data that a plugin's listeners receive, by event name. */
export interface PluginEvents {
  /** A request has found its source, which is the original file. */
  sourceLocated: SourceEvent & {
    /** The kind of media, such as `image` or `video`. */
    type: MediaKind;
    /** The data in the source's sidecar, its `.meta.yaml` file. */
    meta: Record<string, unknown>;
  };
  /** Gravure has generated the HTML for a medium. */
  markupMade: SourceEvent & {
    /** The HTML as a tree, with the changes of earlier plugins. */
    markup: Markup;
  };
  /** A derivative, which is a processed image, has been rendered and goes into the cache. */
  derivativeSaved: SourceEvent & {
    /** The derivative's cache key. */
    key: string;
    /** The derivative's MIME type, such as `image/webp`. */
    mime: string;
    /** The derivative's file size, in bytes. */
    bytes: number;
  };
}

/**
 * A Twig function or filter. It receives a context, and then the arguments from the template. For a filter, the first
 * of those is the filtered value. The result is escaped like any other value.
 */
export type TemplateCallable<S> = (
  context: {
    /** The plugin's settings for the current page. */
    settings: S;
    /** The route of the current page, such as `/trip`. */
    route: string;
  },
  ...args: never[]
) => unknown;

/**
 * A plugin: extra actions, routes, Twig functions, storage drivers or listeners. Create one with {@link definePlugin}.
 */
export interface Plugin<S extends PluginSettings = PluginSettings> {
  /** The plugin's name. It is the key of its settings under `plugins` in the configuration, and in front matter. */
  name: string;
  /** Part of the cache key of the images that the plugin's actions render. Change it whenever their output changes. */
  version: string;
  /** Whether the plugin runs if the setting `plugins.<name>.enabled` is not set. The default is `true`. */
  enabled?: boolean;
  /** The default settings. The site's configuration overrides them, and a page's front matter overrides both. */
  defaults?: S;
  /** Actions from {@link defineAction}. They work in URLs, Markdown, Twig and sidecars. */
  actions?: PluginAction[];
  /** Extra media types, by file extension without the dot. The setting `media.types` overrides them. */
  mediaTypes?: Record<
    string,
    {
      /** The kind of media, which decides the HTML for such a file. */
      type: MediaKind;
      /** The MIME type that such a file is served with. */
      mime: string;
    }
  >;
  /** Additions to Twig templates. */
  twig?: {
    /** Functions by name, for `{{ name(…) }}`. */
    functions?: Record<string, TemplateCallable<S>>;
    /** Filters by name, for `{{ value|name }}`. */
    filters?: Record<string, TemplateCallable<S>>;
  };
  /**
   * Storage drivers for remote sources, by URL scheme, such as `ftp`. Each function receives an address with that
   * scheme from the setting `streams`, and returns the driver that reads the files under it.
   */
  storage?: Record<string, (address: string, settings: S) => StorageDriver>;
  /** Event listeners. Each receives the event and the plugin's settings. */
  on?: {
    /** Called when a request has found its source, which is the original file. The response waits for the listener. */
    sourceLocated?(event: PluginEvents['sourceLocated'], settings: S): void | Promise<void>;
    /**
     * Called when Gravure has generated the HTML for a medium.
     *
     * @returns Markup to use instead, or `undefined` to keep it.
     */
    markupMade?(event: PluginEvents['markupMade'], settings: S): Markup | undefined;
    /** Called when a derivative, which is a processed image, has been rendered and goes into the cache. */
    derivativeSaved?(event: PluginEvents['derivativeSaved'], settings: S): void | Promise<void>;
  };
  /**
   * Adds routes and middleware to the origin. Middleware also runs for cache hits.
   *
   * @param app - A Hono app. Its paths have no site or language prefix.
   * @param settings - The plugin's settings for the site.
   */
  routes?(app: Hono, settings: S): void;
}

/**
 * Defines a plugin. It returns its argument unchanged, and lets TypeScript infer the type of the settings from
 * `defaults`. Pass the result to `createGravure` in `plugins`, or make it the default export of a module that the
 * configuration lists.
 *
 * @example
 * ```js
 * import { createGravure, defineAction, definePlugin } from 'gravure';
 *
 * const avatars = definePlugin({
 *   name: 'avatars',
 *   version: '1',
 *   actions: [defineAction({ name: 'avatar', summary: 'Crops to a small square.', expand: () => 'cropZoom=64,64' })],
 * });
 *
 * const gravure = createGravure({ root: 'media', plugins: [avatars] });
 * console.log(gravure.media['lake.jpg'].with('avatar').width); // 64
 * ```
 */
export function definePlugin<S extends PluginSettings>(plugin: Plugin<S>): Plugin {
  return plugin as unknown as Plugin;
}

/**
 * Defines an action for a plugin's `actions`. It returns its argument unchanged, and lets TypeScript infer the types of
 * the arguments from `params`.
 *
 * @example
 * ```js
 * import { defineAction, param } from 'gravure';
 *
 * // `?square=200`
 * const square = defineAction({
 *   name: 'square',
 *   summary: 'Crops the image to a square.',
 *   params: [param.integer('side', 1, 2000)],
 *   expand: ([side]) => `cropZoom=${side},${side}`,
 * });
 * ```
 */
export function defineAction<const P extends readonly Param[] = []>(action: PluginAction<P>): PluginAction {
  return action as unknown as PluginAction;
}
