// Defines the flags that all commands share, and creates the service from them.
import { Command, InvalidArgumentError } from 'commander';
import type { Service, ServiceOptions } from '../service.js';

export interface CommonOptions {
  root?: string;
  cache?: string;
  config?: string;
  env?: string;
}

/** The defaults that `--help` states for the shared flags. */
const DEFAULTS = {
  root: '$GRAVURE_USER_PATH, or the working folder',
  cache: 'the setting cache.path, or ./cache',
};

/** Creates a subcommand with the flags that all commands share. */
export function subcommand(name: string, description: string, defaults = DEFAULTS): Command {
  return new Command(name)
    .description(description)
    .option('--root <dir>', `the folder with your media, or a Grav user/ folder (default: ${defaults.root})`)
    .option('--cache <dir>', `the folder for the disk cache (default: ${defaults.cache})`)
    .option('--config <file>', "a YAML file that overrides the root's configuration")
    .option('--env <name>', 'the site to use, if the root has several under env/ or sites/');
}

/** Returns a parser for a flag whose value is an integer from `min` to `max`. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

export const serviceOptions = ({ root, cache, config, env }: CommonOptions): ServiceOptions => ({
  root,
  cache,
  configFile: config,
  env,
});

/** Creates the service, runs a command's work with it, and closes it afterwards. */
export async function withService<T>(
  options: CommonOptions,
  work: (service: Service) => Promise<T>,
  more: ServiceOptions = {},
): Promise<T> {
  const { createService } = await import('../service.js');
  const service = createService({ ...serviceOptions(options), ...more });
  try {
    return await work(service);
  } finally {
    await service.close();
  }
}
