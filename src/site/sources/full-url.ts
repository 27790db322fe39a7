// Maps a full URL in a request's path to a file under a configured remote base. No other URL is ever fetched.
import { unescape as percentDecode } from 'node:querystring';
import { GravureError, quote } from '../../errors.js';
import type { Streams } from '../storage/streams.js';
import { STREAM_ROUTE } from './locator.js';

/**
 * The form that IPX clients use: `/https://host/a.jpg`. A proxy may merge the slashes. Query and fragment are ignored.
 */
const IPX_FORM = /^\/(https?):\/+([^/?#]*)([^?#]*)/i;
/** The form that the URL builder uses, which treats `https://` like any stream: `/_gravure/media/https/host/a.jpg`. */
const STREAM_FORM = new RegExp(`^/${STREAM_ROUTE}/(https?)/([^/]*)(.*)$`, 'is');

/**
 * Converts a decoded path that holds a full URL to the path of a stream's file. Returns any other path unchanged.
 * Throws if the URL is not under a remote base.
 */
export function resolveFullUrl(streams: Streams, path: string): string {
  const ipxMatch = IPX_FORM.exec(path);
  const [, scheme, host = '', rest = ''] = ipxMatch ?? STREAM_FORM.exec(path) ?? [];
  if (!scheme || streams.has(scheme.toLowerCase())) return path;
  const origin = URL.parse(`${scheme}://${host}`)?.origin ?? `${scheme}://${host}`;
  // The embedded URL has its own percent-encoding, so it is decoded a second time.
  const address = streams.addressAtHost(origin, ipxMatch ? percentDecode(rest) : rest);
  if (address) return `/${STREAM_ROUTE}/${address.replace(/:\/+/, '/')}`;
  throw new GravureError(
    'forbidden',
    `Expected a URL under one of the remote bases in streams.schemes, but received ${quote(origin + rest)}`,
  );
}
