// `gravure serve`: runs the HTTP server, and shuts it down gracefully.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, GravureError, messageOf } from '../errors.js';
import { createOrigin, type Origin } from '../http/origin.js';
import { createService, type Service } from '../service.js';
import { createLogger } from './logger.js';
import { type CommonOptions, serviceOptions } from './options.js';
import { startupMessage } from './startup-message.js';

/** A connection with no traffic for this long is closed. nginx closes its idle connections sooner. */
const IDLE_TIMEOUT_MS = 120_000;
/** During a shutdown, queued jobs may still start for this long. It is half of the 10 s that `docker stop` allows. */
const QUEUE_GRACE_MS = 5000;
/** How long clients get to read the last responses before their connections are closed. */
const READER_GRACE_MS = 5000;

export interface ServeOptions extends CommonOptions {
  port?: number;
  host?: string;
  playground?: boolean;
}

async function listen(server: Server, port: number, host: string): Promise<string> {
  try {
    await once(server.listen({ port, host, backlog: 4096 }), 'listening');
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'the port is in use; choose another with --port' : messageOf(error);
    throw new GravureError('bad_config', `Cannot listen on ${host}:${port}: ${cause}`);
  }
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

/**
 * Shuts down so that every request in flight gets its response or a 503. Queued jobs are rejected first, and all
 * remaining requests once the render timeout has passed.
 */
async function shutDown(server: Server, origin: Origin, { config, pool, refiner }: Service): Promise<void> {
  origin.drain();
  await refiner.close();
  await sleep(config.server.drain_seconds * 1000);
  origin.stop();
  server.prependListener('request', (_, response) => {
    response.shouldKeepAlive = false;
  });
  const closed = once(server.close(), 'close');
  const deadlineMs = config.limits.render_seconds * 1000;
  const timers = [
    setInterval(() => server.closeIdleConnections(), 50),
    setTimeout(() => pool.rejectQueued(), QUEUE_GRACE_MS),
    setTimeout(() => origin.rejectAll(), deadlineMs),
    setTimeout(() => server.closeAllConnections(), deadlineMs + READER_GRACE_MS),
  ];
  await closed;
  for (const timer of timers) clearTimeout(timer);
}

export async function serve({ port, host, playground, ...common }: ServeOptions): Promise<void> {
  const service = createService({
    ...serviceOptions(common),
    config: { server: { port, host, playground } },
    logger: createLogger,
  });
  const origin = createOrigin(service, { standalone: true });
  // Use one timeout per connection. A separate keep-alive timer would be set and cleared for every request.
  const server = createServer({ keepAliveTimeout: 0 }, origin.handler).setTimeout(IDLE_TIMEOUT_MS);
  const stopped = new Promise<string>((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));

  const address = await listen(server, service.config.server.port, service.config.server.host);
  service.pool.start();
  void service.storage.open();
  // Print to standard error, because standard output is the JSON log.
  console.error(startupMessage(service, address));
  service.log.info({ address, workers: service.pool.size }, 'listening');

  service.log.info({ signal: await stopped }, 'stopping');
  await shutDown(server, origin, service);
  await service.close();
}
