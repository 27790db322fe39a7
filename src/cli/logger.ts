// The server's JSON log.
import { mkdirSync, openSync } from 'node:fs';
import { join, resolve } from 'node:path';
import pino from 'pino';
import { codeOf, GravureError } from '../errors.js';
import type { Logger } from '../log.js';
import type { Config } from '../site/config/schema.js';

const FLUSH_MS = 100;
const BATCH_LINES = 500;

function openLog(folder: string): number {
  try {
    mkdirSync(folder, { recursive: true });
    return openSync(join(folder, 'gravure.log'), 'a');
  } catch (error) {
    throw new GravureError('bad_config', `log.path: ${folder} cannot be written (${codeOf(error)})`);
  }
}

/** Writes log lines in batches. pino's own buffer measures its whole content for every line, which slows hits down. */
function batchWrites(destination: ReturnType<typeof pino.destination>): pino.DestinationStream {
  let lines: string[] = [];
  const flush = (): void => {
    if (lines.length > 0) destination.write(lines.join(''));
    lines = [];
  };
  setInterval(flush, FLUSH_MS).unref();
  // This must run before pino's own exit listener, which flushes pino's buffer.
  process.prependListener('exit', flush);
  return { write: (line) => lines.push(line) >= BATCH_LINES && flush() };
}

/** Creates a logger that writes one JSON object per line. Lines are dropped if the reader falls far behind. */
export function createLogger({ log }: Config, root: string): Logger {
  const fd = log.path ? openLog(resolve(root, log.path)) : 1;
  const destination = pino.destination({ fd, sync: false, maxLength: 8e6 });
  // A full disk or a closed pipe must not stop the server.
  destination.on('error', () => undefined);
  const formatters = { level: (level: string) => ({ level }) };
  return pino({ level: log.level, base: undefined, formatters }, batchWrites(destination));
}
