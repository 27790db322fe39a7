// The files that pages refer to, for whatever writes them out: `gravure build`, or a site generator.
import { createHash } from 'node:crypto';
import { printQuery, writtenForm } from '../actions/print.js';
import { isImage } from '../engine/chain.js';
import { PIPELINE_VERSION } from '../plan/key.js';
import type { Reference } from './context.js';
import { type Medium, mediumOf } from './medium.js';
import { MEDIA_FOLDER } from './static-names.js';
import type { View } from './view.js';

/** For a site that no origin serves: nothing needs a signature, and there is time for small files. */
export const STATIC_CONFIG = { security: { unsigned: 'default' } } as const;

/** Named by all that its bytes depend on, so that any host may cache it for ever. */
export function fileNameOf({ source, actions, version, extension }: Reference): string {
  const stem = source.name
    .replace(/\.[^.]*$/, '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w-]+/g, '-')
    .slice(0, 60);
  // A corrected pipeline gives other bytes, which hosts must not take for the ones that they keep.
  const isProcessed = actions.length > 0 || source.filters.length > 0 || (isImage(source) && extension !== 'svg');
  const recipe = isProcessed ? [String(PIPELINE_VERSION)] : [];
  const hash = createHash('sha256').update([version, printQuery(actions.map(writtenForm)), ...recipe].join('\n'));
  return `${MEDIA_FOLDER}/${stem}-${hash.digest('hex').slice(0, 16)}.${extension}`;
}

/** The medium whose bytes are that file's. */
export const mediumFor = (view: View, { source, actions }: Reference): Medium =>
  mediumOf({ context: { ...view.pageIn('').context, withoutMetadata: true }, source, actions, fragment: '' });
