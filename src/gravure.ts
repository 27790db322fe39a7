// `createGravure`: the library's object.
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

export interface GravureOptions extends Reporting {
  /** A folder of media, or a Grav `user/` folder. The default is `GRAVURE_USER_PATH`, else the working folder. */
  root?: string;
  /** The cache folder. The default is `cache.path`, else `cache` in the working folder. */
  cache?: string;
  /** A YAML file that lies over the root's configuration. */
  configFile?: string;
  /** Settings that lie over all files and variables. */
  config?: ConfigInput;
  /** The one site to be. The default is `GRAVURE_ENVIRONMENT`; without that, each request chooses. */
  env?: string;
  /** The language of the markup. The default is the site's. */
  lang?: string;
  plugins?: readonly Plugin[];
  /** A pino logger, say. Without one, requests are not logged and faults go to standard error. */
  logger?: Logger;
}

export interface Gravure extends SiteView {
  /** The origin. Mount it with `route('/prefix', gravure.app)`, and set `base_url` to the prefix. */
  readonly app: Hono;
  /** The origin as a handler for `node:http` or Express. */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /** The media and pages of another site or language. */
  view(choice: { env?: string; lang?: string }): SiteView;
  /** Lets the running renders finish, writes the cache, and ends the workers. */
  close(): Promise<void>;
}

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

/** Reads the configuration, and throws a `GravureError` if it is wrong. No worker starts until pixels are needed. */
export function createGravure(options: GravureOptions = {}): Gravure {
  const { logger } = options;
  const service = createService({ ...options, logger: logger && (() => logger) });
  const { app, handler } = createOrigin(service);
  const view = ({ env, lang }: { env?: string; lang?: string }): SiteView =>
    publicView(service.view(service.sites.named(env), lang));
  return Object.assign(view({ lang: options.lang }), { app, handler, view, close: service.close });
}
