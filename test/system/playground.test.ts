import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.mjs';
import { later } from '../support/cleanup.js';
import { decode, jpeg, waves } from '../support/images.js';
import { listen, must, serve } from '../support/processes.js';
import { eventually, folder, PROJECT } from '../support/site.js';

const browser = await launchChromium();
later(() => browser.close());
const demo = await serve(join(PROJECT, 'test-media'), { args: ['--playground'] });

async function open(path, { server = demo, ...options } = {}) {
  const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'], ...options });
  later(() => page.close());
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on(
    'request',
    (request) =>
      /^(blob|data):/.test(request.url()) || request.url().startsWith(server.address) || trouble.push(request.url()),
  );
  await page.goto(server.address + path);
  const shows = (text) => eventually(async () => expect(await page.textContent('#after-metadata')).toMatch(text));
  const reads = (selector, text) => eventually(async () => expect(await page.textContent(selector)).toBe(text));
  // `page.url()` can be out of date, because Playwright updates it only when an event arrives.
  const hash = () => page.evaluate(() => location.hash);
  const cards = () => page.locator('.action h3').allTextContents();
  const add = async (name) => {
    await page.selectOption('#choice', name);
    const count = await page.locator('.action').count();
    await page.getByRole('button', { name: 'Add' }).click();
    await page.locator('.action').nth(count).waitFor();
  };
  return { page, trouble, shows, reads, hash, cards, add };
}

test('/ shows the media as thumbnails, with no error and no request to another host', async () => {
  const { page, trouble, shows } = await open('/');
  await page.getByRole('link', { name: 'the playground' }).click();
  await shows('1800×1200');
  await eventually(async () => {
    expect(await page.$$eval('.tile img', (all) => all.map(({ naturalWidth }) => naturalWidth))).toEqual(
      Array(8).fill(240),
    );
  });
  await page.getByRole('button', { name: 'images/' }).click();
  await page.getByRole('button', { name: 'mark.png' }).click();
  await shows('png');
  expect(trouble).toEqual([]);
});

test('actions are added, tuned and reordered, and the page URL keeps them', async () => {
  const { page, shows, add } = await open('/_gravure/');
  await shows('1800×1200');
  await add('cropZoom');
  await page.getByLabel('width').fill('310');
  await page.getByLabel('height').fill('180');
  await add('rotate');
  await page.getByRole('textbox', { name: 'degrees' }).fill('90');
  await shows(/^180×310 · jpeg · [\d.]+ kB · \d+ ms · cache: miss$/);
  await page.getByRole('button', { name: 'Move up rotate' }).click();
  await shows('310×180');
  await page.reload();
  await shows('310×180');
  await page.getByRole('button', { name: /Copy.*Markdown/ }).click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toContain('lake.jpg?rotate=90&cropZoom=310,180)');
});

test('an error shows beside its control, and disappears when it is corrected', async () => {
  const { page, shows } = await open('/_gravure/#file=lake.jpg?resize=90&quality=101');
  await eventually(async () => expect(await page.textContent('.action.invalid')).toMatch(/^quality.*0 to 100/));
  await page.locator('[aria-invalid]').fill('50');
  await shows('90×60');
  expect(await page.locator('.invalid').count()).toBe(0);
});

test('the focus point is set by a click and moved by the keyboard', async () => {
  const { page, shows, hash } = await open('/_gravure/#file=lake.jpg?cropZoom=100,200');
  await shows('100×200');
  await page.waitForFunction(() => document.querySelector('#before').naturalWidth > 0);
  const { x, y, width, height } = await page.locator('#before').boundingBox();
  await page.mouse.click(x + width * 0.8, y + height * 0.25);
  await page.keyboard.press('ArrowLeft');
  expect(await hash()).toContain('focus=0.75,0.25&cropZoom=100,200');
  await eventually(async () => expect(await page.textContent('#snippets')).toContain('focus: [0.75, 0.25]'));
});

test('the faces and the crop are drawn over the image', async () => {
  const { page, shows } = await open('/_gravure/#file=friends.jpg?focus=0.1,0.9&cropZoom=300,100');
  await shows('300×100');
  await page.getByRole('button', { name: 'Keep faces instead' }).click();
  await eventually(async () => expect(await page.textContent('#face-count')).toBe('· 4 faces'));
  await page.waitForFunction(() => document.querySelector('#before').naturalWidth > 0);
  const boundsOf = (id) => page.$eval(id, (element) => element.getBoundingClientRect().toJSON());
  const [image, crop, faces] = await Promise.all(['#before', '#crop', '#faces'].map(boundsOf));
  expect(crop.height / image.height).toBeCloseTo(400 / 900, 1);
  expect((faces.right - image.left) / image.width).toBeCloseTo(760 / 1200, 1);
  expect([faces.top > crop.top, faces.bottom < crop.bottom]).toEqual([true, true]);
  expect(await page.textContent('#snippets')).toContain('focus: faces');

  await page.getByRole('button', { name: 'Remove focus' }).click();
  await eventually(async () => expect(await page.textContent('#face-count')).toBe(''));
});

