// Finds the sites of a root, and loads the configuration of each.
import { readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { GravureError, quote } from '../../errors.js';
import { realPath } from '../storage/local.js';
import { Root } from '../storage/root.js';
import { fileLayer, folderLayers, themeLayers } from './files.js';
import { type LoadedConfig, mergeSettings } from './merge.js';
import type { Setting } from './settings.js';
import { type Layer, settingsOf } from './settings.js';
import { secretLayers, type Variables, valueLayer, variableLayers } from './variables.js';

export interface InstallationOptions {
  root?: string;
  cache?: string;
  configFile?: string;
  config?: unknown;
  env?: string;
  variables?: Variables;
  /** Render finals instead of drafts. */
  final?: boolean;
  /** Encode each final once, without searching for better encoder settings. */
  encodesOnce?: boolean;
  /** The real paths of folders that the user passed to a command. Their files are media, whatever the folder's name. */
  givenFolders?: readonly string[];
}

export interface SiteConfig extends LoadedConfig, Pick<InstallationOptions, 'final' | 'encodesOnce' | 'givenFolders'> {
  /** The site's name, which is empty for the root site. */
  name: string;
  /** The folders that `user://` refers to: the site's own folder, then the root. */
  folders: string[];
}

export interface Installation {
  root: Root;
  /** The site that was selected by name, or else the root site. Process-wide settings come from this site. */
  main: SiteConfig;
  /** The other sites that a request can select. Empty if a site was selected by name. */
  others: SiteConfig[];
  /** Files and folders that belong to the installation and are never served. */
  reserved: string[];
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

function findSites(parents: string[]): Map<string, string> {
  const sites = new Map<string, string>();
  for (const parent of parents.filter(isFolder)) {
    for (const name of readdirSync(parent)) {
      const known = name.startsWith('.') || sites.has(name.toLowerCase());
      if (!known && isFolder(join(parent, name))) sites.set(name.toLowerCase(), realPath(join(parent, name)));
    }
  }
  return sites;
}

function withParentThemes(settings: Setting[], folders: string[]): LoadedConfig {
  const loaded = mergeSettings(settings);
  const { pages, streams } = loaded.config;
  if (!pages.theme || streams.schemes.theme) return loaded;
  try {
    const parents = themeLayers(folders, pages.theme).flatMap(settingsOf);
    return parents.length > 0 ? mergeSettings([...parents, ...settings]) : loaded;
  } catch (error) {
    if (!(error instanceof GravureError)) throw error;
    return { ...loaded, warnings: [...loaded.warnings, `${error.message}; its parent themes are unknown`] };
  }
}

/** Reads the configuration of every site, so that an error in any of them is reported at startup. */
export function loadInstallation(options: InstallationOptions): Installation {
  const variables = options.variables ?? process.env;
  const given = options.root ?? variables.GRAVURE_USER_PATH ?? '.';
  if (!isFolder(given)) throw new GravureError('bad_config', `The root ${quote(given)} is not a folder`);
  const rootFolder = new Root(given);
  const root = rootFolder.initial;

  const rootSettings = folderLayers(root).flatMap(settingsOf);
  const secret = secretLayers(variables).flatMap(settingsOf);
  const overrides: Layer[] = [
    ...(options.configFile ? [fileLayer(options.configFile)] : []),
    ...variableLayers(variables),
    { data: options.config, origin: () => 'options' },
    ...(options.cache ? [valueLayer('--cache', ['cache', 'path'], resolve(options.cache))] : []),
  ];
  const load = (name: string, folder?: string): SiteConfig => {
    const own = folder ? folderLayers(folder).flatMap(settingsOf) : [];
    const settings = [...rootSettings, ...own, ...overrides.flatMap(settingsOf)];
    // `GRAVURE_SECRET` applies only to sites that have no secret of their own.
    if (!own.some(({ path }) => path.join('.') === 'security.secret')) settings.push(...secret);
    const folders = folder ? [folder, root] : [root];
    const { final, encodesOnce, givenFolders } = options;
    return { name, folders, final, encodesOnce, givenFolders, ...withParentThemes(settings, folders) };
  };

  const { GRAVURE_ENVIRONMENTS_PATH: sitesPath, GRAVURE_ENVIRONMENT_PATH: sitePath } = variables;
  const fromRoot = (path: string): string => resolve(root, path.replace(/^user:\/\//, ''));
  const sites = findSites(sitesPath ? [fromRoot(sitesPath)] : [join(root, 'env'), join(root, 'sites')]);
  const chosen = (options.env || variables.GRAVURE_ENVIRONMENT || (sitePath && basename(sitePath)))?.toLowerCase();
  if (chosen && sitePath && !options.env) {
    if (!isFolder(fromRoot(sitePath))) {
      throw new GravureError('bad_config', `GRAVURE_ENVIRONMENT_PATH: ${quote(sitePath)} is not a folder`);
    }
    sites.set(chosen, realPath(fromRoot(sitePath)));
  }
  if (chosen && !sites.has(chosen)) {
    const known = sites.size > 0 ? `one of ${[...sites.keys()].join(', ')}` : 'a folder under env/';
    throw new GravureError('bad_config', `Expected ${known} for the site, but received ${quote(chosen)}`);
  }

  return {
    root: rootFolder,
    main: chosen ? load(chosen, sites.get(chosen)) : load(''),
    others: chosen ? [] : [...sites].map(([name, folder]) => load(name, folder)),
    reserved: [...sites.values(), ...(options.configFile ? [realPath(options.configFile)] : [])],
  };
}
