// Podman with a store of its own, no network, and nothing of the host's environment.
import { join } from 'node:path';
import { later } from '../support/cleanup.js';
import { exec, must } from '../support/processes.js';
import { folder } from '../support/site.js';

/** Podman's default limits are above what some hosts allow. */
const LIMITS = ['--ulimit=nofile=1024:1024', '--ulimit=nproc=1024:1024'];
/** By default, Podman passes on the host's proxy settings and a copy of its /etc/hosts. */
const ISOLATED = ['--pull=never', '--http-proxy=false', '--no-hosts', ...LIMITS];

export function openPodman() {
  if (process.getuid() !== 0) throw new Error('The container tests need root, to enter network namespaces.');
  const store = folder({ 'containers.conf': '' });
  const command = [
    ...['-i', `PATH=${process.env.PATH}:/usr/sbin`, `HOME=${store}`, `TMPDIR=${store}`],
    ...[`CONTAINERS_CONF=${join(store, 'containers.conf')}`, 'podman', '--runtime=runc', '--cgroup-manager=cgroupfs'],
    ...['root', 'runroot', 'tmpdir', 'network-config-dir'].map((name) => `--${name}=${join(store, name)}`),
    // Without this option, a leftover mount prevents the removal of the store.
    ...['--storage-driver=overlay', '--storage-opt=overlay.skip_mount_home=true', '--events-backend=none'],
  ];
  // After an out-of-memory kill, Podman's monitor leaves a file in the working folder.
  const podman = (...args) => must('env', [...command, ...args], { cwd: store });
  const attempt = (...args) => exec('env', [...command, ...args], { cwd: store });

  /** Starts a container, and removes it after the test. */
  async function run(...args) {
    const id = (await podman('create', ...ISOLATED, '--log-driver=k8s-file', ...args)).trim();
    later(() => podman('rm', '--force', '--time=0', '--volumes', id));
    await podman('start', id);
    return {
      id,
      exec: (...words) => attempt('exec', id, ...words),
      read: (path) => podman('exec', id, 'cat', path),
      state: async () => JSON.parse(await podman('inspect', id))[0].State,
      checkHealth: async () => (await attempt('healthcheck', 'run', id)).code,
      stop: () => podman('stop', id),
      exitCode: async () => Number(await podman('wait', id)),
      logs: () => attempt('logs', id).then(({ out, err }) => out + err),
    };
  }

  return {
    run,
    importArchive: (archive, tag) => podman('import', archive, tag),
    // The OCI format has no health checks.
    build: (...args) => podman('build', ...ISOLATED, '--network=none', '--format=docker', '--layers=false', ...args),
  };
}
