// Names and renders the static files that `gravure build` and the site generators write.
import { createHash } from 'node:crypto';
import { printQuery, writtenForm } from '../actions/print.js';
import { isImage } from '../engine/chain.js';
import { PIPELINE_VERSION } from '../plan/key.js';
import type { Reference } from './context.js';
import type { Medium } from './medium.js';
import { mediumOf } from './medium-value.js';
import { MEDIA_FOLDER } from './static-names.js';
import type { View } from './view.js';

/** The settings for a static site. No origin serves it, so no URL needs a signature. */
export const STATIC_CONFIG = { security: { unsigned: 'default' } } as const;

/** Returns a file name with a hash of everything that the bytes depend on, so that any host may cache it forever. */
export function fileNameOf({ source, actions, version, extension }: Reference): string {
  const stem = source.name
    .replace(/\.[^.]*$/, '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w-]+/g, '-')
    .slice(0, 60);
  // A new pipeline version renders different bytes, so it needs a new name to get past the hosts' caches.
  const isProcessed = actions.length > 0 || source.filters.length > 0 || (isImage(source) && extension !== 'svg');
  const pipeline = isProcessed ? [String(PIPELINE_VERSION)] : [];
  const hash = createHash('sha256').update([version, printQuery(actions.map(writtenForm)), ...pipeline].join('\n'));
  return `${MEDIA_FOLDER}/${stem}-${hash.digest('hex').slice(0, 16)}.${extension}`;
}

/** Returns the medium that renders a referenced file, with its metadata stripped. */
export const mediumFor = (view: View, { source, actions }: Reference): Medium =>
  mediumOf({ context: { ...view.pageIn('').context, withoutMetadata: true }, source, actions, fragment: '' });
