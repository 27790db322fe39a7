// Loads twing on first use.
import { lazy } from '../../../runtime/lazy.js';

export type Twing = typeof import('twing');

/** twing takes longer to load than all the rest, so it is loaded when a template needs it. */
export const loadTwing = lazy<Twing>('twing');
