// Loads plugins, merges their settings, and adds the plugin's name to its errors.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { codeOf, GravureError, messageOf } from '../../errors.js';
import { type Data, isData, mergeData } from '../../text/yaml.js';
import type { SiteConfig } from '../config/installation.js';
import type { Plugin, PluginSettings } from './define.js';

/** An enabled plugin, with its settings for one site or page. */
export interface ActivePlugin {
  plugin: Plugin;
  settings: PluginSettings;
  /** The path of the plugin's module. That file is never served. */
  file?: string;
}

export function pluginError(name: string, error: unknown): GravureError {
  return new GravureError('bad_config', `The plugin ${name} cannot be loaded: ${messageOf(error).split('\n')[0]}`);
}

/** Uses `require`, which loads ES modules too, so that `createGravure` can be synchronous. */
function loadModule(module: string, folders: readonly string[]): { plugin: Plugin; file: string } {
  const require = createRequire(join(folders.at(-1) ?? '.', 'index.js'));
  const local = folders.map((folder) => resolve(folder, module)).find(existsSync);
  const file = require.resolve(local ?? module, { paths: [...folders, process.cwd()] });
  try {
    const loaded = require(file);
    return { plugin: loaded.default ?? loaded, file };
  } catch (error) {
    if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
    throw new Error('it has a top-level await; import it yourself and pass it to createGravure');
  }
}

export function loadPlugins({ config, folders }: SiteConfig, given: readonly Plugin[]): ActivePlugin[] {
  const names = new Set([...given.map(({ name }) => name), ...Object.keys(config.plugins)]);
  return [...names].flatMap((name) => {
    const { module, enabled, ...own } = config.plugins[name] ?? {};
    if (enabled === false) return [];
    try {
      const passed = given.find((each) => each.name === name);
      const { plugin, file } = passed || !module ? { plugin: passed, file: undefined } : loadModule(module, folders);
      if (!plugin) throw new Error(`plugins.${name}.module is not set`);
      if (typeof plugin.name !== 'string' || typeof plugin.version !== 'string') {
        throw new Error('expected a default export from definePlugin, with a name and a version');
      }
      return (enabled ?? plugin.enabled ?? true)
        ? { plugin, file, settings: mergeData(plugin.defaults ?? {}, own) }
        : [];
    } catch (error) {
      throw pluginError(name, error);
    }
  });
}

/** Overrides the plugins' settings with those in a page's header. Returns the same array if the header has none. */
export function pluginsForPage(plugins: readonly ActivePlugin[], header: Data): readonly ActivePlugin[] {
  if (!plugins.some(({ plugin }) => Object.hasOwn(header, plugin.name))) return plugins;
  return plugins.flatMap((active) => {
    const own = header[active.plugin.name];
    const { enabled = true, ...settings } = isData(own) ? own : { enabled: own !== false };
    return enabled ? { ...active, settings: mergeData(active.settings, settings) } : [];
  });
}

export function pluginFailed(name: string, error: unknown): GravureError {
  return error instanceof GravureError
    ? error
    : new GravureError('plugin_failed', `The plugin ${name} failed: ${messageOf(error)}`);
}

/** Runs a plugin's code, and adds the plugin's name to any unexpected error. */
export function asPlugin<T>({ plugin }: ActivePlugin, run: () => T): T {
  try {
    return run();
  } catch (error) {
    throw pluginFailed(plugin.name, error);
  }
}
