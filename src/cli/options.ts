// Defines the flags that all commands share, and creates the service from them.
import { Command, InvalidArgumentError } from 'commander';
import type { Service, ServiceOptions } from '../service.js';

export interface CommonOptions {
  root?: string;
  cache?: string;
  config?: string;
  env?: string;
}

/** A subcommand with the options that all of them take. */
export function subcommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .option('--root <dir>', 'a folder of media, or a Grav user/ folder (default: the working folder)')
    .option('--cache <dir>', 'the cache folder (default: ./cache)')
    .option('--config <file>', "a YAML file that lies over the root's configuration")
    .option('--env <name>', 'the site under env/ to use');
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
