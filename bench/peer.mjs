// One of the servers that Gravure is compared with: node peer.mjs ipx|sharp|bare PORT PATH
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const [kind, port, path] = process.argv.slice(2);

const PEERS = {
  async ipx() {
    const { createIPX, createIPXNodeHandler, ipxFSStorage } = await import('ipx');
    return createIPXNodeHandler(createIPX({ storage: ipxFSStorage({ dir: path }) }));
  },

  /** One call of sharp for each request, at Gravure's encoder settings, with no hashing, checking or caching. */
  async sharp() {
    const { default: sharp } = await import('sharp');
    const { schema } = await import('../build/site/config/schema.js');
    const { draft: effort } = (await import('../build/plan/encoding.js')).EFFORTS;
    const { webp_quality, avif_quality } = schema.parse({}).images;
    const options = {
      jpeg: { quality: 85 },
      webp: { quality: webp_quality, effort: effort.webp },
      avif: { quality: avif_quality, effort: effort.avif },
    };
    return async (request, response) => {
      const [, width, height, format, name] = request.url.split('/');
      if (!name) return response.end();
      const resized = sharp(join(path, name)).resize(Number(width), Number(height) || undefined);
      response.end(await resized.toFormat(format, options[format]).toBuffer());
    };
  },

  bare() {
    const body = readFileSync(path);
    const headers = { 'Content-Type': 'image/jpeg', 'Content-Length': body.length };
    return (_, response) => response.writeHead(200, headers).end(body);
  },
};

createServer({ keepAliveTimeout: 75_000 }, await PEERS[kind]()).listen(Number(port), '127.0.0.1');
