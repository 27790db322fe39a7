// Follows docs/getting-started.md in an empty folder. Only its two ports are replaced, by free ones.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { later } from '../support/cleanup.js';
import { clientOf, freePort, must, start } from '../support/processes.js';
import { candidates, elements, eventually, folder, PROJECT } from '../support/site.js';
import { clone, QUIET_NPM } from './clone.js';

/** Starts a command that the reader would leave running, and returns a function that stops it as Ctrl-C does. */
async function leaveRunning(command, options, client) {
  const server = start('bash', ['-c', command], { ...options, detached: true });
  let isRunning = true;
  const interrupt = async () => {
    if (isRunning) process.kill(-server.child.pid, 'SIGINT');
    isRunning = false;
    await server.closed;
  };
  later(interrupt);
  await eventually(() => client.status('/').catch(() => Promise.reject(new Error(server.err()))), 30_000);
  return interrupt;
}

test('the commands lead from a folder of photos to a responsive page behind nginx, with signed URLs', async () => {
  const [origin, edge] = [clientOf(await freePort()), clientOf(await freePort())];
  const withPorts = (text) => text.replaceAll(':3000', `:${origin.port}`).replaceAll(':8080', `:${edge.port}`);
  const page = withPorts(readFileSync(join(PROJECT, 'docs/getting-started.md'), 'utf8'));
  const [install, ...blocks] = new MarkdownIt().parse(page, {}).filter(({ type }) => type === 'fence');

  const top = folder();
  // If root starts nginx, its workers run as another user.
  chmodSync(top, 0o755);
  await clone(join(top, 'gravure'));
  await must('bash', ['-ec', install.content], { cwd: top, env: QUIET_NPM });

  const options = { cwd: join(top, 'my-site'), env: { GRAVURE_CONFIG__server__port: `${origin.port}` } };
  const nodes = join(options.cwd, 'node_modules/gravure/config/nginx/gravure/nodes.conf');
  writeFileSync(nodes, withPorts(readFileSync(nodes, 'utf8')));
  let [stopOrigin, printed] = [undefined, ''];
  for (const { info, content } of blocks) {
    if (info === 'text output') expect(printed.replaceAll('\r', '')).toBe(content);
    else if (content.includes('nginx -p')) await leaveRunning(content, options, edge);
    else if (content.includes('gravure serve')) {
      await stopOrigin?.();
      stopOrigin = await leaveRunning(content, options, origin);
      if (!content.includes('--playground')) continue;
      expect((await origin.image('/lake.jpg?cropZoom=300,200&sepia')).size).toEqual([300, 200]);
      expect(await origin.status('/_gravure/')).toBe(200);
    } else printed = await must('bash', ['-ec', content], options);
  }

  const tags = elements(String(await edge.bytes('/')));
  const sources = tags.filter(({ tag }) => tag === 'source');
  expect(sources.map(({ type }) => type)).toEqual(['image/avif', 'image/webp']);
  for (const { type, srcset } of sources) {
    const [{ url, width }] = candidates(srcset);
    expect([(await edge.image(url)).width, await edge.header(url, 'content-type')]).toEqual([width, type]);
    expect(await edge.status(url.replace(/&sig=\w+/, ''))).toBe(403);
  }
  expect((await edge.image(tags.findLast(({ tag }) => tag === 'img').src)).size).toEqual([300, 200]);
});
