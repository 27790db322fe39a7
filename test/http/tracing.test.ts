import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect, onTestFinished, test } from 'vitest';
import { jpeg, textured } from '../support/images.js';
import { listen } from '../support/processes.js';
import { site } from '../support/site.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const [TRACE, CALLER] = ['ab'.repeat(16), 'cd'.repeat(8)];
const traceparent = `00-${TRACE}-${CALLER}-01`;
const origin = site({ 'a.jpg': await jpeg(textured(800, 600)) }, { config: TROUBLE });

function record(options) {
  const exporter = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register(options);
  onTestFinished(() => [trace, context, propagation].map((api) => api.disable()));
  return () => exporter.getFinishedSpans();
}
const msOf = ([seconds, nanoseconds]) => seconds * 1000 + nanoseconds / 1e6;

test.each([
  ["the SDK's propagator", 40, {}],
  ['no propagator', 41, { propagator: null }],
])("with %s, a render is a span under the caller's, with its stages in order", async (_, width, options) => {
  const spans = record(options);
  await origin.bytes(`/a.jpg?resize=${width}&sig=secret`, { traceparent });
  const [request, stages] = [spans().at(-1), spans().slice(0, -1)];
  expect(request).toMatchObject({
    name: 'GET',
    kind: SpanKind.SERVER,
    parentSpanContext: { traceId: TRACE, spanId: CALLER },
  });
  expect(request.attributes).toMatchObject({
    'http.response.status_code': 200,
    'url.path': '/a.jpg',
    'url.query': `resize=${width}&sig=-`,
    'gravure.cache': 'miss',
  });
  expect(stages.map(({ name, parentSpanContext }) => [name, parentSpanContext.spanId])).toEqual(
    ['source', 'queue', 'render'].map((name) => [name, request.spanContext().spanId]),
  );
  const times = [
    request.startTime,
    ...stages.flatMap(({ startTime, endTime }) => [startTime, endTime]),
    request.endTime,
  ];
  expect(times.map(msOf)).toEqual(times.map(msOf).sort((a, b) => a - b));
  expect(Math.abs(msOf(request.endTime) - Date.now())).toBeLessThan(60_000);
});

test('only a server error marks the span as an error', async () => {
  const spans = record();
  for (const url of ['/gone.jpg', `/a.jpg?${trouble('throw').query}`, '/_gravure/health']) await origin.status(url);
  const requests = spans().filter(({ name }) => name === 'GET');
  expect(requests.map(({ status, attributes }) => [status.code, attributes['error.type']])).toEqual([
    [SpanStatusCode.UNSET, 'not_found'],
    [SpanStatusCode.ERROR, 'plugin_failed'],
  ]);
});

test("every hit has a span, under the server's own if it has one, and none if the caller does not sample", async () => {
  const spans = record();
  const { bytes } = await listen(origin.gravure.handler);
  for (const flags of ['01', '01', '01', '01', '00'])
    await bytes('/a.jpg?resize=42', { traceparent: traceparent.replace(/01$/, flags) });
  expect(spans().filter(({ name }) => name === 'GET')).toHaveLength(4);
  await trace.getTracer('app').startActiveSpan('outer', async (outer) => {
    await origin.bytes('/a.jpg', { traceparent });
    expect(spans().at(-1)).toMatchObject({
      kind: SpanKind.INTERNAL,
      parentSpanContext: { spanId: outer.spanContext().spanId },
    });
  });
});
