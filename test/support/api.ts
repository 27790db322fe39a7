// A small site for the tests of the info and rewrite routes, and helpers to make and post a large document.
import { jpeg, RED, solid } from './images.js';

export const BLOG = {
  'blog/a.jpg': await jpeg(solid(RED, 600, 400)),
  'blog/a.jpg.meta.yaml': 'alt_text: Red\nfee: 300',
  'a.mp3': 'x',
};

export const post = (server, query, body, headers) =>
  server.get(`/_gravure/rewrite${query}`, headers, { method: 'POST', body });

export const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
