import { expect, test } from 'vitest';
import { param } from '../../src/index.js';

test('a choice matches in any letter case, and returns the option as it was declared', () => {
  const { parse } = param.choice('space', ['sRGB', 'p3'], { DisplayP3: 'p3' });
  expect(['srgb', 'sRGB', 'displayp3', 'cmyk'].map(parse)).toEqual(['sRGB', 'sRGB', 'p3', undefined]);
});
