import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.mjs';
import { later } from '../support/cleanup.js';
import { jpeg, waves } from '../support/images.js';
import { listen } from '../support/processes.js';
import { plain, site } from '../support/site.js';

const browser = await launchChromium();
later(() => browser.close());

const script = `<script>document.documentElement.setAttribute('data-ran', 'yes')</script>`;
const hostile = {
  'x.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${script}</svg>`,
  'x.html': script,
};
const photo = await jpeg(waves(1600, 1000));
const { gravure } = site({ 'a, b#1.jpg': photo, 'set@2x.jpg': await jpeg(waves(400, 200)), ...hostile });

const MARKDOWN = `
![](set.jpg?sizes=200px)

![](<a, b#1.jpg?derivatives=[300,600]&cropZoom=900,300&sizes=(max-width:400px)+100vw,+300px>)

![](<a, b#1.jpg?resize=100&picture&placeholder>)
`;
const pages = {
  '/page': await gravure.render(MARKDOWN),
  '/unsized': await gravure.render(MARKDOWN.replaceAll('.jpg?', '.jpg?autoSizes=0&')),
};

const { address } = await listen(async (request, response) => {
  const html = (body) => response.writeHead(200, { 'content-type': 'text/html' }).end(body);
  if (pages[request.url])
    return html(`<!doctype html><h1>Above</h1>${pages[request.url]}<p>Text below the images.</p>`);
  if (request.url === '/unprotected') return html(script);
  // Delays the images, so that the page is first drawn without them.
  await sleep(400);
  gravure.handler(request, response);
});

async function visit(path, options) {
  const page = await browser.newPage({ viewport: { width: 1000, height: 900 }, ...options });
  later(() => page.close());
  await page.goto(address + path);
  return page;
}

const layoutShift = (page) =>
  page.evaluate(async () => {
    for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
    const observer = new PerformanceObserver(() => undefined);
    observer.observe({ type: 'layout-shift', buffered: true });
    return observer.takeRecords().reduce((sum, { value }) => sum + value, 0);
  });

describe('a rendered page', () => {
  const [name, crop] = ['/a%2C%20b%231.jpg', 'cropZoom=900%2C300&atWidth'];

  test.each([
    [1, ['/set.jpg', `${name}?${crop}=300`, `${name}?resize=100&format=avif`]],
    [2, ['/set.jpg?atWidth=400', `${name}?${crop}=600`, `${name}?resize=100&format=avif`]],
  ])('at pixel ratio %i loads the right candidates, and nothing shifts', async (deviceScaleFactor, wanted) => {
    const page = await visit('/page', { deviceScaleFactor });
    const images = await page.$$eval('img', (all) =>
      all.map(({ currentSrc, naturalWidth }) => [currentSrc, naturalWidth]),
    );
    expect(images.map(([url]) => plain(url.replace(address, '')))).toEqual(wanted);
    expect(images.map(([, width]) => width)).toEqual([200, 300, 100]);
    expect(await layoutShift(page)).toBe(0);
  });

  test('would shift without its width and height attributes', async () => {
    expect(await layoutShift(await visit('/unsized'))).toBeGreaterThan(0);
  });
});

test.each([
  ['/x.svg', null],
  ['/x.svg?cache', null],
  ['/x.html', null],
  ['/unprotected', 'yes'],
])('after a visit to %s, the attribute that its script would set is %s', async (path, mark) => {
  const page = await visit(path);
  expect(await page.evaluate(() => document.documentElement.getAttribute('data-ran'))).toBe(mark);
});
