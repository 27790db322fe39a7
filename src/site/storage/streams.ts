// Resolves stream addresses, such as `theme://images/a.jpg`, to paths in volumes.
import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { quote } from '../../errors.js';
import { packageFile } from '../../runtime/package-files.js';
import type { SiteConfig } from '../config/installation.js';
import { configError } from '../config/settings.js';
import { joinPath, type Place, type Volume, within } from './volume.js';

const ADDRESS = /^([a-z][a-z\d+.-]*):\/\/(.*)$/is;
/** The built-in streams, which are public by default. */
const MEDIA_STREAMS = ['user', 'page', 'image', 'themes', 'theme', 'environment', 'system'];
/** Grav's streams that hold no media. A target in one of them is ignored. */
const GRAV_STREAMS = /^(plugins?|asset|blueprints|config|languages|cache|log|backup|tmp|account|user-data)$/;
export const BUILT_IN_FILES = packageFile('assets');

type Target = Place | { scheme: string; path: string };

export interface Volumes {
  local(folder: string): Volume;
  /** Returns `undefined` if no driver supports the address's scheme. */
  remote(address: string): Volume | undefined;
}

export function parseAddress(address: string): { scheme: string; path: string } | undefined {
  const [, scheme, path = ''] = ADDRESS.exec(address) ?? [];
  return scheme ? { scheme: scheme.toLowerCase(), path: trimSlashes(path) } : undefined;
}

const trimSlashes = (path: string): string => joinPath(...path.split('/'));

/** A stream is a named list of folders. `theme://images/a.jpg` is found in the first theme folder that has it. */
export class Streams {
  /** For each scheme, its prefixes from the longest to the shortest. */
  readonly #schemes = new Map<string, [prefix: string, targets: Target[]][]>();
  /** Each HTTP base URL with the stream address that it maps to, longest URL first. */
  readonly #bases: [base: string, address: string][] = [];
  readonly #site: SiteConfig;

