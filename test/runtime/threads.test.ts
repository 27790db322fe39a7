import { expect, test } from 'vitest';
import { inThreadSync } from '../../src/runtime/threads.js';

const sort = (names) => inThreadSync('sortNaturally', [names], 20);

test('many blocking calls in one tick each return their own result', () => {
  const numbers = Array.from({ length: 300 }, (_, index) => index);
  expect(numbers.map((number) => sort([`b${number}`, `a${number}`]))).toEqual(
    numbers.map((number) => [`a${number}`, `b${number}`]),
  );
});

test('a blocking call throws the error of its task, and the next call still works', () => {
  expect(() => sort(null)).toThrow(/toSorted/);
  expect(sort(['b', 'a'])).toEqual(['a', 'b']);
});
