// Turns the services of docker-compose.yml into arguments for Podman.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { PROJECT } from '../support/site.js';

/** Compose keys that can be ignored, because the tests start the containers in order and reach them through a relay. */
const UNUSED = ['profiles', 'depends_on', 'ports', 'restart'];

const OPTIONS = {
  init: (on) => [`--init=${on}`],
  // Podman would add a tmpfs on /tmp and /run by itself, and Docker does not.
  read_only: (on) => [`--read-only=${on}`, '--read-only-tmpfs=false'],
  tmpfs: (paths) => paths.map((path) => `--tmpfs=${path}`),
  stop_grace_period: (period) => [`--stop-timeout=${period.replace(/s$/, '')}`],
  environment: (variables) => Object.entries(variables).map(([name, value]) => `--env=${name}=${value}`),
  volumes: (volumes) => volumes.map((volume) => `--volume=${volume.replace(/^\.(?=\/)/, PROJECT)}`),
  entrypoint: (words) => [`--entrypoint=${JSON.stringify(words)}`],
};

/** Reads the Compose file, with `variables` in place of the shell's environment. */
export function readServices(variables = {}) {
  const text = readFileSync(join(PROJECT, 'docker-compose.yml'), 'utf8');
  const fill = (value) => value.replace(/\$\{(\w+):-(.*?)\}/g, (_, name, fallback) => variables[name] ?? fallback);
  return parse(text, (_, value) => (typeof value === 'string' ? fill(value) : value), { merge: true }).services;
}

/** `built` is the tag of the project's own image. */
export function argumentsOf({ build, image, ...settings }, built) {
  const options = Object.entries(settings).flatMap(([name, value]) => {
    if (UNUSED.includes(name)) return [];
    if (!OPTIONS[name]) throw new Error(`The container tests do not know the Compose setting "${name}".`);
    return OPTIONS[name](value);
  });
  return [...options, build === '.' ? built : image];
}
