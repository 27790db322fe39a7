// Computes and verifies URL signatures.
// The format must not change, because signed URLs outlive releases. docs/security.md specifies it, with test vectors.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { UnparsedAction } from '../../actions/parse.js';

export interface Signable {
  site: string;
  /** The decoded path, with its leading slash and any language prefix, but without the site prefix. */
  path: string;
  written: readonly UnparsedAction[];
  /** The expiry time in seconds since 1970, as written in the URL. */
  expires?: string;
}

function linesOf({ site, path, written, expires = '' }: Signable): string[] {
  const actions = written.map(({ definition, text }) => (text ? `${definition.name}=${text}` : definition.name));
  return [site, path.normalize('NFC'), expires, ...actions];
}

export function sign(secret: string, signable: Signable): string {
  return createHmac('sha256', secret).update(linesOf(signable).join('\n')).digest('hex').slice(0, 32);
}

export function isSignedBy(secrets: readonly string[], signable: Signable, signature: string): boolean {
  // A line feed inside a value would let two different requests produce the same signed text.
  if (!/^[\da-f]{32}$/.test(signature) || linesOf(signable).some((line) => line.includes('\n'))) return false;
  return (
    secrets.filter((secret) => timingSafeEqual(Buffer.from(sign(secret, signable)), Buffer.from(signature))).length > 0
  );
}
