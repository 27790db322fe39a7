// `gravure/html`: the rewriter for HTML from any source.
export type { RewriteOptions } from '../markup/documents/edit-tags.js';
export { rewriteHtml } from '../markup/documents/html.js';
