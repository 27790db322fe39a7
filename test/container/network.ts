// A loopback network that several containers share, with no route to the outside.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { later } from '../support/cleanup.js';
import { folder } from '../support/site.js';

/** Creates the network, in which all `names` resolve to 127.0.0.1. A container of `image` keeps it alive. */
export async function openNetwork(podman, image, names) {
  const hosts = join(folder({ hosts: `127.0.0.1 localhost ${names.join(' ')}\n` }), 'hosts');
  const holder = await podman.run('--network=none', '--entrypoint=sleep', image, 'infinity');
  const { Pid } = await holder.state();
  const command = (program, args) => ['nsenter', [`--target=${Pid}`, '--net', program, ...args]];

  /** Returns a port on the host's loopback. Each connection to it is relayed to `port` inside. */
  async function reach(port) {
    const server = createServer({ pauseOnConnect: true }, (socket) => {
      spawn(...command('socat', ['STDIO', `TCP:127.0.0.1:${port}`]), { stdio: [socket, socket, 'ignore'] });
      // socat has its own copy of the socket, and ends when either side closes.
      socket.destroy();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    later(() => void server.close());
    return server.address().port;
  }

  return { command, reach, options: [`--network=container:${holder.id}`, `--volume=${hosts}:/etc/hosts:ro`] };
}
