// Fetches, with the host's apt, npm and micromamba, the packages that the builds install without a network.
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { must } from '../support/processes.js';
import { folder, PROJECT, write } from '../support/site.js';

/** A flat Debian repository with a base system, these packages, and all that they depend on. */
export async function debianRepository(packages) {
  const [state, repository] = [folder(), folder()];
  for (const path of [state, repository]) mkdirSync(join(path, 'partial'));
  const settings = [
    `Dir::State::lists=${state}`,
    `Dir::Cache=${state}`,
    `Dir::Cache::archives=${repository}`,
    // apt does not download the packages that it believes are installed.
    'Dir::State::status=/dev/null',
  ];
  const apt = (...args) => must('apt-get', ['-qq', ...settings.flatMap((each) => ['-o', each]), ...args]);
  await apt('update');
  const base = ['?essential', '?priority(required)', 'apt'];
  await apt('install', '--download-only', '--no-install-recommends', ...base, ...packages);
  write(repository, { Packages: await must('apt-ftparchive', ['packages', '.'], { cwd: repository }) });
  return repository;
}

const npm = (cwd, ...args) => must('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd });

/** Fills the host's npm cache with every package in the lock file, and returns its path. */
export async function npmCache() {
  const cwd = folder();
  for (const name of ['package.json', 'package-lock.json']) cpSync(join(PROJECT, name), join(cwd, name));
  await npm(cwd, 'ci', '--include=dev', '--ignore-scripts');
  return join((await npm(cwd, 'config', 'get', 'cache')).trim(), '_cacache');
}

/** A conda environment with `node` and `npm`. */
export async function nodeAndNpm(major) {
  const prefix = join(folder(), 'node');
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  await must('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, `nodejs=${major}`]);
  return prefix;
}
