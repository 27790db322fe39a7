// Runs an external program in the worker's process group, so that the pool's timeout kills it too.
import { execFile } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { codeOf } from '../errors.js';
import { missingProgram, type Program } from './programs.js';

/** The arguments that every ffmpeg call starts with. The protocol whitelist keeps it off the network. */
export const FFMPEG = ['-nostdin', '-v', 'error', '-protocol_whitelist', 'file'];

export interface ProgramResult {
  output: Buffer;
  /** The program's stderr, if it failed. */
  failure?: string;
}

/** Runs a program, with `input` piped to its stdin. Rejects if the program is missing or `input` throws. */
export function runProgram(program: Program, args: string[], input?: AsyncIterable<Buffer>): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    let inputFailure: { error: unknown } | undefined;
    const child = execFile(program, args, { encoding: 'buffer', maxBuffer: 256e6 }, (error, output, stderr) => {
      if (codeOf(error) === 'ENOENT') reject(missingProgram(program));
      else if (inputFailure) reject(inputFailure.error);
      else resolve({ output, failure: error ? stderr.toString() : undefined });
    });
    async function* catchingErrors(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      try {
        for await (const chunk of chunks) yield chunk;
      } catch (error) {
        inputFailure = { error };
      }
    }
    // The pipe breaks only if the program exits early, and that failure is reported above.
    if (input && child.stdin) pipeline(catchingErrors(input), child.stdin).catch(() => undefined);
  });
}
