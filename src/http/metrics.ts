// Collects the Prometheus metrics.
import type { Counter, Histogram, Registry } from 'prom-client';
import { lazy } from '../runtime/lazy.js';
import type { Service } from '../service.js';

const BUCKETS = [0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30];

const promClient = lazy<typeof import('prom-client')>('prom-client');
/** Up to this many requests are buffered, so that the first requests do not wait for prom-client to load. */
const MAX_BUFFERED = 1000;

type Request = [status: number, cache: string, timings: Record<string, number>];

export class Metrics {
  /** Responses that `Hits` repeated, by status. Plain numbers, because a labelled counter would slow each hit down. */
  readonly repeated = { 200: 0, 304: 0 };
  readonly #service: Service;
  readonly #buffered: Request[] = [];
  #metrics?: PrometheusMetrics;

  constructor(service: Service) {
    this.#service = service;
  }

  record(...request: Request): void {
    if (!this.#metrics && this.#buffered.length < MAX_BUFFERED) this.#buffered.push(request);
    else this.#loaded().record(...request);
  }

  response(): Promise<Response> {
    return this.#loaded().response();
  }

  #loaded(): PrometheusMetrics {
    this.#metrics ??= new PrometheusMetrics(this.#service, this.repeated);
    for (const request of this.#buffered.splice(0)) this.#metrics.record(...request);
    return this.#metrics;
  }
}

class PrometheusMetrics {
  readonly #registry: Registry;
  readonly #requests: Counter<'status' | 'cache'>;
  readonly #stages: Histogram<'stage'>;
  readonly #refresh: () => void;

  constructor({ pool, storage, refiner }: Service, repeated: Metrics['repeated']) {
    const { Counter, Gauge, Histogram, Registry } = promClient();
    this.#registry = new Registry();
    const metricOptions = (name: string, help: string) => ({
      name: `gravure_${name}`,
      help,
      registers: [this.#registry],
    });
    this.#requests = new Counter({
      ...metricOptions('requests_total', 'Requests by status and cache tier.'),
      labelNames: ['status', 'cache'],
    });
    this.#stages = new Histogram({
      ...metricOptions('stage_seconds', 'Time spent in each stage of a request.'),
      labelNames: ['stage'],
      buckets: BUCKETS,
    });
    const restarts = new Counter({
      ...metricOptions('worker_restarts_total', 'Workers replaced, by cause.'),
      labelNames: ['cause'],
    });
    const bytes = new Gauge({ ...metricOptions('cache_bytes', 'Bytes in the cache, by tier.'), labelNames: ['tier'] });
    const depth = new Gauge(metricOptions('queue_depth', 'Jobs waiting for a worker.'));
    const busy = new Gauge(metricOptions('workers_busy', 'Workers that are rendering.'));
    const resident = new Gauge(metricOptions('resident_bytes', 'Resident memory of the server process.'));
    const finals = {
      made: new Counter(metricOptions('finals_total', 'Finals rendered in idle time.')),
      failed: new Counter(metricOptions('final_failures_total', 'Failed attempts to render a final.')),
      savedBytes: new Counter(
        metricOptions('final_saved_bytes_total', 'Bytes saved by finals, compared with their drafts.'),
      ),
    };
    const waiting = new Gauge(metricOptions('finals_waiting', 'Finals that are queued or being rendered.'));
    this.#refresh = () => {
      for (const name of ['made', 'failed', 'savedBytes'] as const) {
        finals[name].reset();
        finals[name].inc(refiner.totals[name]);
      }
      waiting.set(refiner.waiting);
      for (const status of [200, 304] as const) {
        this.#requests.inc({ status, cache: 'memory' }, repeated[status]);
        repeated[status] = 0;
      }
      restarts.reset();
      for (const [cause, count] of Object.entries(pool.restarts)) restarts.inc({ cause }, count);
      bytes.set({ tier: 'memory' }, storage.memory.bytes);
      bytes.set({ tier: 'disk' }, storage.diskBytes);
      depth.set(pool.depth);
      busy.set(pool.busy);
      resident.set(process.memoryUsage.rss());
    };
  }

  record(...[status, cache, timings]: Request): void {
    this.#requests.inc({ status, cache });
    for (const [stage, ms] of Object.entries(timings)) this.#stages.observe({ stage }, ms / 1000);
  }

  async response(): Promise<Response> {
    this.#refresh();
    const headers = { 'Content-Type': this.#registry.contentType, 'Cache-Control': 'no-store' };
    return new Response(await this.#registry.metrics(), { headers });
  }
}
