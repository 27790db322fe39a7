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
  /** Render finals, and not drafts. */
  final?: boolean;
  /** Try no other settings for a final. */
  encodesOnce?: boolean;
  /** The real paths of folders that the user has named to a command. Their files are media, whatever the folder is called. */
  givenFolders?: readonly string[];
}

export interface SiteConfig extends LoadedConfig, Pick<InstallationOptions, 'final' | 'encodesOnce' | 'givenFolders'> {
  /** Empty for the root site. */
  name: string;
  /** The folders that `user://` means: the site's own, then the root. */
  folders: string[];
}

export interface Installation {
  root: Root;
  /** The site that was asked for by name, else the root site. Its configuration is the process's. */
  main: SiteConfig;
  /** The sites that requests can choose. None where one was asked for by name. */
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

/** Reads every layer of every site, so that a fault in any of them shows at the start. */
export function loadInstallation(options: InstallationOptions): Installation {
  const variables = options.variables ?? process.env;
  const given = options.root ?? variables.GRAVURE_USER_PATH ?? '.';
  if (!isFolder(given)) throw new GravureError('bad_config', `The root ${quote(given)} is not a folder`);
  const followed = new Root(given);
  const root = followed.initial;

  const below = folderLayers(root).flatMap(settingsOf);
  const secret = secretLayers(variables).flatMap(settingsOf);
  const above: Layer[] = [
    ...(options.configFile ? [fileLayer(options.configFile)] : []),
    ...variableLayers(variables),
    { data: options.config, origin: () => 'options' },
    ...(options.cache ? [valueLayer('--cache', ['cache', 'path'], resolve(options.cache))] : []),
  ];
  const load = (name: string, folder?: string): SiteConfig => {
    const own = folder ? folderLayers(folder).flatMap(settingsOf) : [];
    const settings = [...below, ...own, ...above.flatMap(settingsOf)];
    // A site that has a secret of its own keeps it; the variable is for all the others.
    if (!own.some(({ path }) => path.join('.') === 'security.secret')) settings.push(...secret);
    const folders = folder ? [folder, root] : [root];
    const { final, encodesOnce, givenFolders } = options;
    return { name, folders, final, encodesOnce, givenFolders, ...withParentThemes(settings, folders) };
  };

  const { GRAVURE_ENVIRONMENTS_PATH: custom, GRAVURE_ENVIRONMENT_PATH: single } = variables;
  const fromRoot = (path: string): string => resolve(root, path.replace(/^user:\/\//, ''));
  const sites = findSites(custom ? [fromRoot(custom)] : [join(root, 'env'), join(root, 'sites')]);
  const chosen = (options.env || variables.GRAVURE_ENVIRONMENT || (single && basename(single)))?.toLowerCase();
  if (chosen && single && !options.env) {
    if (!isFolder(fromRoot(single))) {
      throw new GravureError('bad_config', `GRAVURE_ENVIRONMENT_PATH: ${quote(single)} is not a folder`);
    }
    sites.set(chosen, realPath(fromRoot(single)));
  }
  if (chosen && !sites.has(chosen)) {
    const known = sites.size > 0 ? `one of ${[...sites.keys()].join(', ')}` : 'a folder under env/';
    throw new GravureError('bad_config', `Expected ${known} for the site, but received ${quote(chosen)}`);
  }

  return {
    root: followed,
    main: chosen ? load(chosen, sites.get(chosen)) : load(''),
    others: chosen ? [] : [...sites].map(([name, folder]) => load(name, folder)),
    reserved: [...sites.values(), ...(options.configFile ? [realPath(options.configFile)] : [])],
  };
}
