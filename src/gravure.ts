// `createGravure`, which creates the library's main object.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Hono } from 'hono';
import { createOrigin } from './http/origin.js';
import type { Logger } from './log.js';
import type { SiteView } from './markup/site-view.js';
import type { View } from './markup/view.js';
import type { Reporting } from './markup/warnings.js';
import { createService } from './service.js';
import type { ConfigInput } from './site/config/input.js';
import type { Plugin } from './site/plugins/define.js';

/** The options of {@link createGravure}. All of them are optional. */
export interface GravureOptions extends Reporting {
  /**
   * The folder that holds your media, or a Grav `user/` folder. The default is the variable `GRAVURE_USER_PATH`, or
   * else the working folder.
   */
  root?: string;
  /** The cache folder. The default is the setting `cache.path`, or else `cache` in the working folder. */
  cache?: string;
  /** The path of an extra YAML configuration file. It overrides the configuration files in the root. */
  configFile?: string;
  /**
   * Settings, with the same keys as `config/gravure.yaml`. They override all configuration files and environment
   * variables, with one exception: `GRAVURE_SECRET` overrides `security.secret`, unless the site has a secret in its
   * own files.
   */
  config?: ConfigInput;
  /**
   * Serve only the site of this name, such as `shop` for the folder `env/shop/`. The default is the variable
   * `GRAVURE_ENVIRONMENT`. Without either, the library uses the root site, and the origin chooses a site for each
   * request.
   */
  env?: string;
  /**
   * The language of the HTML, as a tag from the setting `languages.supported`. The default is the site's default
   * language.
   */
  lang?: string;
  /** Plugins from `definePlugin`, in addition to those that the configuration lists. The default is none. */
  plugins?: readonly Plugin[];
  /** A logger, such as pino. By default requests are not logged, and warnings and errors go to standard error. */
  logger?: Logger;
}

/** What {@link createGravure} returns: the media and pages of a site, and the origin, which is the image server. */
export interface Gravure extends SiteView {
  /**
   * The image server as a Hono app. If you mount it under a path, set `base_url` to that path.
   *
   * @example
   * ```js
   * import { createGravure } from 'gravure';
   * import { Hono } from 'hono';
   *
   * const gravure = createGravure({ root: 'media', config: { base_url: '/media' } });
   * const app = new Hono().route('/media', gravure.app);
   * ```
   */
  readonly app: Hono;
  /**
   * The image server as a handler for `node:http` or Express. If you mount it under a path, set `base_url` to that
   * path. Unlike `app`, it has a fast path for repeated requests.
   *
   * @example
   * ```js
   * import express from 'express';
   * import { createGravure } from 'gravure';
   *
   * const gravure = createGravure({ root: 'media', config: { base_url: '/media' } });
   * const app = express().use('/media', gravure.handler);
   * ```
   */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /**
   * Returns the media and pages of another site or language. The view shares this object's workers and caches.
   *
   * @throws A `GravureError` if there is no such site (`bad_config`) or language (`bad_request`).
   */
  view(choice: {
    /** The name of the site. The default is the site of this object. */
    env?: string;
    /** A tag from the setting `languages.supported`. The default is the site's default language. */
    lang?: string;
  }): SiteView;
  /** Waits for running renders, finishes writing the cache, and stops the workers. Call it when you are done. */
  close(): Promise<void>;
}

/** Exposes only the members of `SiteView`, bound so that they can be destructured. */
function publicView(view: View): SiteView {
  return {
    get media() {
      return view.media;
    },
    page: (route) => view.page(route),
    requirePage: (route) => view.requirePage(route),
    pageOf: (file) => view.pageOf(file),
    render: (text, options) => view.render(text, options),
    ready: (run) => view.ready(run),
    sign: (url, options) => view.sign(url, options),
  };
}

/**
 * Reads the configuration, and returns the object that finds media, renders documents and serves images. No worker
 * process starts until an image has to be rendered.
 *
 * @param options - The media folder, settings and plugins.
 * @throws A `GravureError` with the code `bad_config` if the root is not a folder, a setting is invalid, or a plugin
 *   cannot be loaded.
 *
 * @example
 * ```js
 * import { createGravure } from 'gravure';
 *
 * const gravure = createGravure({ root: 'media' });
 * const card = gravure.media['lake.jpg'].cropZoom(300, 200);
 *
 * console.log(card.html()); // <img src="/lake.jpg?cropZoom=300,200&amp;v=…" alt="…" width="300" height="200">
 * await card.format('webp').toFile('card.webp');
 * await gravure.close();
 * ```
 */
export function createGravure(options: GravureOptions = {}): Gravure {
  const { logger } = options;
  const service = createService({ ...options, logger: logger && (() => logger) });
  const { app, handler } = createOrigin(service);
  const view = ({ env, lang }: { env?: string; lang?: string }): SiteView =>
    publicView(service.view(service.sites.named(env), lang));
  return Object.assign(view({ lang: options.lang }), { app, handler, view, close: service.close });
}
