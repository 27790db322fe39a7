// The chain that one of the playground's requests is about.
import { parseActions } from '../../actions/parse.js';
import { type Chain, chainOf } from '../../engine/chain.js';
import type { DeliveryOptions } from '../../engine/deriver.js';
import { checkCount } from '../../plan/limits.js';
import type { Service } from '../../service.js';
import { apiCaller, type Exchange, enter, sourceAt } from '../exchange.js';
import { acceptedFormats, routesOf } from '../negotiate.js';

/** The caller has the rights that the info route gives. */
export function withChain(
  { deriver }: Service,
  exchange: Exchange,
  path: string,
  answer: (chain: Chain, wishes: DeliveryOptions) => Promise<Response>,
): Promise<Response> {
  const { site, request, wanted } = exchange;
  const [caller, routes] = [apiCaller(exchange), routesOf(exchange, path)];
  const actions = parseActions(exchange.query, site.catalogue);
  checkCount(actions.length, site.settings.limits);
  const wishes = { accepts: acceptedFormats(request.headers.get('accept')), url: `/${routes[0].path}`, wanted };
  return enter(exchange, routes, actions, caller, () =>
    deriver.withFresh(
      () => chainOf(site, sourceAt(exchange, routes, actions, caller), actions, caller),
      (chain) => answer(chain, wishes),
    ),
  );
}
