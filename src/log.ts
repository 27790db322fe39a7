// The `Logger` interface, and the redaction of signatures from logged URLs.

/** A logger with pino's method signatures: the structured fields come first, and then the message. */
export interface Logger {
  /** Logs a routine event, such as a request. */
  info(fields: object, message: string): void;
  /** Logs a problem that Gravure can continue after. */
  warn(fields: object, message: string): void;
  /** Logs a failure, such as a request that ended in a 500. */
  error(fields: object, message: string): void;
  /** Returns a logger that adds `fields` to every line. If this method is missing, Gravure adds the fields itself. */
  child?(fields: object): Logger;
}

/** Returns a logger that adds `fields` to each line. A pino child is faster, because it serialises them only once. */
export function withFields(log: Logger, fields: object): Pick<Logger, 'info'> {
  return log.child?.(fields) ?? { info: (more, message) => log.info({ ...more, ...fields }, message) };
}

/** The library's default logger. It does not log requests, and writes warnings and errors to standard error. */
export const ERRORS_ONLY: Logger = {
  info: () => undefined,
  warn: (fields, message) => console.warn(`gravure: ${message}`, fields),
  error: (fields, message) => console.error(`gravure: ${message}`, fields),
};

/** Returns a pattern that matches a character as it is, or percent-encoded any number of times. */
const anyEncodingOf = (character: string): string => {
  const codes = [character.toLowerCase(), character.toUpperCase()].map((each) => each.charCodeAt(0).toString(16));
  return `(?:${character}|%(?:25)*(?:${codes.join('|')}))`;
};
const SIGNATURE = new RegExp(
  `(${[...'sig'].map(anyEncodingOf).join('')}(?:[+\\s]|%[\\da-f]{2}){0,40}?${anyEncodingOf('=')})[^&]*`,
  'gi',
);

/**
 * Redacts Gravure's `sig` and imgix's `s` from a URL, because a logged signature would grant access to the image. `sig`
 * is found however its name is percent-encoded, and whatever comes before it.
 */
export const withoutSignature = (url: string): string =>
  url.replace(SIGNATURE, '$1-').replace(/([?&]s=)[\da-f]{32}/gi, '$1-');
