// A full URL in a request's path stands for a file of the stream that has its base. No other address is ever read.
import { unescape as percentDecode } from 'node:querystring';
import { GravureError, quote } from '../../errors.js';
import type { Streams } from '../storage/streams.js';
import { STREAM_ROUTE } from './locator.js';

/** As IPX's clients write it. A proxy may have merged its slashes. Its query and fragment name no file. */
const WRITTEN = /^\/(https?):\/+([^/?#]*)([^?#]*)/i;
/** As the URL builder writes it, like any other address. */
const AS_STREAM = new RegExp(`^/${STREAM_ROUTE}/(https?)/([^/]*)(.*)$`, 'is');

/** The path of the file that a decoded path names. Throws for a full URL that is under no remote base. */
export function resolveFullUrl(streams: Streams, path: string): string {
  const written = WRITTEN.exec(path);
  const [, scheme, host = '', rest = ''] = written ?? AS_STREAM.exec(path) ?? [];
  if (!scheme || streams.has(scheme.toLowerCase())) return path;
  const origin = URL.parse(`${scheme}://${host}`)?.origin ?? `${scheme}://${host}`;
  // A URL has escapes of its own, inside those of the request.
  const address = streams.addressAtHost(origin, written ? percentDecode(rest) : rest);
  if (address) return `/${STREAM_ROUTE}/${address.replace(/:\/+/, '/')}`;
  throw new GravureError(
    'forbidden',
    `Expected a URL under one of the remote bases in streams.schemes, but received ${quote(origin + rest)}`,
  );
}
