// The HTTP application. It picks each request's site, adds an id and the common headers, and logs the request.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';

import { type Context, Hono } from 'hono';
import { type Stage, timingsOf } from '../engine/stages.js';
import { failureOf, notFound } from '../errors.js';
import { lazy } from '../runtime/lazy.js';
import type { Service } from '../service.js';
import { corsHeaders } from './cors.js';
import type { Exchange } from './exchange.js';
import { Hits, sendHit } from './hits.js';
import { InFlight } from './in-flight.js';
import { errorResponse, jsonResponse } from './json.js';
import { Metrics } from './metrics.js';
import { adaptToNginx, requestNginxRetry } from './nginx.js';
import {
  forLog,
  type RequestRecord,
  type RequestResult,
  recordOf,
  serverTiming,
  type Timings,
} from './request-record.js';
import { route } from './routes.js';
import { traced, tracingApi } from './tracing.js';

export interface Origin {
  app: Hono;
  handler(request: IncomingMessage, response: ServerResponse): void;
  /** Makes the readiness check fail from now on. */
  drain(): void;
  /** Call this when the server stops listening. Each response then closes its connection, and nginx retries a 503. */
  stop(): void;
  /** Fails every request in flight with a 503. */
  rejectAll(): void;
}

export interface OriginOptions {
  /** True if Gravure owns the process. Hono may then replace the global `Request` and `Response` with faster ones. */
  standalone?: boolean;
}

/** Lazy, because the adapter loads all of Node's `fetch`, which a program that only writes markup does not need. */
const nodeServer = lazy<typeof import('@hono/node-server')>('@hono/node-server');

const REQUEST_ID = /^[\w.-]{1,64}$/;
const DOT_SEGMENT = /^[^?]*\/\.\.?(\/|\?|$)/;

/** The percent-decoded path below the app's mount point, and the raw query. */
interface Target {
  path: string;
  query: string;
}

interface Completed {
  response: Response;
  record: RequestRecord;
  stages: Stage[];
  timings: Timings;
}

function targetOf(context: Context): Target {
  const [, path = '/', query = ''] = /^[^/]*\/\/[^/]*([^?]*)\??(.*)$/s.exec(context.req.url) ?? [];
  // Not the `routePath` helper of hono/route, which fails if the mounting app has its own copy of Hono.
  const mount = context.req.routePath.split('/').length - 2;
  return {
    path: percentDecode(
      `/${path
        .split('/')
        .slice(1 + Math.max(0, mount))
        .join('/')}`,
    ),
    query,
  };
}

function addCommonHeaders(headers: Headers, exchange: Exchange | undefined): void {
  headers.set('X-Content-Type-Options', 'nosniff');
  if (!exchange) return;
  for (const [name, value] of Object.entries(corsHeaders(exchange))) headers.set(name, value);
  for (const name of exchange.vary) headers.append('Vary', name);
}

