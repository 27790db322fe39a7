// `GravureError` and its codes.

/** The HTTP status of each error code. */
const STATUS = {
  bad_action: 400,
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  too_large: 413,
  bad_source: 422,
  bad_sidecar: 422,
  missing_program: 422,
  out_of_memory: 422,
  render_failed: 500,
  bad_config: 500,
  bad_text: 500,
  plugin_failed: 500,
  busy: 503,
  timeout: 503,
  source_changed: 503,
  not_ready: 503,
  unavailable: 503,
} as const;

/**
 * The kind of a {@link GravureError}. The HTTP status is in parentheses.
 *
 * - `bad_action` (400): an action or its argument is invalid, or exceeds a limit.
 * - `bad_request` (400): another part of a request or a command is invalid.
 * - `unauthorized` (401): the route needs the API token.
 * - `forbidden` (403): access is denied, for example because a signature is missing, wrong or expired.
 * - `not_found` (404): a file or a page is missing or private.
 * - `too_large` (413): a posted document, or its result, is too large.
 * - `bad_source` (422): the source cannot be read or decoded, or exceeds a limit.
 * - `bad_sidecar` (422): the source's `.meta.yaml` file is invalid.
 * - `missing_program` (422): a program, such as ffmpeg, or an optional package is not installed.
 * - `out_of_memory` (422): the work exceeded its memory limit.
 * - `render_failed` (500): a render failed for another reason.
 * - `bad_config` (500): a setting or an option is invalid, or a plugin cannot be loaded.
 * - `bad_text` (500): a document or a template has an error.
 * - `plugin_failed` (500): a plugin threw an error.
 * - `busy` (503): a queue is full.
 * - `timeout` (503): the work exceeded its time limit.
 * - `source_changed` (503): the source changed while it was being read.
 * - `not_ready` (503): a remote file has not been fetched yet. Wrap the code in `ready`.
 * - `unavailable` (503): a remote store is down, the machine is short of resources, or Gravure is shutting down.
 */
export type ErrorCode = keyof typeof STATUS;

/** The cause of a {@link GravureError} as data, so that a program does not have to parse the message. */
export interface ErrorDetails {
  /** True if a template needs a feature of the Grav CMS that Gravure does not support. */
  lacked?: true;
  /** The name of the action that caused the error, such as `resize`. */
  action?: string;
  /** The name of the invalid argument, such as `width`. */
  argument?: string;
  /** The values that the argument accepts, in words, such as `a whole number from 0 to 100`. */
  accepted?: string;
  /** For a misspelled action, the name that was probably meant. */
  suggestion?: string;
  /** The line of the document or template that has the error, counted from 1. */
  line?: number;
  /** The number of seconds to wait before a retry. */
  retryAfter?: number;
}

/**
 * The error that Gravure throws. Check `code` to tell the kinds apart. For an invalid value, the message says what was
 * expected, for which parameter, and what was received.
 *
 * @example
 * ```js
 * import { GravureError } from 'gravure';
 *
 * try {
 *   gravure.media['lake.jpg'].quality(101);
 * } catch (error) {
 *   if (error instanceof GravureError) console.log(error.code, error.details.action); // bad_action quality
 * }
 * ```
 */
export class GravureError extends Error {
  /** Always `GravureError`. */
  override readonly name = 'GravureError';
  /** The kind of error, such as `bad_action` or `not_found`. */
  readonly code: ErrorCode;
  /** The cause as data. It is an empty object if there are no details. */
  readonly details: ErrorDetails;

  /**
   * @param code - The kind of error, which also sets the HTTP status.
   * @param message - The text for a person. The origin sends it to the client, unless the status is 404 or 500.
   * @param details - The cause as data. The default is an empty object.
   */
  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.details = details;
  }

  /** The HTTP status that the origin responds with for this error. */
  get status(): (typeof STATUS)[ErrorCode] {
    return STATUS[this.code];
  }
}

export function badArgument(action: string, argument: string, accepted: string, received: string): GravureError {
  const message = `${action}: expected ${accepted} for ${argument}, but received ${received}`;
  return new GravureError('bad_action', message, { action, argument, accepted });
}

/** Formats user input for an error message: quoted, on one line, and truncated to 120 characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns the code of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Missing and private files get the same error, so that a client cannot tell them apart. */
export const notFound = (): GravureError => new GravureError('not_found', 'Not found');

export const shuttingDown = (): GravureError => new GravureError('unavailable', 'The service is shutting down');

/** Why a request failed, for its log line. */
export interface Failure {
  error: string;
  message: string;
}

export const failureOf = (error: unknown): Failure => ({
  error: error instanceof GravureError ? error.code : 'internal',
  message: messageOf(error),
});
