// Runs real site generators with the packed tarball and the docs' configuration, and checks the pages in Chromium.
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { afterAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.mjs';
import { decode, expectColour, GREEN, jpeg, quadrants, YELLOW } from '../support/images.js';
import { exec, freePort, listen, must, serve, start } from '../support/processes.js';
import { eventually, folder, PROJECT, write } from '../support/site.js';
import { BROKEN, fromDocs, IMPORTING, lake, RIGHT, SITES } from './sites.js';

const TOOLS = `@11ty/eleventy@3 @11ty/eleventy-plugin-rss@3 vitepress@1 vite@8 astro@5 next@16 react@19 react-dom@19
  svelte@5 @sveltejs/kit@2 @sveltejs/vite-plugin-svelte@7 @sveltejs/adapter-static@3`.split(/\s+/);
const env = {
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  ASTRO_TELEMETRY_DISABLED: '1',
  ASTRO_DISABLE_UPDATE_CHECK: 'true',
  NEXT_TELEMETRY_DISABLED: '1',
  NO_COLOR: '1',
  NODE_OPTIONS: `--require ${JSON.stringify(join(PROJECT, 'test/support/loopback-only.cjs'))}`,
  // Vitest sets these variables, which would override the mode that each tool chooses.
  NODE_ENV: undefined,
  VITEST: undefined,
  BASE_URL: undefined,
  MODE: undefined,
  DEV: undefined,
  PROD: undefined,
  SSR: undefined,
};

const packed = folder();
await must('npm', ['pack', '--ignore-scripts', '--pack-destination', packed], { cwd: PROJECT, env });

async function installed(tools) {
  const cwd = folder({ 'package.json': '{}' });
  await must('npm', ['install', join(packed, readdirSync(packed)[0]), ...tools], { cwd, env });
  return cwd;
}

// The newest Astro needs a newer Node, which comes as a package.
const [usual, newest] = await Promise.all(
  [TOOLS, ['astro@7', '@astrojs/mdx@8', `node-linux-${process.arch}@24`]].map(installed),
);
const browser = await launchChromium();
afterAll(() => browser.close());

function project(name, files, home = usual) {
  const own = { ...env, PATH: `${join(home, 'node_modules/.bin')}:${process.env.PATH}` };
  const cwd = join(home, `my ${name}`);
  rmSync(cwd, { recursive: true, force: true });
  write(cwd, { 'package.json': '{ "type": "module" }', 'secret.json': '{"key":"hidden"}', ...files });
  const bin = (tool) => join(home, 'node_modules/.bin', tool);
  return {
    cwd,
    run: ([tool, ...args], more) => exec(bin(tool), args, { cwd, env: { ...own, ...more } }),
    async start([tool, ...args], more) {
      const port = await freePort();
      const server = start(bin(tool), [...args, `--port=${port}`], {
        cwd,
        env: { ...own, ...more },
        killSignal: 'SIGTERM',
      });
      await eventually(
        () =>
          fetch(`http://127.0.0.1:${port}/`, { redirect: 'manual' }).catch(() =>
            Promise.reject(new Error(server.out() + server.err())),
          ),
        90_000,
      );
      return { ...server, address: `http://127.0.0.1:${port}` };
    },
  };
}

/** Finds each image by its alt text, and checks that it has loaded and shows the right half of the source. */
async function expectImages(url, alts) {
  const page = await browser.newPage();
  await page.route(
    (each) => each.hostname !== '127.0.0.1',
    (route) => route.abort(),
  );
  const complaints = [];
  page.on('console', (message) => /^(warning|error)$/.test(message.type()) && complaints.push(message.text()));
  await eventually(async () => expect((await page.goto(url)).status()).toBe(200), 60_000);
  for (const alt of alts) {
    const img = page.getByAltText(alt, { exact: true });
    await img.scrollIntoViewIfNeeded();
    await eventually(
      async () =>
        expect(await img.evaluate(({ complete, naturalWidth }) => complete && naturalWidth > 0), alt).toBe(true),
      30_000,
    );
    const { currentSrc, stated } = await img.evaluate((element) => ({
      currentSrc: element.currentSrc,
      stated: element.getAttribute('width'),
    }));
    const image = await decode(
      Buffer.from(await (await fetch(currentSrc, { headers: { accept: 'image/webp' } })).arrayBuffer()),
    );
    expect([stated, (image.width / image.height).toFixed(2)], alt).toEqual(['300', '0.75']);
    expectColour(image.corners()[0], GREEN, 16);
    expectColour(image.corners()[2], YELLOW, 16);
  }
  const text = await page.locator('body').innerText();
  await page.close();
  expect(complaints.filter((line) => /react|svelte|vue|hydrat|invalid/i.test(line))).toEqual([]);
  return text;
}

describe.each(Object.entries(SITES))(
  '%s',
  (name, { files, dev, build, out, pages, broken, needsNewNode, changing, check }) => {
    const home = needsNewNode ? newest : usual;
    const expectPages = async (address) => {
      for (const [path, alts] of Object.entries(pages)) {
        const text = await expectImages(`${address}/base/${encodeURI(path)}`, alts);
        if (alts.includes('markdown')) expect(text).toMatch(/(?<!\*)A caption\s+!\[\]\(none.jpg\?sepia\)/);
      }
    };

    test.runIf(dev)('in development', async () => {
      const site = project(name, files, home);
      const server = await site.start(dev);
      await expectPages(server.address);
      expect(await (await fetch(`${server.address}/base/_media/secret.json`)).text()).not.toContain('hidden');
      // The page must update for a new sidecar, although the generator does not watch that file.
      write(site.cwd, { [`${changing.image}.meta.yaml`]: 'title: Changed' });
      const html = async () => (await fetch(`${server.address}/base/${encodeURI(changing.page)}`)).text();
      await eventually(async () => expect(await html()).toContain('Changed'), 30_000);
      await server.stop();
    });

    test('in a build, and a second build renders nothing', async () => {
      const { cwd, run } = project(name, files, home);
      const cache = join(cwd, 'node_modules/.cache/gravure/v1');
      // A render gives an entry's body a new inode. File times are no guide, because they also change without a render.
      const entries = () =>
        readdirSync(cache, { recursive: true }).flatMap((each) =>
          each.endsWith('.sum') ? `${each} ${statSync(join(cache, each.slice(0, -4))).ino}` : [],
        );
      expect(await run(build)).toMatchObject({
        code: 0,
        // Svelte may warn about the files that SvelteKit generates, which have no images.
        err: expect.not.stringMatching(/\[(plugin.)?(gravure|vite-plugin-svelte)\](?! \.svelte-kit\/)|_media/),
      });
      const first = entries();
      expect(first).not.toEqual([]);
      rmSync(join(cwd, out), { recursive: true });
      expect(await run(build)).toMatchObject({ code: 0 });
      expect(entries()).toEqual(first);
      const { port } = await listen(express().use('/base', express.static(cpTo(join(cwd, out)))));
      await expectPages(`http://127.0.0.1:${port}`);
      check?.((path) => readFileSync(join(cwd, out, path), 'utf8'));
    });

    test.runIf(broken)('a bad action fails the build, with file and line', async () => {
      const { code, out: said, err } = await project(name, { ...files, [broken]: BROKEN }, home).run(build);
      expect([code, said + err]).toEqual([1, expect.stringMatching(/bad\.md:5: "cropzom" is not an action/)]);
    });
  },
);

/** Copies a folder out of the project, as a deployment does. */
function cpTo(from) {
  const to = folder();
  cpSync(from, to, { recursive: true });
  return to;
}

test('an import and the builder are typed', async () => {
  const { cwd } = project('types', {
    'use.ts': `${IMPORTING}\nimport { createUrlBuilder } from 'gravure/url';\nexport const src: string = photo.src + createUrlBuilder()('a.jpg').sepia().url();\n// @ts-expect-error\nphoto.nothing;\n// @ts-expect-error\ncreateUrlBuilder()('a.jpg').cropZoom('wide');`,
  });
  const flags = '--strict --noEmit --module preserve --types gravure/client use.ts';
  await must(process.execPath, [join(PROJECT, 'node_modules/typescript/bin/tsc'), ...flags.split(' ')], { cwd });
});

test('Next.js, on a locked origin, in development and from its build', async () => {
  const half = await jpeg(quadrants(1200, 800).extract({ left: 600, top: 0, width: 600, height: 800 }));
  const media = folder({ 'old trips/half.jpg': half, 'lake.jpg': lake, ...fromDocs('config/gravure.yaml') });
  const origin = await serve(media, { env: { GRAVURE_SECRET: 'pepper' } });
  const more = { NEXT_PUBLIC_GRAVURE_URL: origin.address, GRAVURE_SECRET: 'pepper', MEDIA: media };
  const site = project('next', {
    ...fromDocs('next.config.mjs', 'image-loader.js'),
    'app/layout.js': 'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
    'app/page.js': `import Image from 'next/image';
      import { createGravure } from 'gravure';
      const { media } = createGravure({ root: process.env.MEDIA, config: { base_url: process.env.NEXT_PUBLIC_GRAVURE_URL } });
      export default function Page() {
        const __html = media['lake.jpg'].with('${RIGHT}').html('', 'server');
        return <><Image src="/old trips/half.jpg" width={300} height={400} alt="loader" /><p dangerouslySetInnerHTML={{ __html }} /></>;
      }`,
  });
  const host = '--hostname=127.0.0.1';
  const developing = await site.start(['next', 'dev', host], more);
  await expectImages(developing.address, ['loader', 'server']);
  await developing.stop();
  expect(await site.run(['next', 'build'], more)).toMatchObject({ code: 0 });
  const built = await site.start(['next', 'start', host], more);
  await expectImages(built.address, ['loader', 'server']);
  await built.stop();
  const scripts = readdirSync(join(site.cwd, '.next/static'), { recursive: true }).filter((each) =>
    each.endsWith('.js'),
  );
  expect(
    scripts.filter((each) => readFileSync(join(site.cwd, '.next/static', each), 'utf8').includes('pepper')),
  ).toEqual([]);
});
