import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { layOutNginx } from '../test/support/nginx-files.mjs';
import { ask } from './measure.mjs';
import { folder } from './photos.mjs';

const COMMAND = join(import.meta.dirname, '../dist/cli/main.js');
const IMAGE_FILTER = '/usr/lib/nginx/modules/ngx_http_image_filter_module.so';
const running = new Set();

process.env.PATH += ':/usr/sbin';

export const isInstalled = (program) => !spawnSync(program, ['-v']).error;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Standard output goes to a file, as a service's log would. */
async function start(program, argumentsFor) {
  const [port, log] = [await freePort(), join(folder(), 'log')];
  const child = spawn(program, argumentsFor(port).map(String), { stdio: ['ignore', openSync(log, 'a'), 'pipe'] });
  const [errors, exited] = [child.stderr.toArray(), once(child, 'exit')];
  const address = `http://127.0.0.1:${port}`;
  const stop = async () => {
    running.delete(stop);
    child.kill();
    await exited;
  };
  running.add(stop);
  while (!(await ask(address).catch(() => undefined))) {
    if (child.exitCode !== null) throw new Error(`${program} ended: ${(await errors).join('')}`);
    await sleep(10);
  }
  return { address, port, log, pid: child.pid, stop };
}

export const stopAll = () => Promise.all([...running].map((stop) => stop()));

export function gravure(root, config = {}, cache = folder(), command = COMMAND) {
  const file = join(folder({ 'config.yaml': JSON.stringify(config) }), 'config.yaml');
  return start(process.execPath, (port) => [
    command,
    'serve',
    '--root',
    root,
    '--cache',
    cache,
    '--config',
    file,
    '--port',
    port,
  ]);
}

export const peer = (kind, path) =>
  start(process.execPath, (port) => [join(import.meta.dirname, 'peer.mjs'), kind, port, path]);

/** Starts the Bun server, or returns undefined if no Bun with `Bun.Image` is on the PATH. */
export async function bun(path) {
  if (spawnSync('bun', ['-e', 'process.exit(Bun.Image ? 0 : 1)']).status !== 0) return undefined;
  return start('bun', (port) => [join(import.meta.dirname, 'bun-peer.mjs'), port, path]);
}

export const nginx = (options) => start('nginx', (port) => layOutNginx(folder(), { port, nodes: [1], ...options }));

/** Starts nginx with its image_filter module, or returns undefined if that is not installed. */
export async function imageFilter(root) {
  if (!existsSync(IMAGE_FILTER) || !isInstalled('nginx')) return undefined;
  const port = await freePort();
  const filter = (kind) => `location /${kind}/ { alias ${root}/; image_filter ${kind} $arg_w $arg_h; }`;
  const http = `server { listen 127.0.0.1:${port}; image_filter_buffer 50M; image_filter_jpeg_quality 85; ${filter('crop')} ${filter('resize')} }`;
  const server = await nginx({ main: `load_module ${IMAGE_FILTER};`, workers: 'auto', http });
  return { ...server, address: `http://127.0.0.1:${port}` };
}
