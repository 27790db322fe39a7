// OpenTelemetry spans, for a process in which an SDK is registered.
import type { Stage } from '../engine/stages.js';
import { lazy } from '../runtime/lazy.js';
import type { RequestRecord } from './request-record.js';

type Api = typeof import('@opentelemetry/api');

/** Where every copy of the API keeps what is registered. Looking there spares other processes from loading it. */
const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const TRACEPARENT = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-|$)/;

const loadApi = lazy<Api>('@opentelemetry/api');
let isMissing = false;

/** The API, if spans have somewhere to go. */
export function tracingApi(): Api | undefined {
  if (isMissing || !Reflect.get(globalThis, REGISTERED)?.trace) return undefined;
  try {
    return loadApi();
  } catch {
    isMissing = true;
    console.warn('gravure: requests are not traced, because the package @opentelemetry/api is not installed beside it');
    return undefined;
  }
}

/** Under an instrumented server, its span. Else the caller's: by the SDK's propagators, or by `traceparent` if it has none. */
function parentOf({ context, propagation, trace }: Api, headers: Headers): ReturnType<Api['context']['active']> {
  if (trace.getActiveSpan()) return context.active();
  const extracted = propagation.extract(context.active(), Object.fromEntries(headers));
  const [, traceId, spanId, flags = ''] = TRACEPARENT.exec(headers.get('traceparent') ?? '') ?? [];
  if (trace.getSpanContext(extracted) || !traceId || !spanId) return extracted;
  return trace.setSpanContext(extracted, { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true });
}

/** Runs `answer` inside a span, which gets a child for each stage. Its attributes are those of the log line. */
export async function traced<T extends { record: RequestRecord; stages: readonly Stage[] }>(
  request: Request,
  answer: () => Promise<T>,
): Promise<T> {
  const api = tracingApi();
  if (!api) return answer();
  const [tracer, parent] = [api.trace.getTracer('gravure'), parentOf(api, request.headers)];
  // The two clocks drift apart in a process that runs for long.
  const epoch = Date.now() - performance.now();
  const kind = api.trace.getActiveSpan() ? api.SpanKind.INTERNAL : api.SpanKind.SERVER;
  const span = tracer.startSpan(request.method, { kind, startTime: epoch + performance.now() }, parent);
  const inside = api.trace.setSpan(parent, span);
  try {
    const answered = await api.context.with(inside, answer);
    const { id, method, url, status, cache, site, route, error, message } = answered.record;
    const [path, query] = url.split(/\?(.*)/s);
    span.setAttributes({
      'http.request.method': method,
      'http.response.status_code': status,
      'url.path': path,
      'url.query': query,
      'error.type': error,
      'gravure.request_id': id,
      'gravure.site': site,
      'gravure.cache': cache,
      'gravure.route': route,
      'gravure.message': message,
    });
    if (status >= 500) span.setStatus({ code: api.SpanStatusCode.ERROR, message });
    for (const { name, start, end } of answered.stages)
      tracer.startSpan(name, { startTime: epoch + start }, inside).end(epoch + end);
    return answered;
  } finally {
    span.end(epoch + performance.now());
  }
}
