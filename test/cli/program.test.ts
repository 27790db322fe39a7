// What commands say when there is nothing to do, and their help.
import { expect, test } from 'vitest';
import { png, quadrants } from '../support/images.js';
import { run } from '../support/processes.js';
import { folder } from '../support/site.js';

const image = await png(quadrants());

test('build and warm say why there is nothing to do', async () => {
  const common = ['--root', folder({ 'a.png': image }), '--cache', folder()];
  expect((await run(['build', '--out', folder(), ...common])).err).toMatch(/Nothing to build: .* has no Markdown/);
  expect((await run(['warm', ...common])).err).toMatch(/Nothing to warm: .* has no Markdown/);
});

test("each command's help has an example", async () => {
  const names = (await run(['--help'])).out.split('Commands:')[1].match(/(?<=^ {2})(?!help|gravure)\w+/gm);
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) expect((await run([name, '--help'])).out).toContain(`Example:\n  gravure ${name} `);
});
