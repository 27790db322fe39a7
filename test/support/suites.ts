// What every cache tier and every storage driver must do.
import { createHash, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { entryOf } from '../../src/cache/tier.js';

export const QUIET = { info() {}, warn() {}, error() {} };

export const keyOf = (name) => createHash('sha256').update(String(name)).digest('hex');

export const entry = (fill, length = 1000) => entryOf(Buffer.alloc(length, fill), 'image/png');

export function tierSuite(make) {
  test('misses a key that was never stored', async () => {
    const tier = make();
    expect([await tier.get(keyOf('never')), tier.problem]).toEqual([undefined, undefined]);
  });

  test.each([1, 1_000_000])('returns %i bytes with their type and checksum', async (length) => {
    const [tier, entry] = [make(), entryOf(randomBytes(length), 'image/svg+xml')];
    await tier.set(keyOf(length), entry);
    const { body, ...rest } = await tier.get(keyOf(length));
    expect([body.equals(entry.body), rest]).toEqual([true, { mime: entry.mime, sum: entry.sum }]);
  });

  test('does not mix up entries that are written concurrently', async () => {
    const [tier, names] = [make(), [...'abcdefghaabb']];
    await Promise.all(names.map((name) => tier.set(keyOf(name), entryOf(Buffer.from(name), 'image/png'))));
    expect(await Promise.all(names.map(async (name) => String((await tier.get(keyOf(name))).body)))).toEqual(names);
  });
}

/** `make` returns the driver, and a `put` function that stores a file for it to read. */
export function driverSuite(make) {
  const read = async (driver, path, version) => {
    const file = await driver.read(path, { version, signal: AbortSignal.timeout(20_000) });
    if (typeof file === 'string') return file;
    let text = '';
    for await (const chunk of file.body) text += Buffer.from(chunk);
    return { text, version: file.version };
  };

  test.each(['a.jpg', 'deep/er/a.jpg', 'a b+c%20#?&é.jpg'])('reads %s', async (path) => {
    const { driver, put } = await make();
    await put(path, `bytes of ${path}`);
    expect((await read(driver, path)).text).toBe(`bytes of ${path}`);
  });

  test('reports a missing file', async () => expect(await read((await make()).driver, 'absent.jpg')).toBe('absent'));

  test('tells an unchanged file from a changed one', async () => {
    const { driver, put } = await make();
    await put('v.jpg', 'one');
    const { version } = await read(driver, 'v.jpg');
    expect(await read(driver, 'v.jpg', version)).toBe('unchanged');
    await put('v.jpg', 'two');
    expect((await read(driver, 'v.jpg', version)).text).toBe('two');
  });
}