export function createOrigin(service: Service, { standalone = false }: OriginOptions = {}): Origin {
  const { sites, pool, storage, log } = service;
  const metrics = new Metrics(service);
  const hits = new Hits(sites.byHost || service.config.sites.unknown === '404', log);

  // The requests that came through `handler`, which is the only place where responses are repeated.
  const viaHandler = new WeakSet<IncomingMessage>();
  const idPrefix = randomBytes(4).toString('hex');
  const inFlight = new InFlight();
  let [count, draining, stopped] = [0, false, false];
  const idOf = (given: unknown): string =>
    typeof given === 'string' && REQUEST_ID.test(given) ? given : `${idPrefix}-${++count}`;

  const monitoringRoutes = new Map<string, () => Response | Promise<Response>>(
    Object.entries({
      '/_gravure/metrics': () => metrics.response(),
      '/_gravure/ready': () =>
        jsonResponse({ ready: !draining }, draining ? 503 : 200, draining ? { 'Retry-After': '1' } : {}),
      '/_gravure/health': async () => {
        pool.finishStart();
        const problems = [...(await storage.problems()), ...(await pool.temporaryFolders.problems(sites.all))];
        return jsonResponse({
          status: problems.length > 0 ? 'degraded' : 'ok',
          problems,
          workers: pool.pids,
          busy: pool.busy,
          queue: pool.depth,
        });
      },
    }),
  );

  function exchangeOf(context: Context, path: string, query: string, wanted: () => boolean): Exchange {
    const request = context.req.raw;
    const host = request.headers.get('host') ?? new URL(request.url).host;
    const forwardedHost = request.headers.get('x-forwarded-host') ?? undefined;
    const chosen = sites.choose(path, { host, forwardedHost, peer: context.env?.incoming?.socket?.remoteAddress });
    if (!chosen) throw notFound();
    return {
      request,
      ...chosen,
      query,
      wanted,
      bindings: context.env ?? {},
      passed: new Set(),
      stages: [],
      vary: new Set(),
    };
  }

  async function dispatch(context: Context, id: string, { path, query }: Target): Promise<RequestResult> {
    let [exchange, hasResponded] = [undefined as Exchange | undefined, false];
    try {
      const monitoringRoute = monitoringRoutes.get(path);
      if (monitoringRoute) return { response: await monitoringRoute() };
      exchange = exchangeOf(context, path, query, () => !hasResponded && !context.req.raw.signal.aborted);
      const response = await inFlight.track(route(service, exchange, standalone));
      // Copy the response, because one that a plugin made may have immutable headers.
      return {
        exchange,
        response: exchange.site.plugins.length > 0 ? new Response(response.body, response) : response,
      };
    } catch (error) {
      return { exchange, response: errorResponse(error, log, id), failure: failureOf(error) };
    } finally {
      hasResponded = true;
    }
  }

  /** Adds a response to `hits`, unless the request went through middleware, which must see every request. */
  function addToHits(context: Context, { repeatable, passed }: Exchange, response: Response, varying: string[]): void {
    const incoming = context.env?.incoming;
    if (!repeatable || passed.size > 0 || response.status !== 200 || !viaHandler.has(incoming)) return;
    // A repeated hit would have no span.
    if (!tracingApi()) hits.add(incoming, response, repeatable, forLog(context.req.url), varying);
  }

  async function complete(context: Context, target: Target): Promise<Completed> {
    const [request, started, id] = [context.req.raw, performance.now(), idOf(context.req.header('x-request-id'))];
    const result = await dispatch(context, id, target);
    const { response, exchange } = result;
    addCommonHeaders(response.headers, exchange);
    const varying = adaptToNginx(request, response, context.env?.outgoing);
    if (exchange) addToHits(context, exchange, response, varying);
    if (stopped) {
      response.headers.set('Connection', 'close');
      requestNginxRetry(request, response);
    }
    const stages = exchange?.stages ?? [];
    const timings = { ...timingsOf(stages), total: performance.now() - started };
    const record = recordOf(request, id, timings, result);
    response.headers.set('Server-Timing', serverTiming(record, timings));
    response.headers.set('X-Request-Id', id);
    return { response, record, stages, timings };
  }

  async function respond(context: Context): Promise<Response> {
    const target = targetOf(context);
    if (monitoringRoutes.has(target.path)) return (await complete(context, target)).response;
    const { response, record, timings } = await traced(context.req.raw, () => complete(context, target));
    metrics.record(record.status, record.cache, timings);
    log.info(record, 'request');
    return response;
  }

  const app = new Hono().all('*', respond);
  const listen = () =>
    nodeServer().getRequestListener(app.fetch, {
      overrideGlobalObjects: standalone,
      // The adapter rejects an escaped dot segment or a backslash. Return 404, as for any other path traversal.
      errorHandler(error) {
        const isRejected = error instanceof nodeServer().RequestError;
        const response = errorResponse(isRejected ? notFound() : error, log, idOf(undefined));
        response.headers.set('X-Content-Type-Options', 'nosniff');
        return response;
      },
    });
  let listener = standalone ? listen() : undefined;

  function handler(request: IncomingMessage, response: ServerResponse): void {
    const hit = hits.find(request);
    if (!hit) {
      // nginx and the URL parser resolve dot segments differently, which could bypass a proxy's rules. Force a 404.
      if (DOT_SEGMENT.test(request.url ?? '')) request.url = '/.absent';
      viaHandler.add(request);
      listener ??= listen();
      void listener(request, response);
      return;
    }
    const id = idOf(request.headers['x-request-id']);
    const status = request.headers['if-none-match'] === undefined ? 200 : 304;
    sendHit(hit, status, id, response);
    metrics.repeated[status]++;
    if (status === 200 && request.method === 'GET') hit.log.info({ id }, 'request');
    else log.info({ id, method: request.method, url: hit.url, status, cache: 'memory' }, 'request');
  }

  return {
    app,
    handler,
    drain() {
      draining = true;
    },
    stop() {
      stopped = true;
    },
    rejectAll: () => inFlight.rejectAll(),
  };
}
