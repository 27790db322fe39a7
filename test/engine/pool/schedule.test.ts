import { expect, test } from 'vitest';
import { schedule } from '../../../src/engine/pool/schedule.js';

const job = (source, cost = {}, more = {}) => ({
  source,
  cost: { decode: 30, work: 2, memory: 1e6, ...cost },
  since: 0,
  overtaken: 0,
  alone: false,
  ...more,
});
const slot = (more = {}) => ({ cachedSources: new Set(), memory: 0, ...more });
const decide = (waiting, slots, now = 0) => schedule(waiting, slots, 1e9, now);

test('the jobs of one source go to one worker together', () => {
  const waiting = [job('a'), job('b'), job('a')];
  expect(decide(waiting, [slot(), slot()]).jobs).toEqual([waiting[0], waiting[2]]);
});

test('a source goes to the idle worker that holds it', () => {
  const holder = slot({ cachedSources: new Set('a') });
  expect(decide([job('a')], [slot(), holder]).slot).toBe(holder);
});

test('a job waits for the busy worker that holds its source only as long as a decode would take', () => {
  const slots = [slot(), slot({ cachedSources: new Set('a'), busyWith: 'b' })];
  expect(decide([job('a')], slots, 10)).toEqual({ waitMs: 20 });
  expect(decide([job('a')], slots, 31).slot).toBe(slots[0]);
  expect(decide([job('a'), job('c')], slots, 10).jobs).toEqual([job('c')]);
});

test('a small job goes before a backlog of any age, until the oldest has been overtaken for its own duration', () => {
  const slow = (overtaken) => [job('oldest', { work: 500 }, { overtaken }), job('next', { work: 400 })];
  const first = (overtaken) => decide([...slow(overtaken), job('small', {}, { since: 6e4 })], [slot()], 6e4);
  expect(first(529)).toMatchObject({ jobs: [{ source: 'small' }], ms: 32 });
  expect(first(530).jobs[0].source).toBe('oldest');
});

test('large jobs do not run together past the memory budget, and one beyond it runs alone', () => {
  const slots = [slot(), slot({ busyWith: 'x', memory: 7e8 })];
  expect(decide([job('a', { memory: 7e8 })], slots)).toBeUndefined();
  expect(decide([job('a', { memory: 7e8 }), job('b', { work: 9 })], slots).jobs[0].source).toBe('b');
  expect(decide([job('a', { memory: 5e9 })], [slot(), slot()]).jobs).toHaveLength(1);
});

test('a job that was running when a worker died runs by itself', () => {
  expect(decide([job('a', {}, { alone: true }), job('a')], [slot()]).jobs).toHaveLength(1);
});
