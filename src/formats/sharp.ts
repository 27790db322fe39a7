// Loads sharp as CommonJS. Workers wait for it at start-up, and the ES module takes nearly twice as long to load.
import { lazy } from '../runtime/lazy.js';

export const sharp = lazy<typeof import('sharp').default>('sharp')();
