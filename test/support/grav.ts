// Sites in Grav's layout.
import { animation, png, RED, solid } from './images.js';
import { plain, site } from './site.js';

export const SMALL_PNG = await png(solid(RED, 48, 32));

/** A theme, a home page with media and child pages, and a photo with EXIF. */
export const THEMED = {
  'config/system.yaml': 'pages:\n  theme: t\nmedia:\n  auto_metadata_exif: true',
  'themes/t/i.png': SMALL_PNG,
  'pages/01.home/default.md':
    "---\nmedia_order: z.png\nhero: b.png\ncontent:\n  items: '@self.children'\n  order: { by: date, dir: desc }\n---\n",
  'pages/01.home/b.png': SMALL_PNG,
  'pages/01.home/b@2x.png': await png(solid(RED, 96, 64)),
  'pages/01.home/b.png.meta.yaml': 'by: Ann\nid: one\nurl: no',
  'pages/01.home/z.png': SMALL_PNG,
  'pages/01.home/a.gif': await animation('gif', [RED]),
  'pages/01.home/01.old/item.md': '---\ntitle: Old\ndate: 02-03-2020\n---\n',
  'pages/01.home/02.new/item.md': '---\ntitle: New\ndate: 01-04-2020\n---\n',
  'pages/01.home/03.draft/item.md': '---\ntitle: Draft\npublished: false\n---\n',
  'pages/01.home/_part/part.md': '---\ntitle: Part\n---\n',
  'images/e.jpg': await solid(RED)
    .withExif({ IFD0: { Model: 'Box' } })
    .jpeg()
    .toBuffer(),
};

/** The site of `THEMED`. Its `render` renders a text as the home page, and returns the result and the warnings. */
export function themedSite() {
  const { gravure, root } = site(THEMED);
  async function render(code, as = 'twig') {
    const warnings = [];
    const onWarning = ({ line, message }) => warnings.push(`${line}: ${message}`);
    const html = await gravure.render(code, { as, file: 't', page: '/', onWarning });
    return { text: plain(html.replaceAll('&amp;', '&')).trim(), warnings };
  }
  return { root, render };
}

/** A page's Markdown file with this header. */
export const page = (header) => `---\n${header}\n---\n`;

/** A site whose home page has the 48×32 image `p.png`, and these other files. */
export const grav = (files, options) => site({ 'pages/01.home/p.png': SMALL_PNG, ...files }, options);
