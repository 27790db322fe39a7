// The stages of a request, for its header, log line, metrics and spans.

/** Its times are those of `performance.now()`. A request may pass a stage several times. */
export interface Stage {
  name: 'source' | 'queue' | 'render';
  start: number;
  end: number;
}

/** Milliseconds by stage. */
export function timingsOf(stages: readonly Stage[]): Partial<Record<Stage['name'], number>> {
  const timings: ReturnType<typeof timingsOf> = {};
  for (const { name, start, end } of stages) timings[name] = (timings[name] ?? 0) + end - start;
  return timings;
}
