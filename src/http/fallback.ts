// Serves `images.fallback` in place of a missing or private image.

import type { Chain } from '../engine/chain.js';
import { actionsOf, planChain } from '../engine/chain.js';
import { failureOf, GravureError } from '../errors.js';
import { mimeOf } from '../formats/table.js';
import type { Service } from '../service.js';
import { ANYONE, CONFIGURATION } from '../site/access/policy.js';
import { isImageKind } from '../site/sources/media-types.js';
import { fileExtension } from '../site/storage/volume.js';
import { chainOfRequest, type ParsedRequest } from './dialects.js';
import type { Exchange } from './exchange.js';
import { acceptedFormats } from './negotiate.js';
import { NO_SCRIPTS } from './original.js';
import { bodyOf } from './send.js';

/**
 * Responds with the fallback image and status 404, or rethrows `error` if it is not about a missing image. The response
 * depends only on the request, so it does not reveal whether the image is missing or private.
 */
export async function serveFallback(
  { deriver, log }: Service,
  exchange: Exchange,
  parsed: ParsedRequest,
  error: unknown,
): Promise<Response> {
  const { site, request, path } = exchange;
  const { locator, policy, config } = site;
  const kind = site.types.get(fileExtension(path))?.kind;
  const isImage = kind
    ? isImageKind(kind)
    : !fileExtension(path) && (parsed.actions.length > 0 || parsed.translated !== undefined);
  if (!isImage || !(error instanceof GravureError && error.code === 'not_found')) throw error;

  const lookUp = (): Chain => {
    const source = policy.find(
      locator.addressesOf(config.images.fallback ?? '', { scheme: 'user', path: '' }, locator.languages.default),
      CONFIGURATION,
    );
    if (!source) throw new GravureError('bad_config', 'The image in images.fallback was not found');
    const chain = chainOfRequest(exchange, source, parsed, ANYONE);
    // If originals are withheld, add an action that forces a render.
    const isWithheld = !config.security.originals && !planChain(chain).task;
    return isWithheld ? { ...chain, actions: [...chain.actions, ...actionsOf('fixOrientation')] } : chain;
  };
  try {
    const delivery = await deriver.withRetryOnChange(lookUp, (chain) =>
      deriver.deliver(chain, { accepts: acceptedFormats(request.headers.get('accept')) }),
    );
    const { body, mime } =
      'file' in delivery ? { body: delivery.file.read(), mime: mimeOf(delivery.file.metadata.format) } : delivery.entry;
    if ('negotiated' in delivery && delivery.negotiated) exchange.vary.add('Accept');
    const headers = {
      'Content-Type': mime,
      'Content-Length': String(body.length),
      // The real image may be uploaded at any moment.
      'Cache-Control': 'no-store',
      'Content-Security-Policy': NO_SCRIPTS,
    };
    exchange.failure = failureOf(error);
    return new Response(request.method === 'HEAD' ? null : bodyOf(body), { status: 404, headers });
  } catch (fallbackError) {
    if (!(fallbackError instanceof GravureError)) throw fallbackError;
    if (fallbackError.code !== 'bad_action' && fallbackError.code !== 'forbidden')
      log.warn({ cause: fallbackError.message }, 'the fallback image cannot be sent');
    throw error;
  }
}
