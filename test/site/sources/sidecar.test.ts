import { describe, expect, test } from 'vitest';
import { expectColour, png, solid } from '../../support/images.js';
import { find, site, write } from '../../support/site.js';
import { SAVED_AS } from '../../support/text.js';

const grey = await png(solid([100, 100, 100], 200, 100));
const { root, gravure, image, json, status, warnings } = site({});
let count = 0;

/** Writes a new image with this sidecar, and returns its name. */
function withSidecar(sidecar, extension = 'meta.yaml') {
  const name = `p${count++}.png`;
  write(root, { [name]: grey, [`${name}.${extension}`]: sidecar });
  return name;
}
const imgOf = (name) => find(gravure.media[name].html());

const CLEAN = 'alt_text: Café – “open”\nimage:\n  filters:\n    default:\n      - [cropResize, 50, 50]\n';

describe('a sidecar', () => {
  test('provides attributes, which the author overrides, and any other data', () => {
    const medium = gravure.media[withSidecar('alt: A\ntitle: T\nclass: [x, y]\nid: i\nshot: { by: me }')];
    expect(find(medium.html())).toMatchObject({ alt: 'A', title: 'T', class: 'x y', id: 'i' });
    expect(find(medium.html('T2', 'A2', 'z', 'j'))).toMatchObject({ alt: 'A2', title: 'T2', class: 'z x y', id: 'j' });
    expect(medium.meta.shot).toEqual({ by: 'me' });
  });

  test("runs its filters first, then the type's, then the request's, on every route", async () => {
    const own = site({
      'a.png': grey,
      'a.png.meta.yaml': 'image: { filters: { default: [[brightness, 200]] } }',
      'config/media.yaml': 'types: { png: { image: { filters: { default: [negate] } } } }',
    });
    for (const url of ['/a.png', '/a.png?reset', '/a.png?cache', '/_gravure/media/user/a.png'])
      expectColour((await own.image(url)).at(1, 1), [0, 0, 0], 0);
    expectColour((await own.image('/a.png?brightness=7')).at(1, 1), [7, 7, 7], 0);
  });

  test.each(['one.png', 'two@2x.png'])('named %s.meta.yaml applies to the whole density set', async (name) => {
    const stem = name.slice(0, 3);
    write(root, { [`${stem}@2x.png`]: grey, [`${name}.meta.yaml`]: CLEAN });
    expect(imgOf(`${stem}.png`)).toMatchObject({ alt: 'Café – “open”', width: '50' });
    expect((await image(`/${stem}@2x.png`)).width).toBe(100);
  });
});

describe('a sidecar means the same', () => {
  test.each([
    ...SAVED_AS.map(([way, save]) => [`in ${way}`, save(CLEAN)]),
    ['between fences', `---\n${CLEAN}---\n`],
    ['with keys in another case', CLEAN.replace(/alt_text|image|filters|default/g, (key) => key.toUpperCase())],
    ['as .yml', CLEAN, 'meta.yml'],
    ['with a filter as a query', CLEAN.replace('[cropResize, 50, 50]', 'cropResize=50,50')],
  ])('%s', (_, content, extension) => {
    expect(imgOf(withSidecar(content, extension))).toMatchObject({ alt: 'Café – “open”', width: '50' });
  });

  test.each(['007', '1.10', '2024-05-01', 'true', '1e3'])('with %s as its alt text', (typed) => {
    expect(imgOf(withSidecar(`alt_text: ${typed}`)).alt).toBe(typed);
  });

  test.each(['', '\n', '# nothing\n', '---\n---\n', 'alt_text:\n'])('as none when it is %j', async (content) => {
    expect(await status(`/${withSidecar(content)}`)).toBe(200);
  });
});

describe('a broken sidecar', () => {
  test.each([
    ['title: a\nalt_text: "open\n', /:\d: Missing closing/],
    ['title: a\ntitle: b\n', /:2: the key "title" appears twice/],
    ['image:\n\tfilters: x\n', /:2: Tabs/],
    ['title: a\nimage:\n  filters:\n    default:\n      - watermrk\n', /:5: .*Did you mean watermark/],
    ['image:\n  filters:\n    - watermark\n', /:2: expected filters under image.filters.default/],
    ['image:\n  filter:\n    default: [watermark]\n', /:2: expected filters under/],
    ['title: a\n---\nimage: {}\n', /:3: a second YAML document/],
    ['title: a\nfocus: [2, 0]\n', /:2: focus: expected a number from 0 to 1/],
    ['```yaml\ntitle: a\n```', /:1: a Markdown code fence/],
    ['id: a\ntitle:\u00a0a\nalt: b', /:2: .*no-break space/],
    ['title:a\nalt: b', /:1: .*a space after the colon/],
    ['just words', /:1: expected lines/],
  ])('%j withholds its image, and names file, line and cause', async (content, cause) => {
    const name = withSidecar(content);
    const response = await json(`/${name}`);
    expect(response).toMatchObject({ status: 422, error: 'bad_sidecar', message: expect.stringMatching(cause) });
    expect(response.message.startsWith(`${name}.meta.yaml:`)).toBe(true);
  });

  test('leaves the other media of a page and of a listing alone', async () => {
    const [bad, good] = [withSidecar('{'), withSidecar(CLEAN)];
    expect(await gravure.render(`![](${bad}) ![](${good})`)).toContain('Café');
    expect(warnings.at(-1).message).toContain(`${bad}.meta.yaml:1`);
    expect(Object.keys(gravure.media.images)).toContain(good);
  });
});