test('the page fits a phone screen', async () => {
  const { page, shows } = await open('/_gravure/#file=lake.jpg?cropZoom=900,300&text=Hi', {
    viewport: { width: 360, height: 740 },
    isMobile: true,
  });
  await shows('900×300');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('with a secret the page asks for the token, and file names are escaped', async () => {
  const root = folder({ '<img src=x onerror=alert(1)>.jpg': await jpeg(waves(90, 60)) });
  const server = await serve(root, { args: ['--playground'], config: { security: { secret: 's', api_token: 't' } } });
  const { page, shows } = await open('/_gravure/', { server });
  await page.getByLabel('API token').fill('t');
  await page.keyboard.press('Enter');
  await shows('90×60');
  expect(await page.textContent('.tile')).toBe('<img src=x onerror=alert(1)>.jpg');
});

test('the file list has a search and a count, is one tab stop, keeps the focus, and works with Back', async () => {
  const image = await jpeg(waves(60, 40));
  const names = Array.from({ length: 70 }, (_, index) => `p${index}.jpg`);
  const root = folder(Object.fromEntries([...names, 'trip/t.jpg'].map((name) => [name, image])));
  const { page, shows, reads, hash, add } = await open('/_gravure/#file=p0.jpg', {
    server: await serve(root, { args: ['--playground'] }),
  });
  const focused = () => page.evaluate(() => document.activeElement.textContent || document.activeElement.id);
  await reads('#count', '70 files');

  await page.focus('#search');
  for (const key of ['Tab', 'Tab', 'ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  expect([await focused(), await hash()]).toEqual(['p2.jpg', expect.stringMatching(/file=p2.jpg$/)]);
  await page.keyboard.press('Tab');
  expect(await focused()).toBe('More');
  await page.keyboard.press('Enter');
  await eventually(async () => expect(await focused()).toBe('p60.jpg'));

  await add('cropZoom');
  await shows('36×36');
  await page.goBack();
  await shows('60×40');
  await page.goBack();
  await reads('.tile[aria-current=true]', 'p0.jpg');

  await page.fill('#search', 'P6');
  await reads('#count', '11 files');
  await page.fill('#search', 'tri');
  await reads('#count', '0 files');
  await page.getByRole('button', { name: 'trip/' }).press('Enter');
  await reads('#count', '1 file');
  expect(await focused()).toBe('← trip');
});

test('a result shows its score, and a slider compares it with the lossless image, pixel for pixel', async () => {
  const { page, trouble } = await open('/_gravure/#file=lake.jpg?resize=400&quality=5', { deviceScaleFactor: 2 });
  await eventually(async () => expect(await page.textContent('#score')).toMatch(/score -?\d+ \(low\)/));
  await page.getByText('Compare with the uncompressed image').click();
  await page.getByAltText('Encoded').waitFor();
  expect((await page.getByAltText('Exact').boundingBox()).width).toBe(200);
  const errorAt = async (split) => {
    await page.getByLabel('Where the two images meet').fill(split);
    const shown = await decode(await page.locator('#compare-pair').screenshot());
    const exact = await demo.image('/lake.jpg?resize=400&format=png');
    const middle = (x) => Math.abs(shown.at(x, 40)[2] - exact.at(x, 40)[2]);
    return Array.from({ length: 380 }, (_, x) => middle(x + 10)).reduce((sum, each) => sum + each) / 380;
  };
  expect(await errorAt('0')).toBeGreaterThan(3 * (await errorAt('100')));
  expect(trouble).toEqual([]);
});

test('a search finds files in subfolders, shows their paths, and says when it stopped early', async () => {
  const image = await jpeg(waves(60, 40));
  const many = Array.from({ length: 40 }, (_, index) => [`old/album${index}/a.jpg`, image]);
  const root = folder({
    'a.jpg': image,
    'trip/2024/Beach.jpg': await jpeg(waves(90, 60)),
    ...Object.fromEntries(many),
  });
  const { page, shows, reads } = await open('/_gravure/', { server: await serve(root, { args: ['--playground'] }) });
  await shows('60×40');
  await page.fill('#search', 'beach');
  await reads('#media', 'trip/2024/Beach.jpg');
  expect(await page.isVisible('#truncated')).toBe(false);
  await page.click('.tile');
  await shows('90×60');
  await page.fill('#search', 'album');
  await page.getByText('The search stopped early').waitFor();
  await page.getByRole('button', { name: 'old/album7/' }).click();
  await reads('#folders', '← old/album7');
});

test('a card describes its action, and starts at values that fit the image', async () => {
  const { page, shows, hash, add } = await open('/_gravure/#file=lake.jpg');
  await shows('1800×1200');
  await add('crop');
  await shows('780×660');
  await add('quality');
  await add('pad');
  expect(await hash()).toBe('#file=lake.jpg?crop=900,180,780,660&quality=85&pad=31,94');
  expect(await page.locator('.action').nth(1).innerText()).toContain('A lower value makes a smaller file.');
  expect(await page.locator('.action').nth(2).innerText()).toContain('Example: pad=12,36&background=gold');
  expect(await page.$$eval('#choice :disabled', (all) => all.map(({ value }) => value))).toEqual(['frame', 'page']);
});

test('every action that is offered starts with a valid result', async () => {
  const root = folder({ 'a.jpg': await jpeg(waves(120, 80)) });
  const server = await serve(root, { args: ['--playground'] });
  const { page, shows, hash } = await open('/_gravure/', { server });
  await shows('120×80');
  const names = await page.$$eval('#choice option:enabled', (all) => all.map(({ value }) => value));
  expect(names.length).toBeGreaterThan(70);
  for (const name of names) {
    await page.$eval(
      '#adder',
      (form, value) => {
        form.elements.choice.value = value;
        form.requestSubmit();
      },
      name,
    );
    await eventually(async () => expect(await hash()).toContain(`?${name}`));
    const query = (await hash()).split('?')[1];
    await page.$eval('.heading :last-child', (remove) => remove.click());
    const info = await server.json(`/_gravure/info/a.jpg?${query}`);
    expect(info, query).toMatchObject({ status: 200 });
    await server.bytes(info.url);
  }
});

test('the query field and the cards stay in sync, and a typed query is one history entry', async () => {
  const { page, shows, cards } = await open('/_gravure/#file=lake.jpg');
  await shows('1800×1200');
  await page.getByLabel('Query').pressSequentially('?zoomCrop=300,200&sepia');
  await shows('300×200');
  expect(await cards()).toEqual(['cropZoom', 'sepia']);
  await page.goBack();
  await shows('1800×1200');
  expect(await page.inputValue('#query')).toBe('');

  await page.fill('#query', 'cropZoom=300,200&amp;format=jpeg&amp;text=Hi, you');
  expect(await page.inputValue('#argument-1-format')).toBe('jpeg');
  await page.getByLabel('width').fill('150');
  await page.getByRole('textbox', { name: 'size' }).fill('9');
  expect(await page.inputValue('#query')).toBe('cropZoom=150,200&format=jpeg&text=Hi,%20you,bottom-right,9');
  await shows('150×200');
});

test("a bad query shows the server's error, and nothing that was typed is lost", async () => {
  const { page, shows, reads } = await open('/_gravure/#file=lake.jpg');
  await shows('1800×1200');
  for (const [query, message] of [
    ['resize=90&sepai', '"sepai" is not an action. Did you mean sepia?'],
    ['blur=1,2', 'blur: expected blur=sigma for its arguments, but received "1,2"'],
    ['/gone.jpg?resize=90&utm_source=mail', 'There is no file "/gone.jpg" on this server'],
  ]) {
    await page.fill('#query', query);
    await reads('#query-error', message);
    expect(await page.inputValue('#query')).toBe(query);
  }
  await page.getByLabel('width').fill('60');
  await shows('60×40');
  expect(await page.inputValue('#query')).toBe('resize=60&utm_source=mail');
  expect(await page.textContent('.action:last-child')).toContain('not an action');
});

test('a pasted URL or path selects its file', async () => {
  const root = folder({ 'a.jpg': await jpeg(waves(60, 40)), 'my trip/b&c.jpg': await jpeg(waves(90, 30)) });
  const config = { base_url: 'https://cdn.example/media' };
  const server = await serve(root, { args: ['--playground'], config });
  const { page, trouble, shows, cards } = await open('/_gravure/', { server });
  await shows('60×40');
  for (const [text, size, names] of [
    ['https://cdn.example/media/my%20trip/b%26c.jpg?resize=30&amp;sepia&amp;v=1#top', '30×10', ['resize', 'sepia']],
    [`${server.address}/a.jpg`, '60×40', []],
    [' my trip/b&c.jpg?resize=60&tint=#f00 ', '60×20', ['resize', 'tint']],
  ]) {
    await page.fill('#query', text);
    await shows(size);
    expect(await cards()).toEqual(names);
  }
  expect(trouble).toEqual([]);
});

/** Copies the JavaScript snippet, and runs it in the served folder with this package installed. */
async function runSnippet(page, root) {
  await page.getByRole('button', { name: 'Copy JavaScript' }).click();
  const code = await page.evaluate(() => navigator.clipboard.readText());
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(PROJECT, join(root, 'node_modules/gravure'));
  await must(process.execPath, ['--input-type=module', '--eval', code], { cwd: root });
}

test('the JavaScript snippet runs, and writes the image that the URL returns', async () => {
  const name = `it's "a" \`b\` (1)`;
  const root = folder({ [`trip/${name}.jpg`]: await jpeg(waves(300, 200)) });
  const server = await serve(root, { args: ['--playground'] });
  const { page, shows } = await open('/_gravure/', { server });
  await page.getByRole('button', { name: 'trip/' }).click();
  await shows('300×200');
  const texts = `text=${encodeURIComponent(`It's "5\\6", <b>`)},center,20&text=1.50,top-left,20,008`;
  const query = `resize=,100&${texts}&width=50&format=png&utm_source=mail`;
  await page.fill('#query', query);
  await shows('150×100');
  await runSnippet(page, root);
  const expected = await server.bytes(`/trip/${encodeURIComponent(name)}.jpg?${query}`);
  expect(readFileSync(join(root, `${name}-edited.png`)).equals(expected)).toBe(true);
});

test('the JavaScript snippet waits for a remote file', async () => {
  const image = await jpeg(waves(60, 40));
  const host = await listen((request, response) => response.writeHead(request.url === '/a.jpg' ? 200 : 404).end(image));
  const config = { streams: { schemes: { far: { public: true, paths: [`${host.address}/`] } } } };
  const root = folder({ 'config/gravure.yaml': JSON.stringify(config) });
  const server = await serve(root, { args: ['--playground'] });
  const { page, shows } = await open('/_gravure/#file=_gravure/media/far/a.jpg?resize=30', { server });
  await shows('30×20');
  await runSnippet(page, root);
  expect((await decode(readFileSync(join(root, 'a-edited.jpg')))).size).toEqual([30, 20]);
});

test('on a phone the preview stays in view during an edit, and long names do not overflow', async () => {
  const long = 'Averylongnamewithoutanybreak'.repeat(4);
  const root = folder({ [`${long}/${long}.jpg`]: await jpeg(waves(300, 200)) });
  const server = await serve(root, { args: ['--playground'] });
  const { page, shows, reads } = await open('/', { server, isMobile: true, viewport: { width: 360, height: 740 } });
  const sizes = [
    [360, 740],
    [390, 844],
    [740, 360],
    [844, 390],
  ];
  const inEverySize = async (check) => {
    for (const [width, height] of sizes) {
      await page.setViewportSize({ width, height });
      await eventually(
        async () => expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width),
        2000,
      );
      await check?.();
    }
  };
  /** Whether the element is inside the viewport, with nothing on top of it. */
  const isInView = (selector) =>
    page.$eval(selector, (element) => {
      const { left, top, right, bottom } = element.getBoundingClientRect();
      return [top + 2, bottom - 2].every((y) => document.elementFromPoint((left + right) / 2, y) === element);
    });
  await inEverySize();

  await page.goto(`${server.address}/_gravure/#file=${long}/${long}.jpg?cropZoom=200,100&text=Hi&${long}&pad=5`);
  await shows('210×110');
  await page.fill('#search', 'long');
  await reads('#count', '1 file');
  await inEverySize(async () => {
    for (const field of ['#argument-3-left', '#argument-0-width']) {
      await page.focus(field);
      await eventually(
        async () => expect([await isInView(field), await isInView('#after img')]).toEqual([true, true]),
        2000,
      );
    }
  });
});

test('while a render is pending, the earlier result is dimmed and its snippets cannot be copied', async () => {
  const { page, shows } = await open('/_gravure/#file=lake.jpg?resize=90');
  await shows('90×60');
  const look = () =>
    page.evaluate(() => [
      getComputedStyle(document.querySelector('#after')).opacity,
      document.querySelector('#snippets').inert,
    ]);
  const held = [];
  await page.route(/\/info\/.*resize=60/, (route) => held.push(route));
  await page.fill('#query', 'resize=60');
  await eventually(async () => expect([held.length, await look()]).toEqual([1, ['0.35', true]]));
  await held[0].continue();
  await shows('60×40');
  expect(await look()).toEqual(['1', false]);
});

test('a root with only subfolders asks for a file, and shows no broken image', async () => {
  const server = await serve(folder({ 'trip/a.jpg': await jpeg(waves(90, 60)) }), { args: ['--playground'] });
  const { page, shows } = await open('/_gravure/', { server });
  const prompt = page.getByText('No file is selected');
  await prompt.waitFor();
  expect(await page.isVisible('#before')).toBe(false);
  await page.getByRole('button', { name: 'trip/' }).click();
  await shows('90×60');
  await page.locator('#before').waitFor();
  expect(await prompt.isVisible()).toBe(false);
});
