import { describe, expect, test } from 'vitest';
import { listen, run } from '../support/processes.js';
import { folder } from '../support/site.js';

describe('an error at startup ends the command with one line', async () => {
  const { port } = await listen();
  test.each([
    [['--port', String(port)], /port is in use/],
    [['--port', 'eighty'], /whole number/],
    [['--root', 'nowhere'], /"nowhere" is not a folder/],
    [['--config', 'none.yaml'], /none.yaml: there is no such file/],
    [['--root', folder({ 'config/gravure.yaml': 'presets:\n  a: sepai' })], /gravure.yaml:2: presets.a: .*sepia/],
  ])('serve %j', async (args, message) => {
    const { code, err } = await run(['serve', ...args]);
    expect([code, err.split('\n')]).toEqual([1, [expect.stringMatching(message), '']]);
  });
});
