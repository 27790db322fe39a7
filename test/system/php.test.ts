// Tests the PHP client against a running origin, and compares the Grav plugin's sizes with the planner's.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { decode, jpeg, quadrants } from '../support/images.js';
import { must, serve } from '../support/processes.js';
import { candidates, elements, folder, PROJECT, site } from '../support/site.js';

const NAMES = ['a.jpg', 'a b+c&d#e%f?.jpg', 'cafe\u0301.jpg', 'лето/日本.jpg'];
const source = await jpeg(quadrants(301, 200));
const root = folder({
  ...Object.fromEntries(NAMES.map((name) => [name, source])),
  'images/mark.jpg': source,
  'set/r.jpg': source,
  'set/r@2x.jpg': await jpeg(quadrants(601, 400)),
  'set/index.md': '---\nmedia_order: z.jpg\n---\n',
  'set/z.jpg': source,
  'config/gravure.yaml': 'security:\n  secret: pepper\n  api_token: t',
});
const server = await serve(root);
const { gravure } = site({}, { root });

/** Runs PHP code that can use `$gravure` and `$in`, and returns its result or its exception. */
async function php(body, input = null, settings = "secret: 'pepper', token: 't'", origin = server.address) {
  const files = folder({
    'in.json': JSON.stringify(input),
    'run.php': `<?php
      set_error_handler(fn ($level, $message) => throw new ErrorException($message));
      require '${join(PROJECT, 'php/autoload.php')}';
      $gravure = new Gravure\\Client('${origin}', ${settings});
      $in = json_decode(file_get_contents(__DIR__ . '/in.json'), true);
      try { echo json_encode((function () use ($gravure, $in) { ${body} })()); }
      catch (Gravure\\GravureException $error) { echo json_encode(['code' => $error->getCode(), 'message' => $error->getMessage()]); }`,
  });
  return JSON.parse(await must('php', [join(files, 'run.php')]));
}

test("the client's signatures match the origin's", async () => {
  const queries = [
    'ZOOMCROP=30,20&sepia',
    'resize=50%25',
    'text=a%26b+c%2B,top-left',
    'watermark=image://mark.jpg&resize=,40',
  ];
  const cases = [...NAMES, 'image://mark.jpg'].flatMap((name) =>
    queries.flatMap((query) => [null, 4e9].map((end) => [name, query, end])),
  );
  const urls = await php('return array_map(fn ($each) => $gravure->url(...$each), $in);', cases);
  for (const url of urls) {
    expect(gravure.sign(url)).toBe(url);
    expect((await fetch(url)).status, url).toBe(200);
  }
  expect((await fetch(await php("return $gravure->url('a.jpg', 'sepia');", null, "secret: 'other'"))).status).toBe(403);
});

test('the client works in Twig', async () => {
  const template = `<img src="{{ gravure.image('a.jpg').cropZoom(100 / 3, 20).sepia }}">{{ gravure.image('a.jpg').resize(60).html|raw }}`;
  const html = await php(
    `require '/usr/share/php/Twig/autoload.php';
     $twig = new Twig\\Environment(new Twig\\Loader\\ArrayLoader(['page' => $in]), ['autoescape' => 'html']);
     $twig->addGlobal('gravure', $gravure);
     return $twig->render('page');`,
    template,
  );
  const sizeOf = async (attributes) =>
    (await decode(Buffer.from(await (await fetch(new URL(attributes.src, server.address))).arrayBuffer()))).size;
  expect(await Promise.all(elements(html).map(sizeOf))).toEqual([
    [33, 20],
    [60, 40],
  ]);
});

test("the client gets info, lists a page's media and rewrites documents", async () => {
  expect(await php("return $gravure->info($in, 'resize=30');", NAMES[1])).toMatchObject({ width: 30, height: 20 });
  const list = await php("return $gravure->media('/set', 'cropZoom=10,10');");
  expect(list.map(({ name, width }) => [name, width])).toEqual([
    ['z.jpg', 10],
    ['r.jpg', 10],
  ]);
  const [html, warnings] = await php(
    "return [$gravure->rewrite($in, 'markdown', '/set', warnings: $said), $said];",
    '![](z.jpg?resize=9)\n![](no.jpg)',
  );
  expect(elements(html).find(({ tag }) => tag === 'img').width).toBe('9');
  expect(warnings).toEqual([{ line: 2, message: expect.stringContaining('no.jpg') }]);
});

test('errors name their cause', async () => {
  const silent = createServer(() => undefined).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void silent.close());
  const info = "return $gravure->info('a.jpg');";
  expect(await php(info, null, 'timeout: 0.3', `http://127.0.0.1:${silent.address().port}`)).toMatchObject({
    message: expect.stringMatching(/within 0.3 s/),
  });
  expect(await php(info, null, "token: 'wrong'")).toMatchObject({
    code: 401,
    message: expect.stringMatching(/bearer token/),
  });
  expect(await php("return $gravure->info('no.jpg');")).toMatchObject({ code: 404 });
  expect((await php("return $gravure->url('a.jpg', 'cropzom=1,1');")).message).toMatch(/"cropzom" is not an action/);
  expect((await php("return $gravure->url('../a.jpg');")).message).toMatch(/plain names/);
});

test('the Grav plugin predicts every size and srcset, and accepts only what the origin accepts', async () => {
  const side = fc.oneof(fc.integer({ min: 1, max: 500 }), fc.constantFrom('', 33.5, 0));
  const action = fc.oneof(
    fc.tuple(fc.constantFrom('resize', 'cropResize', 'forceResize', 'zoomCrop', 'cropFace', 'pad'), side, side),
    fc.tuple(fc.constant('resize'), fc.constantFrom('50%', '130%')),
    fc.tuple(fc.constant('ratio'), fc.constantFrom('16:9', '1:3', 1.25)),
    fc.tuple(fc.constant('crop'), side, side, side, side),
    fc.tuple(fc.constant('rotate'), fc.constantFrom(90, -180, 30, 12.5)),
    fc.tuple(
      fc.constantFrom('brightness', 'quality', 'format', 'gaussianBlur'),
      fc.constantFrom(2, 1.5, 900, 'webp', 'bmp'),
    ),
  );
  const chains = fc.sample(fc.array(action, { maxLength: 3 }), { seed: 4, numRuns: 400 });
  const foreseen = await php(
    `return array_map(function ($chain) {
       $recipe = new Gravure\\Grav\\Recipe([301, 200], 601 / 301);
       foreach ($chain as $each) if (!$recipe->add($each[0], array_slice($each, 1))) return null;
       $recipe->derive([50, 250, 450]);
       return [$recipe->size, array_keys($recipe->srcset())];
     }, $in);`,
    chains,
  );
  const planned = (chain) => {
    try {
      const medium = gravure.media['set/r.jpg'].with(
        chain.map(([name, ...args]) => `${name}=${encodeURIComponent(args)}`).join('&'),
      );
      return [
        [medium.width, medium.height],
        candidates(medium.derivatives([50, 250, 450]).srcset()).map(({ width }) => width),
      ];
    } catch {
      return null;
    }
  };
  for (const [index, chain] of chains.entries()) expect(foreseen[index], JSON.stringify(chain)).toEqual(planned(chain));
  expect(foreseen.filter(Boolean).length).toBeGreaterThan(150);
});
