// Builds one site from its configuration.
import { dirname, join, resolve } from 'node:path';
import type { Catalogue } from '../actions/catalogue.js';
import type { Action } from '../actions/definition.js';
import type { Cache } from '../cache/cache.js';
import { derivativesIn, remoteCopiesIn } from '../cache/disk.js';
import { messageOf, quote } from '../errors.js';
import { digest } from '../plan/key.js';
import type { PlanSettings } from '../plan/types.js';
import { Credentials } from './access/credentials.js';
import { Guards } from './access/guards.js';
import { LoginRules } from './access/login.js';
import { AccessPolicy } from './access/policy.js';
import { Privacy, relativeTo } from './access/privacy.js';
import type { SiteConfig } from './config/installation.js';
import type { Config } from './config/schema.js';
import { configError } from './config/settings.js';
import { parseDefaults } from './default-actions.js';
import { catalogueWith, workerModules } from './plugins/actions.js';
import type { ActivePlugin } from './plugins/load.js';
import { Presets } from './presets.js';
import { parseFilter } from './sources/filters.js';
import { Languages } from './sources/languages.js';
import { SourceLocator } from './sources/locator.js';
import { type MediaType, mediaTypes } from './sources/media-types.js';
import { realPath } from './storage/local.js';
import type { Storage } from './storage/storage.js';
import { Streams } from './storage/streams.js';

/** One site: its configuration, and everything that is built from it. */
export interface Site extends SiteConfig {
  /** `/name` if sites are selected by the first path segment, and otherwise empty. */
  prefix: string;
  locator: SourceLocator;
  types: ReadonlyMap<string, MediaType>;
  catalogue: Catalogue;
  presets: Presets;
  /** The actions in `images.defaults`. */
  defaultActions: readonly Action[];
  credentials: Credentials;
  guards: Guards;
  login: LoginRules;
  policy: AccessPolicy;
  plugins: readonly ActivePlugin[];
  /** The worker module of each plugin action that has one, by action name. */
  modules: ReadonlyMap<string, string>;
  settings: PlanSettings;
  /** A hash of all settings that affect pixels. It is part of every URL's `v`. */
  fingerprint: string;
  cache: Cache;
  /** Adds a private stream for any folder, so that authors can use its files as media. Returns the stream's name. */
  mountFolder(realFolder: string): string;
}

export interface SiteParts {
  prefix: string;
  plugins: readonly ActivePlugin[];
  reserved: ReadonlySet<string>;
  storage: Storage;
}

/** A relative `cache.path` is resolved from the root. The default is `cache` in the working directory. */
export function cacheFolderOf({ config, folders }: SiteConfig): string {
  return realPath(config.cache.path ? resolve(folders.at(-1) ?? '.', config.cache.path) : 'cache');
}

/** Returns the paths that a site writes to or loads code from. No site serves these paths. */
export function reservedBy(site: SiteConfig, plugins: readonly ActivePlugin[]): string[] {
  const { config, folders } = site;
  const root = folders.at(-1) ?? '.';
  const cache = cacheFolderOf(site);
  const own = [
    cache,
    ...[config.log.path, config.cache.tmp_path].flatMap((path) => (path ? realPath(resolve(root, path)) : [])),
  ];
  const code = plugins.flatMap(({ file }) => (file ? [file, dirname(file)] : []));
  // A folder that contains the site cannot be reserved, because nothing would be left to serve.
  const containsSite = (path: string): boolean =>
    folders.some((folder) => relativeTo(path, join(folder, 'x')) !== undefined);
  return [derivativesIn(cache), remoteCopiesIn(cache), ...[...own, ...code].filter((path) => !containsSite(path))];
}

function planSettings({ images, limits }: Config): PlanSettings {
  const { image, position_x, position_y, scale, watermark_all } = images.watermark;
  return {
    limits,
    quality: { jpeg: images.default_image_quality, webp: images.webp_quality, avif: images.avif_quality },
    qualityScore: images.quality_score,
    qualityTarget: images.quality_target,
    effort: images.effort,
    autoFormat: images.default_format === 'auto',
    progressive: images.progressive,
    mozjpeg: images.mozjpeg,
    keepCopyright: images.keep_copyright,
    keepProfile: images.keep_profile,
    watermark: { file: image, position: `${position_y}-${position_x}`, percent: scale, always: watermark_all },
  };
}

/**
 * Returns the settings in the form that is hashed into a URL's `v`. The defaults here belong to version 1 of that
 * format. Keep them even if the real defaults change, or every URL would change.
 */
