// Builds the message that `gravure serve` prints at startup.
import { dirname } from 'node:path';
import { isLoopback } from '../http/routes.js';
import { urlsToTry } from '../http/welcome.js';
import type { Service } from '../service.js';

/** The address, layout and cache folder, some URLs to try, and a warning if the server is public without a secret. */
export function startupMessage({ sites, config }: Service, address: string): string {
  const { locator, folders, cache } = sites.main;
  const layout = locator.grav ? "Grav's, so only pages/, images/ and themes/ are served" : 'a plain folder';
  const hint =
    locator.grav && config.layout === 'auto'
      ? '. The root has a pages/ folder; if it is not a Grav site, set "layout: plain"'
      : '';
  const urls = isLoopback(config.server.host) ? urlsToTry(sites.main) : [];
  const lines = [
    `Gravure serves ${folders[0]} at ${address}`,
    `  Layout: ${layout}${hint}`,
    `  Cache:  ${cache.disk.isOn ? dirname(cache.disk.folder) : 'in memory only'}`,
    '',
    ...(config.server.playground ? [`  ${address}/_gravure/  (the playground)`] : []),
    ...urls.map((url) => `  ${address}${url}`),
  ];
  const unlocked = sites.all.filter(({ credentials }) => !credentials.locked);
  if (!isLoopback(config.server.host) && unlocked.length > 0) {
    lines.push(
      `warning: listening on ${config.server.host} without a secret, so anyone can request any image operation; set GRAVURE_SECRET`,
    );
  }
  return lines.join('\n');
}
