// Builds the project's Dockerfile, on stand-ins for the images that would come from a registry.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { must } from '../support/processes.js';
import { folder, PROJECT } from '../support/site.js';
import { debianRepository, nodeAndNpm, npmCache } from './packages.js';

export const IMAGE = 'gravure';

const dockerfile = readFileSync(join(PROJECT, 'Dockerfile'), 'utf8');
const [, NODE_IMAGE, NODE_MAJOR, DEBIAN_RELEASE] = /^FROM (node:(\d+)-(\w+)-slim)/m.exec(dockerfile);
const PROGRAMS = /--no-install-recommends ([^\\&]+)/.exec(dockerfile)[1].trim().split(' ');

async function debianArchive(repository) {
  const archive = join(folder(), 'debian.tar');
  await must('mmdebstrap', [
    '--variant=minbase',
    '--include=apt',
    // The official images have this option too.
    '--dpkgopt=force-unsafe-io',
    // mmdebstrap copies these two from the host.
    '--customize-hook=rm "$1/etc/hostname" "$1/etc/resolv.conf"',
    '--customize-hook=echo "deb [trusted=yes] file:/mnt ./" > "$1/etc/apt/sources.list"',
    // Fails on a host whose packages are of another release than the Dockerfile's.
    `--customize-hook=grep -x VERSION_CODENAME=${DEBIAN_RELEASE} "$1/etc/os-release"`,
    // The suite is empty, because a flat repository has none.
    ...['', archive, `deb [trusted=yes] copy:${repository} ./`],
  ]);
  return archive;
}

export async function buildImages(podman, nginxImage) {
  const repository = await debianRepository([...PROGRAMS, 'nginx']);
  // apt reads it as the user `_apt`.
  chmodSync(repository, 0o755);
  const [archive, node, cache] = await Promise.all([debianArchive(repository), nodeAndNpm(NODE_MAJOR), npmCache()]);
  const npmHome = folder({ npmrc: 'offline=true\n' });
  const debianPackages = `--volume=${repository}:/mnt:ro`;
  // The `O` option mounts an overlay: npm may write, and the host's cache stays as it is.
  const npmPackages = [`--volume=${cache}:/root/.npm/_cacache:O`, `--volume=${npmHome}:/opt/node/etc:ro`];
  const standIn = (name) => `--file=${join(import.meta.dirname, `stand-ins/${name}.Dockerfile`)}`;

  await podman.importArchive(archive, 'debian-stand-in');
  // The builds run one at a time, because an interrupted build leaves a mount behind.
  await podman.build(standIn('node'), `--tag=${NODE_IMAGE}`, node);
  await podman.build(standIn('nginx'), `--tag=${nginxImage}`, debianPackages, folder());
  await podman.build(`--tag=${IMAGE}`, debianPackages, ...npmPackages, PROJECT);
}
