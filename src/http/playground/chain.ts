// Builds the chain (source and actions) that a playground request names.
import { parseActions } from '../../actions/parse.js';
import { type Chain, chainOf } from '../../engine/chain.js';
import type { DeliveryOptions } from '../../engine/deriver.js';
import { checkCount } from '../../plan/limits.js';
import type { Service } from '../../service.js';
import { apiCaller, type Exchange, sourceAt, withGuards } from '../exchange.js';
import { acceptedFormats, routesOf } from '../negotiate.js';

/** Checks access as the info route does, and calls `respond` with the chain. */
export function withChain(
  { deriver }: Service,
  exchange: Exchange,
  path: string,
  respond: (chain: Chain, options: DeliveryOptions) => Promise<Response>,
): Promise<Response> {
  const { site, request, wanted } = exchange;
  const [caller, routes] = [apiCaller(exchange), routesOf(exchange, path)];
  const actions = parseActions(exchange.query, site.catalogue);
  checkCount(actions.length, site.settings.limits);
  const options = { accepts: acceptedFormats(request.headers.get('accept')), url: `/${routes[0].path}`, wanted };
  return withGuards(exchange, routes, actions, caller, () =>
    deriver.withRetryOnChange(
      () => chainOf(site, sourceAt(exchange, routes, actions, caller), actions, caller),
      (chain) => respond(chain, options),
    ),
  );
}
