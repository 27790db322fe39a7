// A minimal server around Bun's native image code, with no cache, no crop and no checks: bun bun-peer.mjs PORT PATH
import { join } from 'node:path';

const { serve, Image } = globalThis.Bun;
const [port, path] = process.argv.slice(2);

serve({
  hostname: '127.0.0.1',
  port: Number(port),
  async fetch({ url }) {
    const [, width, name] = new URL(url).pathname.split('/');
    if (!name) return new Response();
    return new Response(await new Image(join(path, name)).resize(Number(width)).jpeg({ quality: 85 }).bytes());
  },
});
