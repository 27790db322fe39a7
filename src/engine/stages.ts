// The timed stages of a request, for its `Server-Timing` header, log line, metrics and spans.

/** One stage, with times from `performance.now()`. A request can go through the same stage several times. */
export interface Stage {
  name: 'source' | 'queue' | 'render';
  start: number;
  end: number;
}

/** The total milliseconds spent in each stage. */
export function timingsOf(stages: readonly Stage[]): Partial<Record<Stage['name'], number>> {
  const timings: ReturnType<typeof timingsOf> = {};
  for (const { name, start, end } of stages) timings[name] = (timings[name] ?? 0) + end - start;
  return timings;
}
