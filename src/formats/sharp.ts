// sharp, as CommonJS. A worker waits for it at its start, and as an ES module it takes nearly twice as long to load.
import { lazy } from '../runtime/lazy.js';

export const sharp = lazy<typeof import('sharp').default>('sharp')();
