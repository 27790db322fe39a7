// Loads twing on first use.
import { lazy } from '../../../runtime/lazy.js';

export type Twing = typeof import('twing');

/** twing takes longer to load than the rest of Gravure, so it is loaded only when a template needs it. */
export const loadTwing = lazy<Twing>('twing');
