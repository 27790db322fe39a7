// sharp, as CommonJS. A worker waits for it at its start, and as an ES module it takes nearly twice as long to load.
import { createRequire } from 'node:module';

export const sharp: typeof import('sharp').default = createRequire(import.meta.url)('sharp');
