import { expect, test } from 'vitest';
import { withoutSignature } from '../../src/log.js';
import { jpeg, png, quadrants, textured } from '../support/images.js';
import { listen, serve } from '../support/processes.js';
import { eventually, folder, site } from '../support/site.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const photo = await jpeg(textured(800, 600));
const root = folder({ 'a.jpg': photo, 'truncated.jpg': photo.subarray(0, 9000) });
const server = await serve(root, { config: { ...TROUBLE, pool: { workers: 1 }, images: { fallback: 'a.jpg' } } });
const inProcess = site({ 'a.png': await png(quadrants()) });
const listening = await listen(inProcess.gravure.handler);
const lineOf = (url) =>
  eventually(() => {
    const line = server.logs().find((each) => each.url === url);
    expect(line).toBeDefined();
    return line;
  });

test.each([
  ['/truncated.jpg?resize=50', 'GET', 422, 'bad_source', /JPEG cannot be decoded/],
  ['/a.jpg?quality=101', 'GET', 400, 'bad_action', /quality: expected/],
  ['/gone.jpg', 'GET', 404, 'not_found', /Not found/],
  ['/a.jpg?put', 'PUT', 405, 'bad_method', /GET, HEAD/],
  [`/a.jpg?${trouble('throw').query}`, 'GET', 500, 'plugin_failed', /out of ink/],
])("a failure's line has its code and message: %s", async (url, method, status, error, message) => {
  await server.get(url, {}, { method });
  expect(await lineOf(url)).toMatchObject({ status, error, message: expect.stringMatching(message) });
});

test.each(['?sig=', '?a&amp;sig=', '?%73i%67=', '?+sig%20=', '?SIG=', '%3Fsig%3D', '?a%2526sig%253D', '?a;sig='])(
  'no signature after %s reaches the log',
  async (spelling) => {
    await listening.status(`/a.png${spelling}5ec2e7&sepia`);
    expect(inProcess.logs.at(-1).url).toBe(`/a.png${spelling}-&sepia`);
    expect(withoutSignature('/design.png?resize=9')).toBe('/design.png?resize=9');
  },
);

test('a signature stays out of the log even if a message quotes it', async () => {
  expect((await server.json('/a.jpg?resize=9;sig=0123abcd')).message).toContain('0123abcd');
  expect(JSON.stringify(await lineOf('/a.jpg?resize=9;sig=-'))).not.toContain('0123abcd');
});

test("a render's line has its times and route, and a hit's has none", async () => {
  for (const url of ['/a.jpg?resize=70', '/a.jpg?resize=70&again']) await server.bytes(url);
  const line = await lineOf('/a.jpg?resize=70');
  expect(line).toMatchObject({ cache: 'miss', route: expect.stringMatching(/^(reader|reduce|kept|halve)$/) });
  expect(line.render_ms).toBeGreaterThan(0);
  expect(line.queue_ms + line.render_ms).toBeLessThanOrEqual(line.ms + 1);
  expect(Object.keys(await lineOf('/a.jpg?resize=70&again')).join()).not.toMatch(/_ms|route|error/);
});

test("a replaced worker's line names the source", async () => {
  await server.status(`/a.jpg?${trouble('crash').query}`);
  await eventually(() => expect(server.logs().find(({ cause }) => cause === 'died')?.source).toBe('user://a.jpg'));
});

test('a client that disconnects is recorded as a 499, not a 503', async () => {
  const [held, leaving] = [trouble('hold'), new AbortController()];
  const running = server.status(`/a.jpg?${held.query}`);
  await held.begun();
  server.get('/a.jpg?resize=71', {}, { signal: leaving.signal }).catch(() => undefined);
  await eventually(async () => expect((await server.health()).queue).toBe(1));
  leaving.abort();
  expect(await lineOf('/a.jpg?resize=71')).toMatchObject({ status: 499 });
  held.release();
  await running;
  const metrics = String(await server.bytes('/_gravure/metrics'));
  expect([metrics.includes('status="499",cache="none"} 1'), metrics.includes('status="503"')]).toEqual([true, false]);
});
