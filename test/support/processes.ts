import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { later } from './cleanup.js';
import { client, eventually, folder, PROJECT } from './site.js';

export const COMMAND = join(PROJECT, 'dist/cli/main.js');

/** Starts a program, collects what it prints, and kills it after the test. */
export function start(program, args, { env, input, ...options } = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, ...options });
  const chunks = { out: [], err: [] };
  child.stdout.on('data', (chunk) => chunks.out.push(chunk));
  child.stderr.on('data', (chunk) => chunks.err.push(chunk));
  child.stdin.on('error', () => undefined).end(input);
  const running = {
    child,
    exited: once(child, 'exit').then(([code]) => code),
    closed: once(child, 'close'),
    bytes: () => Buffer.concat(chunks.out),
    out: () => Buffer.concat(chunks.out).toString(),
    err: () => Buffer.concat(chunks.err).toString(),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.exited;
    },
  };
  running.closed.catch(() => undefined);
  later(() => running.stop(options.killSignal ?? 'SIGKILL').catch(() => undefined));
  return running;
}

export async function exec(program, args, options) {
  const running = start(program, args, options);
  const [code] = await Promise.all([running.exited, running.closed]);
  return { code, out: running.out(), err: running.err(), bytes: running.bytes() };
}

/** Like `exec`, but returns standard output, and throws if the program fails. */
export async function must(program, args, options) {
  const { code, out, err } = await exec(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${code}:\n${out}${err}`);
  return out;
}

export const run = (args, options = {}) =>
  exec(process.execPath, [COMMAND, ...args], { ...options, cwd: options.cwd ?? folder() });

/** `fetch`, but with the path and the Host header exactly as given. */
export function rawFetch(port, path, { body, ...init } = {}) {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, ...init }, (response) => {
      const { statusCode: status, headers } = response;
      response
        .toArray()
        .then((chunks) => resolve(new Response(chunks.length ? Buffer.concat(chunks) : null, { status, headers })))
        .catch(reject);
    })
      .on('error', reject)
      .end(body);
  });
}

export const clientOf = (port) => ({
  port,
  address: `http://127.0.0.1:${port}`,
  ...client((path, init) => rawFetch(port, path, init)),
});

/** Starts `gravure serve` in its own process. `shell` is a command, such as `ulimit`, to run first in that process. */
export async function serve(
  root,
  {
    config = {},
    args = [],
    cache = folder(),
    port = 0,
    env,
    shell,
    command = COMMAND,
    runtime = [process.execPath],
  } = {},
) {
  const file = join(folder({ 'config.yaml': JSON.stringify(config) }), 'config.yaml');
  const words = [command, 'serve', '--root', root, '--cache', cache, '--config', file, '--port', `${port}`, ...args];
  const [program, ...flags] = shell ? ['sh', '-c', `${shell}; exec "$0" "$@"`, ...runtime] : runtime;
  const running = start(program, [...flags, ...words], { env });
  const logs = () =>
    running
      .out()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const { address } = await eventually(() => {
    const line = logs().find(({ msg }) => msg === 'listening');
    if (!line) throw new Error(`The server has not started: ${running.err()}`);
    return line;
  }, 30_000);
  const requests = clientOf(Number(new URL(address).port));
  return { ...running, ...requests, root, cache, logs, health: () => requests.json('/_gravure/health') };
}

export async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  later(close);
  return { ...clientOf(server.address().port), close };
}

export async function freePort() {
  const { port, close } = await listen();
  close();
  return port;
}
