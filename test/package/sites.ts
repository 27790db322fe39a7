// Small sites for each generator, with the configuration and the components that the docs give.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect } from 'vitest';
import { jpeg, quadrants } from '../support/images.js';
import { PROJECT } from '../support/site.js';

const BLOCKS = ['generators', 'urls'].flatMap((page) =>
  new MarkdownIt().parse(readFileSync(join(PROJECT, `docs/${page}.md`), 'utf8'), {}),
);
/** The files that the docs show under these names. */
export const fromDocs = (...names) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      BLOCKS.find(({ content }) => content.split('\n', 2).join(' ').split(' ').includes(name)).content,
    ]),
  );

export const lake = await jpeg(quadrants(1200, 800));
/** Crops the right half of the image, so that a test can tell the result from the original and from other crops. */
export const RIGHT = 'crop=600,0,600,800&cropZoom=300,400';
const MARKDOWN = `# A trip\n\n![markdown](<my lake.jpg?${RIGHT}&derivatives=[150]&picture>)\n*A caption*\n\n\`![](none.jpg?sepia)\`\n`;
export const BROKEN = '---\ntitle: x\n---\n\n![](<my lake.jpg?cropzom=1,1>)\n';

/** The same right half as a file, for images that have no actions. */
const half = await jpeg(quadrants(600, 400).extract({ left: 300, top: 0, width: 300, height: 400 }));

/** A component from the docs, with the crop that the tests look for. */
const component = (name, alt) =>
  fromDocs(name)
    [name].replace(/cropZoom=\d+,\d+/, RIGHT)
    .replace('./lake', './my lake')
    .replace(/alt="[^"]*"/, `alt="${alt}"`);

