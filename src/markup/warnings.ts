// Reports the error of one medium as a warning.
import { GravureError } from '../errors.js';
import type { Warning } from './context.js';

/** Options for problems in a document, such as a missing file or an invalid action. */
export interface Reporting {
  /** Called with each warning. By default, warnings are printed to standard error. */
  onWarning?(warning: Warning): void;
  /** Throw a `GravureError` instead of reporting a warning. The default is `false`. */
  strict?: boolean;
}

export function describeWarning({ file, line, message }: Warning): string {
  const location = [file, line].filter((part) => part !== undefined).join(':');
  // Replace control characters, so that a file name or a URL cannot inject terminal escape sequences.
  return (location ? `${location}: ${message}` : message).replace(/\p{Cc}/gu, ' ');
}

export const printWarning = (warning: Warning): void => console.warn(`warning: ${describeWarning(warning)}`);

/** Reports a `GravureError` as a warning, so that the rest of the page still renders. Rethrows any other error. */
export function report(
  error: unknown,
  location: Omit<Warning, 'message'>,
  { onWarning = printWarning, strict }: Reporting,
): void {
  if (!(error instanceof GravureError)) throw error;
  const warning = { ...location, message: error.message };
  if (strict) throw new GravureError(error.code, describeWarning(warning), { ...error.details, line: location.line });
  onWarning(warning);
}
