import { afterAll, onTestFinished } from 'vitest';

const pending = [];

/** Runs all clean-ups. Vitest skips `afterAll` if a file fails to load, so a failed set-up calls this itself. */
export async function undoAll() {
  for (const undo of pending.splice(0).reverse()) await undo();
}
afterAll(undoAll);

/** Registers a clean-up. It runs after the current test or, outside a test, after the whole file. */
export function later(undo) {
  try {
    onTestFinished(undo);
  } catch {
    pending.push(undo);
  }
}
