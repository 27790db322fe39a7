// `gravure config`: prints each setting, and the layer that set it.

import { printWarning } from '../markup/warnings.js';
import { loadInstallation } from '../site/config/installation.js';
import { listConfig } from '../site/config/merge.js';
import { type CommonOptions, serviceOptions } from './options.js';

export function config(options: CommonOptions): void {
  const { main } = loadInstallation(serviceOptions(options));
  for (const message of main.warnings) printWarning({ message });
  const rows = listConfig(main);
  for (const { key, value, origin } of rows) console.log(`${`${key}: ${value}`.padEnd(56)} # ${origin}`);
}
