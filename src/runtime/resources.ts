import type { ResourceRef } from '../model/access.js';
import { GatehouseError } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import { checkMethod } from '../model/methods.js';

/** Refuses a resource that a caller has named in no way or several, at too great a length, or with an invalid method. */
export function checkResource(ref: ResourceRef, { uriBytes }: Limits): ResourceRef {
  const { url, function: named, application } = ref;
  if (Number(url != null) + Number(named != null) + Number(application != null) !== 1) {
    throw new GatehouseError('BAD_ARGS', 'Give exactly one of url, function and application for the resource');
  }
  if (url && url.uri.length * 3 > uriBytes && Buffer.byteLength(url.uri) > uriBytes) {
    throw new GatehouseError('LIMIT_EXCEEDED', `A URI may have at most ${uriBytes} bytes (limits.uriBytes)`);
  }
  if (url?.method != null) checkMethod(url.method);
  return ref;
}
