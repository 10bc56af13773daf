// What the agent knows of a request's method and address, for the resources that depend on them.
import { isMethod } from '../../model/methods.js';
import { findUrl, type ResourceMatch } from '../../policy/find.js';
import { fromAddress, networkLimitsOf } from '../../policy/networks.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import { methodOverrideHeader } from '../clients.js';
import { hyphenated } from '../header-names.js';
import type { RequestContext } from './request-context.js';

/** The finding, or a denial if it rests on a method that is in doubt or the address is outside its networks. */
export function underConditions(index: PolicyIndex, finding: ResourceMatch, context: RequestContext): ResourceMatch {
  const { resource, segments, method } = finding;
  const doubt = method === undefined ? undefined : methodDoubt(index, finding, context);
  if (doubt !== undefined) {
    return { code: 'ACCESS_DENIED', segments, unmetCondition: `Access to this path depends on the method, ${doubt}` };
  }
  if (networkLimitsOf(index, resource).length === 0) return finding;
  const unknown = whyAddressIsUnknown(context);
  const limited = fromAddress(index, finding, unknown === undefined ? context.address : undefined);
  if (unknown === undefined || limited.code !== 'ACCESS_DENIED') return limited;
  return { ...limited, unmetCondition: `${limited.unmetCondition}: ${unknown}` };
}

/** Whether the answer is for some addresses alone, so that no shared cache may keep it. */
export function isLimitedToNetworks({ index, finding }: RequestContext): boolean {
  return index !== undefined && networkLimitsOf(index, finding?.resource).length > 0;
}

function methodDoubt(index: PolicyIndex, finding: ResourceMatch, context: RequestContext): string | undefined {
  const { isMethodKnown, method, headers, query, server, requestedUri, site } = context;
  if (!isMethodKnown) return 'and the proxy gave none. Run gatehouse proxy-config again';
  const header = methodOverrideHeader(headers);
  if (header !== undefined) return `and the request carries the method-override header ${header}`;
  const [override, another] = [...new URLSearchParams(query)].filter(([name]) => isMethodParameter(name));
  if (!override) return undefined;
  // WordPress honours it on a GET too. A form's POST needs it, and may have it where it changes no decision.
  const [, meant] = override;
  if (method === 'POST' && !another && server && isMethod(meant)) {
    if (findUrl(index, server, requestedUri, meant, site.urlOptions).resource === finding.resource) return undefined;
  }
  return 'and the request carries the method-override parameter _method';
}

/** PHP drops a name's leading spaces and all from a NUL or a bracket on, and reads a dot as an underscore. */
const isMethodParameter = (name: string) => hyphenated(name.trimStart().replace(/[\0[].*/s, '')) === '-method';

/** The connection of a check is the proxy's, which may well lie in a network that the policy lists. */
function whyAddressIsUnknown({ isCheck, agent, request, address }: RequestContext): string | undefined {
  if (isCheck && !agent.isFromProxy(request)) return 'the proxy is not in trustedProxies';
  if (isCheck && !/[^\s,]/.test(String(request.headers['x-forwarded-for'] ?? ''))) {
    return 'the proxy sent no X-Forwarded-For';
  }
  return address === 'unknown' ? 'X-Forwarded-For holds no IP address' : undefined;
}
