// The one error type, and its codes.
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

export type ErrorCode = keyof typeof STATUS;

/** What a program needs to point at the cause without reading the message. */
export interface ErrorDetails {
  /** A template needs a part of Grav that Gravure lacks. */
  lacked?: true;
  action?: string;
  argument?: string;
  accepted?: string;
  suggestion?: string;
  line?: number;
  /** Seconds after which it is worth asking again. */
  retryAfter?: number;
}

/** The one error type. Its message says what was expected, for which parameter, and what came. */
export class GravureError extends Error {
  override readonly name = 'GravureError';
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.details = details;
  }

  /** The HTTP status that the origin answers with. */
  get status(): (typeof STATUS)[ErrorCode] {
    return STATUS[this.code];
  }
}

export function badArgument(action: string, argument: string, accepted: string, received: string): GravureError {
  const message = `${action}: expected ${accepted} for ${argument}, but received ${received}`;
  return new GravureError('bad_action', message, { action, argument, accepted });
}

/** Users' text for a message: quoted, on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a system error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** The one answer for all that is absent or private. */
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