  constructor(site: SiteConfig, volumes: Volumes) {
    this.#site = site;
    const { config, folders } = site;
    const top = (folder: string): Place => ({ volume: volumes.local(folder), path: '' });
    const defaults: Record<string, Target[]> = {
      user: folders.map(top),
      environment: folders.slice(0, -1).map(top),
      page: [{ scheme: 'user', path: 'pages' }],
      image: [{ scheme: 'user', path: 'images' }],
      themes: [{ scheme: 'user', path: 'themes' }],
      theme: config.pages.theme ? [{ scheme: 'themes', path: config.pages.theme }] : [],
      system: [top(BUILT_IN_FILES)],
    };
    for (const [scheme, targets] of Object.entries(defaults)) this.#schemes.set(scheme, [['', targets]]);

    const declared = Object.entries(config.streams.schemes);
    for (const [name] of declared) {
      if (!/^[a-z][a-z\d+.-]*$/i.test(name)) throw this.#error(name, 'expected a name of letters, digits and dashes');
      if (!this.has(name.toLowerCase())) this.#schemes.set(name.toLowerCase(), []);
    }
    for (const [name, { paths, prefixes }] of declared) {
      const merged = new Map(this.#schemes.get(name.toLowerCase()));
      for (const [prefix, targets] of Object.entries({ ...(paths && { '': paths }), ...prefixes })) {
        for (const base of targets.filter((target) => /^https?:\/\//i.test(target)))
          this.#bases.push([base.replace(/\/*$/, '/'), `${name.toLowerCase()}://${trimSlashes(prefix)}/`]);
        merged.set(
          trimSlashes(prefix),
          targets.flatMap((target) => this.#target(name, target, volumes)),
        );
      }
      this.#schemes.set(
        name.toLowerCase(),
        [...merged].sort(([a], [b]) => b.length - a.length),
      );
    }
    this.#bases.sort(([a], [b]) => b.length - a.length);
    // Resolve every prefix once, so that a cycle is reported at startup and not during a request.
    for (const scheme of this.declared) for (const prefix of this.prefixesOf(scheme)) this.places(scheme, prefix);
  }

  /** Adds a private stream for a volume. */
  mount(scheme: string, volume: Volume): void {
    this.#schemes.set(scheme, [['', [{ volume, path: '' }]]]);
  }

  has(scheme: string): boolean {
    return this.#schemes.has(scheme);
  }

  isPublic(scheme: string): boolean {
    const declared = Object.entries(this.#site.config.streams.schemes).find(([name]) => name.toLowerCase() === scheme);
    return declared?.[1].public ?? MEDIA_STREAMS.includes(scheme);
  }

  isExtensionless(scheme: string): boolean {
    return Object.entries(this.#site.config.streams.schemes).some(
      ([name, { extensionless }]) => extensionless && name.toLowerCase() === scheme,
    );
  }

  /** Returns the stream address of a full URL under a remote base. The query is preserved. */
  addressOfUrl(url: string): string | undefined {
    const base = this.#bases.find(
      ([start]) => url.startsWith(start) || (url.startsWith('//') && url.startsWith(start.replace(/^\w+:/, ''))),
    );
    return base && base[1] + url.slice(url.indexOf('//') + base[0].length - base[0].indexOf('//'));
  }

  /** Like `addressOfUrl`, for a URL that is split into origin and path. `path` is decoded and starts with a slash. */
  addressAtHost(origin: string, path: string): string | undefined {
    for (const [base, address] of this.#bases) {
      const url = new URL(base);
      const folder = percentDecode(url.pathname);
      if (url.origin === origin && path.startsWith(folder)) return address + path.slice(folder.length);
    }
    return undefined;
  }

  /** The streams that were added or changed by the configuration. */
  get declared(): string[] {
    return Object.keys(this.#site.config.streams.schemes).map((name) => name.toLowerCase());
  }

  prefixesOf(scheme: string): string[] {
    return (this.#schemes.get(scheme) ?? []).map(([prefix]) => prefix);
  }

  /** Returns every stream address that this address resolves through, starting with itself. */
  aliases(scheme: string, path: string): { scheme: string; path: string }[] {
    const found: { scheme: string; path: string }[] = [];
    this.#follow(scheme, path, [], (alias) => found.push(alias));
    return found;
  }

  /** Returns the places where a stream's path may be, in lookup order. */
  places(scheme: string, path: string): Place[] {
    return this.#follow(scheme, path, []);
  }

  #follow(
    scheme: string,
    path: string,
    ancestors: readonly string[],
    visit?: (alias: { scheme: string; path: string }) => void,
  ): Place[] {
    visit?.({ scheme, path });
    return (this.#schemes.get(scheme) ?? []).flatMap(([prefix, targets]) => {
      if (prefix && path !== prefix && !path.startsWith(`${prefix}/`)) return [];
      const step = `${scheme}://${prefix}`;
      if (ancestors.includes(step))
        throw this.#error(scheme, `the streams form a cycle: ${[...ancestors, step].join(' -> ')}`);
      const rest = prefix ? path.slice(prefix.length + 1) : path;
      return targets.flatMap((target) =>
        'volume' in target
          ? within(target, rest)
          : this.#follow(target.scheme, joinPath(target.path, rest), [...ancestors, step], visit),
      );
    });
  }

  #target(name: string, target: string, volumes: Volumes): Target[] {
    const mount = (volume: Volume): Place => ({ volume, path: '' });
    const address = parseAddress(target);
    if (address && this.has(address.scheme)) return [address];
    if (address && GRAV_STREAMS.test(address.scheme)) return [];
    if (address) {
      const volume = volumes.remote(target);
      if (volume) return [mount(volume)];
      throw this.#error(
        name,
        `expected a folder, a stream or a remote base, but received the unknown scheme ${quote(`${address.scheme}://`)}`,
      );
    }
    const { folders } = this.#site;
    const root = folders.at(-1) ?? '.';
    if (isAbsolute(target) || target.startsWith('..')) return [mount(volumes.local(resolve(root, target)))];
    // Grav's paths are relative to the parent of `user/`, but the root is usually `user/` itself.
    const path = existsSync(join(root, 'user')) ? target : target.replace(/^user(\/|$)/, '');
    return folders.map((folder) => mount(volumes.local(join(folder, path))));
  }

  #error(name: string, cause: string): Error {
    const path = ['streams', 'schemes', name];
    return configError(this.#site.originOf(path), path, cause);
  }
}
