import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isKnown, longBodyRefusal, scanBody } from '../src/http/admission.js';
import { bearerToken, callerOf } from '../src/http/caller.js';
import type { Services } from '../src/services.js';
import { serveAspLibrary } from './asp/download.js';
import type { SoapContext } from './context.js';
import { serveSoap } from './http/endpoint.js';
import { SOAP_SERVICES } from './services.js';

/** An administrator's token or a client's key, as the whole text of an element. */
const CREDENTIAL = /(?<=>)gh[ac]_[\w-]{43}(?=<)/g;
const MOST_CANDIDATES = 4;

/** Undoes the other ways in which XML can spell a credential. It only finds candidates, so it need not be exact. */
const plainText = (xml: string) =>
  xml
    .replace(/<!\[CDATA\[|\]\]>|<!--[^<>]*-->/g, '')
    .replace(/&#(\d+|x[\da-fA-F]+);/g, (_reference, number: string) => String.fromCharCode(Number(`0${number}`)));

interface SoapOptions {
  publicUrl?: string;
  loadAtStart: boolean;
}

export async function soapRoutes(
  app: FastifyInstance,
  services: Services,
  { publicUrl, loadAtStart }: SoapOptions,
): Promise<void> {
  const contextFor = async (request: FastifyRequest, session: string | undefined, apiVersion = 1) => ({
    services,
    apiVersion,
    caller: await callerOf(services, request, 'soap', session ?? bearerToken(request)),
  });
  const admitLongBody = async (
    request: FastifyRequest,
    session: string | undefined,
    unparsed: Iterable<string>,
    needsLogin: boolean,
  ) => {
    let { caller } = await contextFor(request, session);
    if (isKnown(services, caller)) return;
    for (const candidate of await scanBody(unparsed, CREDENTIAL, MOST_CANDIDATES, plainText)) {
      ({ caller } = await contextFor(request, candidate));
      if (isKnown(services, caller)) return;
    }
    throw longBodyRefusal(services, caller, needsLogin);
  };
  const onFailure = ({ caller }: SoapContext, operation: string, error: unknown) =>
    services.runtime.refusals.call(caller, operation, error);
  // Fastify takes the scheme and the host from X-Forwarded-* only when a trusted proxy sent them.
  const publicOrigin = ({ protocol, host }: FastifyRequest) =>
    publicUrl?.replace(/\/+$/, '') ?? `${protocol}://${host}`;

  for (const service of SOAP_SERVICES) {
    await serveSoap(app, {
      service,
      limits: services.limits,
      contextFor,
      admitLongBody,
      onFailure,
      publicOrigin,
      loadAtStart,
    });
  }
  serveAspLibrary(app);
}
