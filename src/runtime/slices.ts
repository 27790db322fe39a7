// Runs long series of small tasks in time slices, so that requests are handled in between.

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

/** Runs a small task in the current or a later time slice. All callers share one slice per event loop iteration. */
export async function inSlice<T>(task: () => T): Promise<T> {
  while (performance.now() > sliceEnd) await waitForSlice();
  return task();
}
