// Runs an external program in the worker's process group, so that the pool's deadline ends it too.
import { execFile } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { codeOf } from '../errors.js';
import { missingProgram, type Program } from './programs.js';

export const FFMPEG = ['-nostdin', '-v', 'error', '-protocol_whitelist', 'file'];

export interface ProgramResult {
  output: Buffer;
  /** What it said, if it failed. */
  failure?: string;
}

/** `input` is what the program reads from its standard input. A fault in making it is thrown. */
export function runProgram(program: Program, args: string[], input?: AsyncIterable<Buffer>): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    let fault: { error: unknown } | undefined;
    const child = execFile(program, args, { encoding: 'buffer', maxBuffer: 256e6 }, (error, output, errors) => {
      if (codeOf(error) === 'ENOENT') reject(missingProgram(program));
      else if (fault) reject(fault.error);
      else resolve({ output, failure: error ? errors.toString() : undefined });
    });
    async function* noting(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      try {
        for await (const chunk of chunks) yield chunk;
      } catch (error) {
        fault = { error };
      }
    }
    // The pipe breaks only when the program ends early, and that reports its own failure.
    if (input && child.stdin) pipeline(noting(input), child.stdin).catch(() => undefined);
  });
}
