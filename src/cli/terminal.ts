// Formats counts and file sizes, and shows progress bars.
import { SingleBar } from 'cli-progress';

export const count = (number: number, noun: string, plural = `${noun}s`): string =>
  `${number} ${number === 1 ? noun : plural}`;

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${power === 0 ? bytes : (bytes / 1000 ** power).toFixed(1)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** The time since the process started. */
export const elapsed = (): string => `${(performance.now() / 1000).toFixed(1)} s`;

/** Calls `each` for every item with limited concurrency, and shows a progress bar on a terminal. */
export async function withProgress<T>(
  label: string,
  items: readonly T[],
  concurrency: number,
  each: (item: T) => Promise<void>,
): Promise<void> {
  const bar =
    process.stderr.isTTY && items.length > 0
      ? new SingleBar({ format: `${label} {bar} {value}/{total}`, clearOnComplete: true })
      : undefined;
  bar?.start(items.length, 0);
  const pending = items.values();
  const consume = async (): Promise<void> => {
    for (const item of pending) {
      await each(item);
      bar?.increment();
    }
  };
  await Promise.all(Array.from({ length: concurrency }, consume)).finally(() => bar?.stop());
}
