import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { GatehouseClient } from './client.js';
import type { Decision, Resource, Subject } from './types.js';

/** A request that the guard has let through. */
export type GuardedRequest<Request = IncomingMessage> = Request & { gatehouse: Decision };

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Express's types are extended through this namespace.
  namespace Express {
    interface Request {
      /** Set on a request that `requireAccess` has let through. */
      gatehouse: Decision;
    }
  }
}

/** The methods that Express adds to a response and a refusal is likely to need. Connect has none of them. */
export interface ExpressResponse extends ServerResponse {
  redirect(url: string): void;
  redirect(status: number, url: string): void;
  status(code: number): this;
  send(body?: unknown): this;
  json(body?: unknown): this;
}

export interface GuardOptions<Request, Response = ExpressResponse> {
  application: string;
  /** Without it, the application itself is guarded. */
  function?: string;
  /** Says who asks, or gives undefined for nobody. By default, the SSO token in the cookie does. */
  user?: (request: Request) => Subject | undefined | Promise<Subject | undefined>;
  /** CTSESSION by default. */
  cookie?: string;
  /** Authentication types that the token must all have passed, such as `['TOTP']`. */
  types?: readonly string[];
  /** Puts the user's exportable properties in `request.gatehouse`. */
  withProperties?: boolean;
  /** Answers in place of a bare 401 or 403, for example by a redirect to the login page. */
  onRefused?: (request: Request, response: Response, status: 401 | 403) => unknown;
  /** Told why a request got 503. By default it is printed. */
  onError?: (error: unknown, request: Request) => void;
}

const MOST_TOKENS = 4;
const STATUS_TEXTS = { 401: 'Unauthorized', 403: 'Forbidden', 503: 'Service Unavailable' };

/**
 * A Connect or Express middleware that lets through only users who may use a function. It never calls `next` for
 * anybody else, not even with an error, so that a careless handler cannot let a request in.
 */
export function requireAccess<
  Request extends IncomingMessage = IncomingMessage,
  Response extends ServerResponse = ExpressResponse,
>(
  client: GatehouseClient,
  options: GuardOptions<Request, Response>,
): (request: Request, response: ServerResponse, next: () => void) => void {
  const { application, function: name, cookie = 'CTSESSION', types = [], withProperties } = options;
  if (!application) throw new TypeError('requireAccess needs the name of an application');
  // A name that has come out undefined must not widen the guard to the whole application.
  if ('function' in options && !name) throw new TypeError('function must be a name, or be left out');
  const resource: Resource = name ? { function: { application, name } } : { application };
  const {
    user: identify,
    onRefused = (_, response, status) => answer(response, status),
    onError = (error) => console.error(error),
  } = options;

  async function decide(request: Request): Promise<Decision | 401 | 403> {
    for (const user of identify ? [await identify(request)] : tokensIn(request, cookie)) {
      const outcome = user && (await decideFor(user, request));
      if (outcome) return outcome;
    }
    return 401;
  }

  /** Undefined for a token that is invalid or expired. */
  async function decideFor(
    user: Subject,
    request: Request & { ip?: string },
  ): Promise<Decision | 401 | 403 | undefined> {
    // Express's `ip` looks past the proxies that the application trusts.
    const from = request.ip ?? request.socket.remoteAddress;
    // A token that is bound to an address must not pass for want of a readable one.
    const address = user.token !== undefined || isIP(from ?? '') ? from : undefined;
    const decision = await client.authorize(user, resource, { address, withProperties });
    if (!decision.allowed) return decision.returnCode === 'INVALID_TOKEN' ? undefined : 403;
    const passed = types.length > 0 && user.token !== undefined ? await client.tokenValues(user.token) : null;
    return types.every((type) => passed?.types.includes(type)) ? decision : 401;
  }

  async function admits(request: Request, response: ServerResponse): Promise<boolean> {
    try {
      const outcome = await decide(request);
      if (typeof outcome === 'number') await onRefused(request, response as Response, outcome);
      else Object.assign(request, { gatehouse: outcome });
      return typeof outcome !== 'number';
    } catch (error) {
      answer(response, 503);
      onError(error, request);
      return false;
    }
  }

  return (request, response, next) => void admits(request, response).then((admitted) => admitted && next());
}

/** A browser may hold one for the host and one for each domain above it. The newest, which it sends last, comes first. */
function tokensIn({ headers }: IncomingMessage, cookie: string): Subject[] {
  const pairs = headers.cookie?.split(';').map((pair) => pair.trim()) ?? [];
  const tokens = pairs.filter((pair) => pair.startsWith(`${cookie}=`)).map((pair) => pair.slice(cookie.length + 1));
  return tokens
    .filter(Boolean)
    .slice(0, MOST_TOKENS)
    .reverse()
    .map((token) => ({ token }));
}

function answer(response: ServerResponse, status: keyof typeof STATUS_TEXTS): void {
  if (response.headersSent) response.end();
  else
    response.writeHead(status, { 'content-type': 'text/plain', 'cache-control': 'no-store' }).end(STATUS_TEXTS[status]);
}
