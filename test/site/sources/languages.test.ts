import { describe, expect, test } from 'vitest';
import { BLUE, GREEN, png, RED, shows, solid, YELLOW } from '../../support/images.js';
import { candidates, find, plain, site } from '../../support/site.js';

const [red, green, blue, yellow] = await Promise.all([RED, GREEN, BLUE, YELLOW].map((colour) => png(solid(colour))));

describe('languages', () => {
  const files = {
    'config/system.yaml': 'languages:\n  supported: [en, fr, de, de-CH]',
    'pages/01.trip/default.md': '---\ntitle: Trip\n---\n',
    'pages/01.trip/default.fr.md': '---\ntitle: Voyage\nslug: voyage\n---\n',
    'pages/01.trip/a.png': red,
    'pages/01.trip/a.de.png': green,
    'pages/01.trip/a.fr@2x.png': blue,
    'pages/01.trip/a.png.meta.yaml': 'alt_text: Sea\ntitle: All\nlanguages:\n  de: { alt_text: Meer }',
    'pages/01.trip/b.png': red,
    'pages/01.trip/b.en.png': yellow,
    'languages/en.yaml': 'HELLO: Hello %s, %d new\nONLY: English\nDAYS: [Mon, Tue]',
    'languages/fr.yaml': 'HELLO: Salut %s, %d nouveaux\nDAYS: [lun, mar]',
    'templates/x.twig': 'all',
    'templates/fr/x.twig': 'fr',
  };
  const main = site(files);
  const pageIn = (lang, { gravure } = main) => gravure.view({ lang }).page('/trip');

  test.each([
    ['/trip/a.png', RED],
    ['/de/trip/a.png', GREEN],
    ['/de-CH/trip/a.png', GREEN],
    ['/fr/voyage/a.png', BLUE],
    ['/fr/voyage/b.png', YELLOW],
  ])('%s falls back to the nearest file', (url, colour) => shows(main, url, colour));

  test.each(['de-CH', 'de_CH'])('with %s, a page in German is not taken for one without a language', (tag) => {
    const pages = {
      'pages/a/default.md': '---\ntitle: Sea\n---\n',
      'pages/a/default.de.md': '---\ntitle: Meer\n---\n',
    };
    const { gravure } = site({ ...pages, 'config/system.yaml': `languages:\n  supported: [en, ${tag}]` });
    expect(['en', tag].map((lang) => gravure.view({ lang }).page('/a').header.title)).toEqual(['Sea', 'Meer']);
  });

  test('determine the prefix, slug, header, alt text and densities in markup', () => {
    const french = find(pageIn('fr').media['a.png'].html());
    expect([plain(french.src), pageIn('fr').header.title]).toEqual(['/fr/voyage/a.png', 'Voyage']);
    expect(candidates(french.srcset).map(({ width }) => width)).toEqual([30, 60]);
    expect(find(pageIn('de-CH').media['a.png'].html())).toMatchObject({ alt: 'Meer', title: 'All' });
    expect(Object.keys(pageIn('en').media.all)).toEqual(['a.png', 'b.png']);
  });

  test('leave out the default prefix by setting', () => {
    const bare = site(files, { config: { languages: { include_default_lang: false } } });
    const urls = [pageIn('en'), pageIn('en', bare)].map(({ media }) => plain(media['a.png'].url()));
    expect(urls).toEqual(['/en/trip/a.png', '/trip/a.png']);
  });

  test('follow Accept-Language by setting, and then send Vary', async () => {
    const negotiating = site(files, { config: { languages: { http_accept_language: true } } });
    const headers = { 'accept-language': 'it, de-AT;q=0.9, en;q=0.5' };
    await shows(main, '/trip/a.png', RED, headers);
    await shows(negotiating, '/trip/a.png', GREEN, headers);
    expect([
      await negotiating.header('/trip/a.png', 'vary'),
      await negotiating.header('/de/trip/a.png', 'vary'),
    ]).toEqual(['Accept-Language', null]);
  });

  test.each([
    ['{{ "HELLO"|t("<b>", 3.7) }}', 'Salut &lt;b&gt;, 3 nouveaux'],
    ['{{ t("ONLY") }} {{ t("NONE") }}', 'English NONE'],
    ['{{ "DAYS"|ta(1) }} {{ ta("DAYS", 0) }}', 'mar lun'],
    ['{{ language.getActive }} {{ grav.language.getDefault() }} {{ language.getLanguages|join }}', 'fr en enfrdede-CH'],
    ['{% include "x.twig" %}', 'fr'],
  ])('in Twig, %s', async (code, wanted) => {
    expect(await main.gravure.view({ lang: 'fr' }).render(code, { as: 'twig' })).toBe(wanted);
  });
});