export const IMPORTING = `import photo from './my lake.jpg?${RIGHT}&responsive';`;
export const SITES = {
  eleventy: {
    files: {
      ...fromDocs('eleventy.config.mjs'),
      'src/old trips/day.md': `---\nlayout: page.njk\ntags: post\nhero: ./my lake.jpg\n---\n${MARKDOWN}\n![plain](half.jpg) ![](said.jpg)`,
      'src/old trips/my lake.jpg': lake,
      'src/old trips/half.jpg': half,
      'src/old trips/said.jpg': half,
      'src/old trips/said.jpg.meta.yaml': 'alt_text: sidecar',
      'src/other/night.njk': `---\ntags: post\n---\n<img alt="nunjucks" src="half.jpg?${RIGHT}&placeholder">`,
      'src/other/half.jpg': lake,
      'src/other/computed.njk': `{% set right = "${RIGHT}" %}{% set tag = "<img alt='quoted' src='half.jpg?${RIGHT}'>" %}<img alt="computed" src="half.jpg?{{ right }}">{{ tag | safe }}<img src="data:image/gif;base64,${'A'.repeat(5000)}" hidden>`,
      'src/_includes/page.njk': `<img alt="template" src="{{ hero }}?${RIGHT}&placeholder">{{ content | safe }}`,
      'src/index.njk':
        '{% for post in collections.post %}{{ post.content | safe }}{% endfor %}<img src="/none.jpg?sepia" eleventy:ignore>',
    },
    dev: ['eleventy', '--serve', '--input=src', '--pathprefix=/base/'],
    build: ['eleventy', '--input=src', '--pathprefix=/base/'],
    out: '_site',
    changing: { image: 'src/old trips/my lake.jpg', page: '' },
    pages: {
      'other/computed/': ['computed', 'quoted'],
      'old trips/day/': ['markdown', 'template', 'plain'],
      '': ['markdown', 'plain', 'sidecar', 'nunjucks'],
    },
    broken: 'src/old trips/bad.md',
    check: (read) => expect(read('index.html')).toMatch(/<picture>.*alt="plain".*<img src="\/none.jpg\?sepia">/s),
  },
  get 'eleventy in CommonJS, with passthrough folders and a feed'() {
    const { 'eleventy.config.mjs': _, ...files } = this.eleventy.files;
    const config = `module.exports = async (config) => {
      const { feedPlugin } = await import('@11ty/eleventy-plugin-rss');
      config.addPlugin((await import('@11ty/eleventy')).HtmlBasePlugin);
      config.addPlugin(require('gravure/eleventy'));
      config.addPlugin(feedPlugin, { collection: { name: 'post' }, metadata: { base: 'https://example.com/' } });
      config.addPassthroughCopy({ 'files/photos': 'img', 'more/**/*.jpg': 'flat' });
    };`;
    const more = {
      'eleventy.config.cjs': config,
      'files/photos/a.jpg': lake,
      'files/photos/b.jpg': half,
      'more/deep/c.jpg': lake,
      'src/copies.html': `<img alt="folder" src="/img/a.jpg?${RIGHT}"><img alt="glob" src="../flat/c.jpg?${RIGHT}"><img src="/img/b.jpg">`,
      'src/search.njk': '---\npermalink: search.json\n---\n{{ collections.post[0].content | dump | safe }}',
    };
    return {
      ...this.eleventy,
      files: { ...files, ...more },
      pages: { ...this.eleventy.pages, 'copies/': ['folder', 'glob'] },
      dev: undefined,
      broken: undefined,
      check(read) {
        expect(read('copies/index.html')).toContain('<img src="/base/img/b.jpg">');
        const urls = read('feed.xml').match(/(?<=img [^>]*?src=&quot;)[^&]+/g);
        expect(urls).toEqual(Array(4).fill(expect.stringMatching(/^https:\/\/example.com\/base\/_media\//)));
        expect(JSON.parse(read('search.json'))).toMatch(/src="\/_media\//);
      },
    };
  },
  vitepress: {
    files: {
      ...fromDocs('.vitepress/config.mjs'),
      'old trips/day.md': `${MARKDOWN}\n<script setup>\n${IMPORTING}\nimport Card from './Card.vue';\n</script>\n\n<img v-bind="photo" alt="import">\n\n<Card />\n`,
      'old trips/Card.vue': `<template><img v-if="$slots.a" src="./my lake.jpg?resize=9"><img v-else :alt="2 > 1 ? 'template' : ''" src="./my lake.jpg?${RIGHT}"></template>`,
      'old trips/my lake.jpg': lake,
    },
    dev: ['vitepress', 'dev', '--host=127.0.0.1', '--base=/base/'],
    build: ['vitepress', 'build', '--base=/base/'],
    out: '.vitepress/dist',
    changing: { image: 'old trips/my lake.jpg', page: 'old trips/Card.vue' },
    pages: { 'old trips/day.html': ['markdown', 'import', 'template'] },
    broken: 'old trips/bad.md',
  },
  vite: {
    files: {
      ...fromDocs('vite.config.mjs'),
      'index.html': `<img alt="template" src="/my lake.jpg?${RIGHT}&derivatives=[150]"><p></p><script type="module" src="/main.js"></script>`,
      'main.js': `import { createElement } from 'react';\nimport { createRoot } from 'react-dom/client';\nimport Lake from './Lake.jsx';\ncreateRoot(document.querySelector('p')).render(createElement(Lake));`,
      'Lake.jsx': component('Lake.jsx', 'import'),
      'my lake.jpg': lake,
    },
    dev: ['vite', '--host=127.0.0.1', '--base=/base/'],
    build: ['vite', 'build', '--base=/base/'],
    out: 'dist',
    changing: { image: 'my lake.jpg', page: '' },
    pages: { '': ['template', 'import'] },
  },
  sveltekit: {
    files: {
      'vite.config.js':
        "import { sveltekit } from '@sveltejs/kit/vite';\nimport gravure from 'gravure/vite';\nexport default { plugins: [gravure({ responsive: true }), sveltekit()] };",
      'svelte.config.js':
        "import adapter from '@sveltejs/adapter-static';\nexport default { kit: { adapter: adapter(), paths: { base: '/base' } } };",
      'src/app.html':
        '<!doctype html><html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
      'src/routes/+layout.js': "export const prerender = true;\nexport const trailingSlash = 'always';",
      'src/routes/+page.svelte': '',
      'src/routes/trips/day/+page.svelte': `\uFEFF<script lang="ts">
          import Lake from '$lib/Lake.svelte';
          import { onMount } from 'svelte';
          let isMounted: boolean = $state(false);
          onMount(() => { isMounted = true; });
        </script>
        <p>{'<img src="none.jpg?sepia">'} 日本語</p><Lake /><img src="/half.jpg" alt="plain">
        {#if isMounted}<img src="$lib/my lake.jpg?${RIGHT}" alt={2 > 1 ? 'template' : ''} />{/if}`,
      'src/lib/Lake.svelte': component('Lake.svelte', 'import'),
      'src/lib/my lake.jpg': lake,
      'static/half.jpg': half,
    },
    dev: ['vite', '--host=127.0.0.1'],
    build: ['vite', 'build'],
    out: 'build',
    changing: { image: 'static/half.jpg', page: 'trips/day/' },
    pages: { 'trips/day/': ['import', 'plain', 'template'] },
  },
  astro: {
    files: {
      ...fromDocs('astro.config.mjs'),
      'src/pages/old trips/day.md': `${MARKDOWN}\n![alias](@/posts/half.jpg?quality=90)`,
      'src/pages/old trips/my lake.jpg': lake,
      'src/posts/post.md': `${MARKDOWN}\n![alias](@/posts/half.jpg?quality=90)`,
      'src/posts/half.jpg': half,
      'tsconfig.json': '{ "compilerOptions": { "baseUrl": ".", "paths": { "@/*": ["src/*"] } } }',
      'src/posts/my lake.jpg': lake,
      'src/content.config.js':
        "import { glob } from 'astro/loaders';\nimport { defineCollection } from 'astro:content';\nexport const collections = { posts: defineCollection({ loader: glob({ pattern: '*.md', base: 'src/posts' }) }) };",
      'src/pages/index.astro': `---\n${IMPORTING.replace('./', '../posts/')}\nimport { getEntry, render } from 'astro:content';\nconst { Content } = await render(await getEntry('posts', 'post'));\n---\n<img {...photo} alt="import">日本語<img alt={2 > 1 ? 'template' : ''} src="../posts/my lake.jpg?${RIGHT}"><Content />`,
      'src/pages/own.astro': `---\n${IMPORTING.replace('./', '../posts/')}\nimport { Image, Picture } from 'astro:assets';\nimport half from '../half.jpg';\nimport Hero from '../Hero.astro';\n---\n<Image src={photo} alt="image" /><Picture src={photo} alt="picture" /><Hero hero="a.jpg" /><Image src={half} alt="own" /><img src="../half.jpg?responsive=0" alt="original">`,
      'src/Hero.astro': component('Hero.astro', 'hero'),
      'src/heroes/a.jpg': lake,
      'src/half.jpg': half,
    },
    dev: ['astro', 'dev', '--host=127.0.0.1', '--base=/base/'],
    build: ['astro', 'build', '--base=/base/'],
    out: 'dist',
    pages: {
      'old trips/day/': ['markdown'],
      '': ['markdown', 'alias', 'import', 'template'],
      'own/': ['image', 'picture', 'hero', 'own', 'original'],
    },
    changing: { image: 'src/posts/half.jpg', page: '' },
    broken: 'src/posts/bad.md',
  },
  get 'astro 7'() {
    const config =
      "import mdx from '@astrojs/mdx';\nimport base from './docs.config.mjs';\nexport default { integrations: [...base.integrations, mdx()] };";
    const { files, pages } = this.astro;
    const more = {
      'docs.config.mjs': files['astro.config.mjs'],
      'astro.config.mjs': config,
      'src/pages/old trips/x.mdx': `${MARKDOWN}\n<img src="./my lake.jpg?${RIGHT}" alt={'jsx'} />`,
    };
    return {
      ...this.astro,
      files: { ...files, ...more },
      pages: { ...pages, 'old trips/x/': ['markdown', 'jsx'] },
      needsNewNode: true,
    };
  },
};
