// Shares the event loop between requests and long runs of small tasks.

const SLICE_MS = 5;

let sliceEnd = 0;
let nextSlice: Promise<void> | undefined;

function waitForSlice(): Promise<void> {
  nextSlice ??= new Promise((resolve) => {
    setImmediate(() => {
      [nextSlice, sliceEnd] = [undefined, performance.now() + SLICE_MS];
      resolve();
    });
  });
  return nextSlice;
}

/** Runs a small task when there is time for it. All callers together get one slice in each turn of the event loop. */
export async function inSlice<T>(task: () => T): Promise<T> {
  while (performance.now() > sliceEnd) await waitForSlice();
  return task();
}
