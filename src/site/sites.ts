// Creates the sites of an installation, and selects the site for a request.
import { BlockList, isIP } from 'node:net';
import { GravureError, quote } from '../errors.js';
import type { Installation } from './config/installation.js';
import { configError } from './config/settings.js';
import type { Plugin } from './plugins/define.js';
import { loadPlugins } from './plugins/load.js';
import { createSite, reservedBy, type Site } from './site.js';
import type { Storage } from './storage/storage.js';

/** The parts of a request that determine its host name. */
export interface HostInfo {
  host?: string;
  forwardedHost?: string;
  /** The IP address of the connection's peer, if the server provides it. */
  peer?: string;
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** The sites of an installation. All are created at startup, so a request can only select an existing site. */
export class Sites {
  readonly main: Site;
  readonly #others: Map<string, Site>;
  readonly #proxies = new BlockList();

  constructor({ main, others, reserved }: Installation, given: readonly Plugin[], storage: Storage) {
    const loaded = [main, ...others].map((config) => ({ config, plugins: loadPlugins(config, given) }));
    const allReserved = new Set([...reserved, ...loaded.flatMap(({ config, plugins }) => reservedBy(config, plugins))]);
    const byPath = main.config.sites.by === 'path';
    const sites = loaded.map(({ config, plugins }) =>
      createSite(config, {
        prefix: byPath && config.name ? `/${config.name}` : '',
        plugins,
        reserved: allReserved,
        storage,
      }),
    );
    this.main = sites[0] as Site;
    this.#others = new Map(sites.slice(1).map((site) => [site.name, site]));

    for (const proxy of main.config.security.trusted_proxies) {
      const [address = '', bits = familyOf(address) === 'ipv6' ? 128 : 32] = proxy.split('/');
      try {
        this.#proxies.addSubnet(address, Number(bits), familyOf(address));
      } catch {
        const path = ['security', 'trusted_proxies'];
        throw configError(
          main.originOf(path),
          path,
          `expected an address or a CIDR range, but received ${quote(proxy)}`,
        );
      }
    }
  }

  get all(): Site[] {
    return [this.main, ...this.#others.values()];
  }

  /** True if the response to a URL can depend on the host name. */
  get byHost(): boolean {
    return this.#others.size > 0 && this.main.config.sites.by === 'host';
  }

  named(name: string | undefined): Site {
    const site = !name || name.toLowerCase() === this.main.name ? this.main : this.#others.get(name.toLowerCase());
    if (site) return site;
    throw new GravureError('bad_config', `There is no site ${quote(name ?? '')}`);
  }

  /** Returns the site for a request, and the decoded path without the site's prefix. */
  choose(path: string, hostInfo: HostInfo): { site: Site; path: string } | undefined {
    const { main } = this;
    const { by, unknown } = main.config.sites;
    const segment = path.split('/', 2)[1] ?? '';
    const name = by === 'path' ? segment.toLowerCase() : this.#hostOf(hostInfo);
    const site = this.#others.get(name) ?? (name === main.name ? main : undefined);
    if (site?.name) return { site, path: by === 'path' ? path.slice(segment.length + 1) || '/' : path };
    return unknown === 'root' || main.name ? { site: main, path } : undefined;
  }

  #hostOf({ host = '', forwardedHost, peer }: HostInfo): string {
    const trusted = forwardedHost && peer && this.#proxies.check(peer, familyOf(peer));
    // A proxy appends to the header, so only the last entry can be trusted.
    const rawHost = trusted ? (forwardedHost.split(',').at(-1) ?? '') : host;
    const name = rawHost.trim().toLowerCase().replace(/:\d*$/, '').replace(/\.$/, '');
    return !this.#others.has(name) && (name === '127.0.0.1' || name === '[::1]') ? 'localhost' : name;
  }
}
