import { describe, expect, test } from 'vitest';
import { rewriteHtml } from '../../../src/integrations/html.js';
import { THEMED } from '../../support/grav.js';
import { jpeg, quadrants } from '../../support/images.js';
import { plain, site } from '../../support/site.js';

const { gravure } = site({
  'pages/01.blog/01.post/a.jpg': await jpeg(quadrants(600, 400)),
  'pages/01.blog/01.post/clip.mp4': 'video',
});

describe('the HTML rewriter', () => {
  const rewrite = (html) => rewriteHtml(html, gravure.page('/blog/post'));
  const before = `<!DOCTYPE html>\r\n<P CLASS=x>caf&eacute; <!-- <img src="a.jpg"> --><script>'<img src="a.jpg">'</script><textarea><img src="a.jpg"></textarea>`;

  test("keeps the author's attributes and every other byte", () => {
    const made = rewrite(
      `${before}<IMG data-x='1'  SRC=a.jpg?cropZoom=300,200&derivatives=[150] width=99 alt="" hidden />tail`,
    );
    expect(made.startsWith(`${before}<IMG data-x='1'  src="/blog/post/a.jpg?cropZoom=300,200&amp;v=`)).toBe(true);
    expect(made).toMatch(/ width=99 alt="" hidden height="66" srcset="[^"]+150w, [^"]+300w" sizes="100vw" \/>tail$/);
  });

  test.each([
    '<img src="a.jpg?lightbox&resize=20&picture">',
    '<img src="clip.mp4?muted">',
    '<video poster="a.jpg?resize=20"><source src="clip.mp4"></video>',
    '<template><a href="a.jpg?sepia">x</a></template>',
  ])('changes %s once', (html) => {
    expect(rewrite(html)).not.toBe(html);
    expect(rewrite(rewrite(html))).toBe(rewrite(html));
  });
});

test('the rewriter rewrites social images and styles, and a second run changes nothing', async () => {
  const other = site(THEMED, { config: { base_url: 'https://cdn.test' } }).gravure;
  const html = `<meta property="og:image" content="z.png?resize=9"><meta name=description content="z.png"><p style="background:url( 'z.png' ),url(#a)">`;
  const once = await other.render(html, { as: 'html', page: '/' });
  expect(plain(once.replaceAll('&amp;', '&').replaceAll('&#39;', "'"))).toBe(
    html.replace('z.png?', 'https://cdn.test/home/z.png?').replace("'z.png", "'https://cdn.test/home/z.png"),
  );
  expect(await other.render(once, { as: 'html', page: '/' })).toBe(once);
});
