// Creates OpenTelemetry spans, if the process has registered an SDK.
import type { Stage } from '../engine/stages.js';
import { lazy } from '../runtime/lazy.js';
import type { RequestRecord } from './request-record.js';

type Api = typeof import('@opentelemetry/api');

/** The global under which the OpenTelemetry API registers an SDK. Checking it avoids loading the API needlessly. */
const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const TRACEPARENT = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-|$)/;

const loadApi = lazy<Api>('@opentelemetry/api');
let isMissing = false;

/** Returns the OpenTelemetry API, or undefined if no tracer provider is registered. */
export function tracingApi(): Api | undefined {
  if (isMissing || !Reflect.get(globalThis, REGISTERED)?.trace) return undefined;
  try {
    return loadApi();
  } catch {
    isMissing = true;
    console.warn(
      'gravure: requests are not traced, because the package @opentelemetry/api cannot be loaded; install it in this project',
    );
    return undefined;
  }
}

/**
 * The parent context: the active span, if the server is instrumented. Otherwise the caller's span, as the SDK's
 * propagators extract it or, failing that, from the `traceparent` header.
 */
function parentOf({ context, propagation, trace }: Api, headers: Headers): ReturnType<Api['context']['active']> {
  if (trace.getActiveSpan()) return context.active();
  const extracted = propagation.extract(context.active(), Object.fromEntries(headers));
  const [, traceId, spanId, flags = ''] = TRACEPARENT.exec(headers.get('traceparent') ?? '') ?? [];
  if (trace.getSpanContext(extracted) || !traceId || !spanId) return extracted;
  return trace.setSpanContext(extracted, { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true });
}

/** Runs `respond` inside a span, and adds a child span for each stage. The attributes mirror the log line. */
export async function traced<T extends { record: RequestRecord; stages: readonly Stage[] }>(
  request: Request,
  respond: () => Promise<T>,
): Promise<T> {
  const api = tracingApi();
  if (!api) return respond();
  const [tracer, parent] = [api.trace.getTracer('gravure'), parentOf(api, request.headers)];
  // Computed for each request, because the two clocks drift apart in a long-running process.
  const epoch = Date.now() - performance.now();
  const kind = api.trace.getActiveSpan() ? api.SpanKind.INTERNAL : api.SpanKind.SERVER;
  const span = tracer.startSpan(request.method, { kind, startTime: epoch + performance.now() }, parent);
  const spanContext = api.trace.setSpan(parent, span);
  try {
    const result = await api.context.with(spanContext, respond);
    const { id, method, url, status, cache, site, route, error, message } = result.record;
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
    for (const { name, start, end } of result.stages)
      tracer.startSpan(name, { startTime: epoch + start }, spanContext).end(epoch + end);
    return result;
  } finally {
    span.end(epoch + performance.now());
  }
}
