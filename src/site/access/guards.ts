// Runs the routes and middleware of a site's plugins. Middleware that can refuse a request is a guard.
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { GravureError, messageOf } from '../../errors.js';
import { type ActivePlugin, asPlugin } from '../plugins/load.js';

interface GuardEnv {
  Bindings: { gravure: { path: string; next(): Promise<Response> } };
}

/** The parts of a request that plugins need. */
export interface GuardedRequest {
  request: Request;
  /** The server's Hono bindings, which plugins see as `context.env`. */
  bindings: object;
  /** The paths for which the plugins have already accepted this request. */
  passed: Set<string>;
}

/** A path that matches only the handlers that are registered for all paths. */
const IMPOSSIBLE_PATH = '/\0';

export class Guards {
  readonly #app: Hono<GuardEnv> | undefined;
  readonly #pluginRouter: Hono['router'] | undefined;

  constructor(plugins: readonly ActivePlugin[]) {
    const routing = plugins.filter(({ plugin }) => plugin.routes);
    if (routing.length === 0) return;
    const pluginApp = new Hono();
    for (const active of routing) asPlugin(active, () => active.plugin.routes?.(pluginApp, active.settings));
    this.#pluginRouter = pluginApp.router;
    this.#app = new Hono<GuardEnv>({ getPath: (_, options) => options?.env?.gravure.path ?? '/' })
      .route('/', pluginApp)
      .all('*', (context) => context.env.gravure.next())
      .onError((error) => {
        if (error instanceof HTTPException) return error.getResponse();
        throw error instanceof GravureError
          ? error
          : new GravureError('plugin_failed', `A plugin's route failed: ${messageOf(error)}`);
      });
  }

  /** True if any plugin has routes or middleware. */
  get exist(): boolean {
    return this.#app !== undefined;
  }

  /** True if any plugin has a handler that matches this path. */
  covers(path: string, method = 'GET'): boolean {
    return this.#countHandlers(path, method) > 0;
  }

  /** True if a handler matches this path, not counting the handlers that are registered for all paths. */
  coversSpecifically(path: string): boolean {
    return this.#countHandlers(path, 'GET') > this.#countHandlers(IMPOSSIBLE_PATH, 'GET');
  }

  /** Runs the plugins' handlers for each path in turn. Calls `next` if all of them accept the request. */
  async run(guarded: GuardedRequest, paths: readonly string[], next: () => Promise<Response>): Promise<Response> {
    const { request, bindings, passed } = guarded;
    const path = paths.find((each) => !passed.has(each) && this.covers(each, request.method));
    if (!this.#app || path === undefined) return next();
    const proceed = (): Promise<Response> => {
      passed.add(path);
      return this.run(guarded, paths, next);
    };
    return this.#app.fetch(request, { ...bindings, gravure: { path, next: proceed } });
  }

  /** True if the plugins accept a request without credentials for these paths. */
  async allowsAnonymous(paths: readonly string[]): Promise<boolean> {
    const request = new Request(`http://localhost${encodeURI(paths[0] ?? '/')}`);
    let reached = false;
    await this.run({ request, bindings: {}, passed: new Set() }, paths, async () => {
      reached = true;
      return new Response();
    }).catch(() => undefined);
    return reached;
  }

  #countHandlers(path: string, method: string): number {
    return this.#pluginRouter?.match(method === 'HEAD' ? 'GET' : method, path)[0].length ?? 0;
  }
}