function versionedSettings({
  qualityScore,
  qualityTarget = 0.95,
  effort,
  progressive = false,
  ...rest
}: PlanSettings): object {
  const efforts = { webp: effort.webp ?? 2, avif: effort.avif ?? 0 };
  const added = qualityScore === 70 ? {} : { qualityScore };
  return { ...rest, ...added, qualityTarget, effort: efforts, progressive, limits: null };
}

/** Parses each list of default filters in `media.types`, so that errors are reported at startup. */
function typeFilters({ config, originOf }: SiteConfig, catalogue: Catalogue): Map<unknown[], Action[]> {
  const lists = Object.entries(config.media.types).flatMap(([name, { image }]) => {
    const [list, path] = [image?.filters?.default, ['media', 'types', name, 'image', 'filters', 'default']];
    try {
      return list ? [[list, list.flatMap((entry) => parseFilter(entry, catalogue))] as const] : [];
    } catch (error) {
      throw configError(originOf(path), path, messageOf(error));
    }
  });
  return new Map(lists);
}

export function createSite(siteConfig: SiteConfig, { prefix, plugins, reserved, storage }: SiteParts): Site {
  const { config, folders, name } = siteConfig;
  const catalogue = catalogueWith(plugins);
  const types = mediaTypes(Object.assign({}, ...plugins.map(({ plugin }) => plugin.mediaTypes), config.media.types));
  const filters = typeFilters(siteConfig, catalogue);
  const volumes = storage.volumesFor(siteConfig, cacheFolderOf(siteConfig), plugins);
  const streams = new Streams(siteConfig, volumes);
  const given = new Set(siteConfig.givenFolders);
  const hasPages = streams.places('user', 'pages').some(({ volume, path }) => !volume.remote && volume.list(path));
  const grav = config.layout === 'auto' ? hasPages : config.layout === 'grav';
  const privacy = new Privacy({
    folders,
    reserved,
    given,
    grav,
    streams,
    followSymlinks: config.security.follow_symlinks,
    isBehindLogin: (source): boolean => login.hidesMedium(source),
    root: storage.root,
    types,
    servesHtml: Object.keys(config.media.types).some((extension) => /^html?$/i.test(extension)),
  });
  const languages = new Languages(config.languages);
  const { pending } = storage;
  const locator = new SourceLocator({
    streams,
    privacy,
    grav,
    types,
    languages,
    home: config.home.alias,
    filtersOf: (type) => filters.get(type.filters) ?? [],
    sidecars: {
      catalogue,
      bytes: config.limits.sidecar_bytes,
      actions: config.limits.actions,
      fields: config.media.public_fields,
      tags: languages.supported.flatMap((tag) => languages.fallbacks(tag)).map((tag) => tag.toLowerCase()),
    },
  });
  const login = new LoginRules(locator, config.login);
  const unknownStream = config.security.sidecar_streams.find((scheme) => !streams.has(scheme.toLowerCase()));
  if (unknownStream !== undefined) {
    const path = ['security', 'sidecar_streams'];
    throw configError(
      siteConfig.originOf(path),
      path,
      `expected the name of a stream, but received ${quote(unknownStream)}`,
    );
  }
  const [credentials, guards] = [new Credentials(name, config.security), new Guards(plugins)];
  const settings = planSettings(config);
  const actionPlugins = plugins
    .filter(({ plugin }) => plugin.actions)
    .map((each) => [each.plugin.name, each.plugin.version, each.settings]);
  const defaults = parseDefaults(siteConfig, catalogue);
  return {
    ...siteConfig,
    warnings: [...siteConfig.warnings, ...defaults.warnings],
    prefix,
    locator,
    types,
    catalogue,
    presets: new Presets(siteConfig, catalogue),
    defaultActions: defaults.actions,
    credentials,
    guards,
    login,
    policy: new AccessPolicy({ locator, guards, login, pending, config, signs: credentials.hasSecret }),
    plugins,
    modules: workerModules(plugins),
    settings: { ...settings, final: siteConfig.final, encodesOnce: siteConfig.encodesOnce },
    fingerprint: digest([versionedSettings(settings), config.presets, actionPlugins]),
    cache: storage.cacheFor(config, cacheFolderOf(siteConfig)),
    mountFolder(folder) {
      const scheme = `folder-${digest(folder)}`;
      given.add(folder);
      streams.mount(scheme, volumes.local(folder));
      return scheme;
    },
  };
}
