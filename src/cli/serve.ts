// `gravure serve`: listens, and shuts down gracefully.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, GravureError, messageOf } from '../errors.js';
import { createOrigin, type Origin } from '../http/origin.js';
import { createService, type Service } from '../service.js';
import { greeting } from './greeting.js';
import { createLogger } from './logger.js';
import { type CommonOptions, serviceOptions } from './options.js';

/** A client that neither sends nor reads for this long is let go. nginx closes its idle connections sooner. */
const SILENCE_MS = 120_000;
/** In a shutdown, the queue is worked off for this long. It is half of the time that `docker stop` gives. */
const QUEUE_GRACE_MS = 5000;
/** The time to read the last answers. */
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

/** Each request in flight gets its answer or a 503: first those in the queue, and after a render's deadline all. */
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
    setTimeout(() => pool.refuseQueue(), QUEUE_GRACE_MS),
    setTimeout(() => origin.refuseAll(), deadlineMs),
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
  // One timer for the whole connection: a separate one for keep-alive is set and cleared at every request.
  const server = createServer({ keepAliveTimeout: 0 }, origin.handler).setTimeout(SILENCE_MS);
  const stopped = new Promise<string>((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));

  const address = await listen(server, service.config.server.port, service.config.server.host);
  service.pool.start();
  void service.storage.open();
  // Standard output is the log.
  console.error(greeting(service, address));
  service.log.info({ address, workers: service.pool.size }, 'listening');

  service.log.info({ signal: await stopped }, 'stopping');
  await shutDown(server, origin, service);
  await service.close();
}
