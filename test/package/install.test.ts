// The package as a user gets it. npm installs its dependencies here, so only `.ci/run` runs this file.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { clientOf, freePort, must, start } from '../support/processes.js';
import { eventually, filesIn, folder, PROJECT } from '../support/site.js';
import { clone, QUIET_NPM as env } from './clone.js';

const MEDIA = join(PROJECT, 'test-media');

async function expectToServe(program, args, options) {
  const { port, image, status, get } = clientOf(await freePort());
  const server = start(program, args, {
    ...options,
    env: { ...env, ...options.env, GRAVURE_CONFIG__server__port: `${port}` },
  });
  await eventually(() => status('/_gravure/health').catch(() => Promise.reject(new Error(server.err()))), 100_000);
  expect((await image('/lake.jpg?cropZoom=300,200&watermark&text=Hi')).size).toEqual([300, 200]);
  return { ...server, status, get };
}

async function expectToInstall(specifier) {
  const cwd = folder({ 'package.json': '{}', 'use.mts': readFileSync(join(PROJECT, 'test/fixtures/consumer.mts')) });
  await must('npm', ['install', specifier], { cwd, env });
  const { status, get } = await expectToServe(
    join(cwd, 'node_modules/.bin/gravure'),
    ['serve', '--root', MEDIA, '--playground'],
    { cwd },
  );
  expect([await status('/_gravure/'), await status('/_gravure/playground/main.js')]).toEqual([200, 200]);
  // The packages for face detection are optional peer dependencies, so npm does not install them.
  expect(await status('/friends.jpg?cropFace=90,90')).toBe(422);
  const installed = join(cwd, 'node_modules/gravure');
  const links = [
    ...readFileSync(join(installed, 'README.md'), 'utf8')
      .replace(/`.*?`/g, '')
      .matchAll(/\]\((?!http)([^)#]+)/g),
  ].map(([, path]) => path);
  expect(links.length).toBeGreaterThan(20);
  expect([...links, 'php/gravure.php'].filter((path) => !existsSync(join(installed, path)))).toEqual([]);
  // Without this check, a missing module that only a thread loads would go unnoticed until that thread runs.
  const modules = filesIn(join(installed, 'dist')).filter((name) => name.endsWith('.js'));
  const imported = modules.flatMap((name) =>
    [
      ...readFileSync(join(installed, 'dist', name), 'utf8').matchAll(/(?:from |import ?\(?)["'](\.\.?\/.*?\.js)["']/g),
    ].map(([, path]) => join(dirname(name), path)),
  );
  expect([imported.length > 100, imported.filter((name) => !modules.includes(name))]).toEqual([true, []]);
  // These requests trigger what is loaded lazily: prom-client and the parser threads.
  expect([
    await status('/_gravure/metrics'),
    (await get('/_gravure/rewrite', {}, { method: 'POST', body: '![](lake.jpg)' })).status,
  ]).toEqual([200, 200]);
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  await must(
    process.execPath,
    [tsc, '--strict', '--module', 'nodenext', '--types', 'node', '--skipLibCheck', 'use.mts'],
    { cwd },
  );
  expect(await must(process.execPath, ['use.mjs', MEDIA], { cwd, env: { NO_COLOR: '1', FORCE_COLOR: '0' } })).toBe(
    "300 true Set(1) { 'function' }\n",
  );
}

test('npm start serves the demo from a fresh clone, and its npm pack tarball installs', async () => {
  const cwd = await clone();
  // In a process group of its own, because npm does not pass a signal on through its shell.
  const demo = await expectToServe('npm', ['start'], { cwd, detached: true });
  process.kill(-demo.child.pid, 'SIGTERM');
  expect(demo.err()).toContain('/lake.jpg?cropZoom=300,200&sepia&quality=25');
  await must('npm', ['pack'], { cwd, env });
  await expectToInstall(
    join(
      cwd,
      readdirSync(cwd).find((name) => name.endsWith('.tgz')),
    ),
  );
});

test('a git URL installs', async () => {
  const cwd = await clone();
  await must(
    'sh',
    ['-c', 'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm all'],
    { cwd },
  );
  await expectToInstall(`git+file://${cwd}`);
});

test('the Compose file is valid, with its fleet', async () => {
  const services = await must('docker-compose', ['--profile', 'fleet', 'config', '--services'], { cwd: PROJECT });
  expect(services.trim().split('\n').sort()).toEqual([
    'bucket',
    'edge',
    'gravure',
    'nginx',
    'node1',
    'node2',
    'node3',
    's3',
  ]);
});
