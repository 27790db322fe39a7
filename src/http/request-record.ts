// Builds the record of a request, for its `Server-Timing` header, log line, metrics and span.
import type { Failure } from '../errors.js';
import { withoutSignature } from '../log.js';
import type { Exchange } from './exchange.js';

/** nginx's status for a client that disconnected before the response. It is recorded, but never sent. */
const CLIENT_CLOSED_REQUEST = 499;

/** Milliseconds per stage, and in total. */
export type Timings = Record<string, number> & { total: number };

export interface RequestResult {
  response: Response;
  exchange?: Exchange;
  failure?: Failure;
}

/** The fields of a request's log line. */
export interface RequestRecord extends Partial<Failure> {
  id: string;
  method: string;
  url: string;
  status: number;
  cache: string;
  site?: string;
  ms: number;
  queue_ms?: number;
  render_ms?: number;
  route?: string;
}

/** A URL as it is logged: truncated, and without its host and signature. */
export const forLog = (url: string): string => withoutSignature(url.replace(/^[a-z]+:\/\/[^/]*/, '').slice(0, 2000));

export function recordOf(request: Request, id: string, timings: Timings, result: RequestResult): RequestRecord {
  const { response, exchange, failure = exchange?.failure } = result;
  const { total, queue, render } = timings;
  const record = {
    id,
    method: request.method,
    url: forLog(request.url),
    status: response.status,
    cache: response.headers.get('X-Gravure-Cache') ?? 'none',
    site: exchange?.site.name || undefined,
    ms: Math.round(total),
    queue_ms: queue && Math.round(queue),
    render_ms: render && Math.round(render),
    route: exchange?.decodeRoute,
  };
  if (request.signal.aborted) return { ...record, status: CLIENT_CLOSED_REQUEST };
  // An error message may quote part of the URL, including the signature.
  return failure ? { ...record, error: failure.error, message: withoutSignature(failure.message) } : record;
}

export function serverTiming({ cache, route }: RequestRecord, timings: Timings): string {
  const stages = Object.entries(timings).map(([stage, ms]) => `${stage};dur=${ms.toFixed(1)}`);
  return [
    ...(cache === 'none' ? [] : [`cache;desc=${cache}`]),
    ...(route ? [`route;desc=${route}`] : []),
    ...stages,
  ].join(', ');
}
