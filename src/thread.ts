// The entry point of a parser thread.
import { type ErrorCode, type ErrorDetails, GravureError } from './errors.js';

export interface ThreadCall {
  module: string;
  name: string;
  args: unknown[];
}

/** An error is sent as data, because its class does not survive the copy. */
export type ThreadReply = { value: unknown } | { error: { code: ErrorCode; message: string; details: ErrorDetails } };

export default async function call({ module, name, args }: ThreadCall): Promise<ThreadReply> {
  try {
    return { value: await (await import(module))[name](...args) };
  } catch (error) {
    if (!(error instanceof GravureError)) throw error;
    return { error: { code: error.code, message: error.message, details: error.details } };
  }
}
