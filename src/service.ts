// The composition root: wires the parts of one installation together.
import { Deriver } from './engine/deriver.js';
import { Pool } from './engine/pool/pool.js';
import { Refiner } from './engine/refiner.js';
import { ERRORS_ONLY, type Logger } from './log.js';
import type { MarkupRules } from './markup/context.js';
import { Previews } from './markup/previews.js';
import { View } from './markup/view.js';
import type { Reporting } from './markup/warnings.js';
import { printWarning } from './markup/warnings.js';
import { type InstallationOptions, loadInstallation } from './site/config/installation.js';
import type { Config } from './site/config/schema.js';
import type { Plugin } from './site/plugins/define.js';
import type { Site } from './site/site.js';
import { Sites } from './site/sites.js';
import type { Root } from './site/storage/root.js';
import { Storage } from './site/storage/storage.js';

export interface ServiceOptions extends InstallationOptions, Reporting {
  plugins?: readonly Plugin[];
  /** If true and `images.refine` is on, a request waits for its final and never gets a draft. */
  waitsForFinals?: boolean;
  /** Creates the logger. It is called once the configuration is loaded. */
  logger?(config: Config, root: string): Logger;
}

/** The parts of one installation, wired together. The library, the server and the commands all start from it. */
export interface Service {
  root: Root;
  /** The main site's configuration. */
  config: Config;
  log: Logger;
  sites: Sites;
  storage: Storage;
  pool: Pool;
  deriver: Deriver;
  refiner: Refiner;
  view(site: Site, language?: string, rules?: MarkupRules): View;
  close(): Promise<void>;
}

export function createService(options: ServiceOptions): Service {
  const installation = loadInstallation(options);
  const { root, main } = installation;
  const { config } = main;
  const log = options.logger?.(config, root.initial) ?? ERRORS_ONLY;
  const storage = new Storage(root, config.cache.memory, log);
  const sites = new Sites(installation, options.plugins ?? [], storage);
  const warnings = new Set(sites.all.flatMap((site) => site.warnings));
  for (const message of warnings) (options.onWarning ?? printWarning)({ message });
  const pool = new Pool(config.pool, log);
  const refiner = new Refiner(pool, config.pool, storage.pending, log);
  const deriver = new Deriver(pool, storage, config.pool.jpeg_reader, options.waitsForFinals ? undefined : refiner);
  const markup = { deriver, pending: storage.pending, previews: new Previews(storage.pending) };
  const reporting = { onWarning: options.onWarning, strict: options.strict };
  return {
    root,
    config,
    log,
    sites,
    storage,
    pool,
    deriver,
    refiner,
    view: (site, language, rules) =>
      new View(site, site.locator.languages.require(language), { ...markup, ...rules }, reporting),
    async close() {
      await refiner.close();
      await pool.close();
      // The last results are written to the cache just after their jobs end, so wait one turn of the event loop.
      await new Promise(setImmediate);
      await storage.close();
    },
  };
}
