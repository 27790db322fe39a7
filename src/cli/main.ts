#!/usr/bin/env node
// The entry point of the `gravure` command.
import { preforkWorker } from '../engine/pool/worker-process.js';
import { codeOf, GravureError, messageOf } from '../errors.js';

// Fork before loading anything else, because a worker takes about as long to start as the server.
if (process.argv[2] === 'serve') preforkWorker();
const { program } = await import('./program.js');

// A closed pipe, as in `gravure config | head`, is not an error.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  // Print a stack trace only for a bug. Expected errors and system errors get one line.
  console.error(error instanceof GravureError || codeOf(error) ? `gravure: ${messageOf(error)}` : error);
  process.exitCode = 1;
}
