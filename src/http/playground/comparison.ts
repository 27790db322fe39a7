// Serves a result's exact (losslessly encoded) image, and the result's quality score against it.
import { notFound } from '../../errors.js';
import type { Service } from '../../service.js';
import type { Exchange } from '../exchange.js';
import { jsonResponse } from '../json.js';
import { bodyOf } from '../send.js';
import { withChain } from './chain.js';

export function serveExact(service: Service, exchange: Exchange, path: string): Promise<Response> {
  return withChain(service, exchange, path, async (chain, options) => {
    const exact = await service.deriver.exactImage(chain, options);
    if (!exact) throw notFound();
    return new Response(bodyOf(exact.body), { headers: { 'Content-Type': exact.mime, 'Cache-Control': 'no-store' } });
  });
}

/** The page sends the `X-Gravure-Render` of the image that it shows, because a final render may have replaced that draft. */
export function serveScore(service: Service, exchange: Exchange, path: string): Promise<Response> {
  const { site, request } = exchange;
  const refine = site.config.images.refine && request.headers.get('x-gravure-render') === 'final';
  return withChain(service, exchange, path, async (chain, options) => {
    const exact = await service.deriver.exactImage(chain, options);
    const result = exact && (await service.deriver.deliver(chain, { ...options, refine }));
    const isEncoded = exact && result && 'entry' in result;
    return jsonResponse({ score: isEncoded ? await service.deriver.score(chain, exact, result.entry, options) : null });
  });
}
