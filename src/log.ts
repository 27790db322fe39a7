// The log's type, and what must stay out of a log.
/** The part of a pino logger that Gravure uses. */
export interface Logger {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
  child?(fields: object): Logger;
}

/** A logger that adds these fields to each line. pino prints them once, and not for every line. */
export function withFields(log: Logger, fields: object): Pick<Logger, 'info'> {
  return log.child?.(fields) ?? { info: (more, message) => log.info({ ...more, ...fields }, message) };
}

/** For use as a library: requests are not logged, and faults go to standard error. */
export const ERRORS_ONLY: Logger = {
  info: () => undefined,
  warn: (fields, message) => console.warn(`gravure: ${message}`, fields),
  error: (fields, message) => console.error(`gravure: ${message}`, fields),
};

const spelling = (character: string): string => {
  const codes = [character.toLowerCase(), character.toUpperCase()].map((each) => each.charCodeAt(0).toString(16));
  return `(?:${character}|%(?:25)*(?:${codes.join('|')}))`;
};
const SIGNATURE = new RegExp(
  `(${[...'sig'].map(spelling).join('')}(?:[+\\s]|%[\\da-f]{2}){0,40}?${spelling('=')})[^&]*`,
  'gi',
);

/** A signature in a log would be a key to the image, however its name is escaped and whatever stands before it. */
export const withoutSignature = (url: string): string =>
  url.replace(SIGNATURE, '$1-').replace(/([?&]s=)[\da-f]{32}/gi, '$1-');
