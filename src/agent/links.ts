import type { ConfiguredAgent, Site } from './configured-agent.js';
import { hostOf, type Origin } from './hosts.js';
import { pagePath, type AccountAction, type PageName, type SubpageName } from './page-paths.js';
import { encodeParameter, writeReturnUrl } from './return-parameter.js';

export interface LinkParameters {
  page?: SubpageName;
  action?: AccountAction;
  /** Tells the account page what has just been done. */
  notice?: string;
  returnUrl?: string;
  /** The authentication type to ask for, and then those that would do as well. */
  types?: readonly string[];
  error?: string;
  /** Has the login page show its form even to a user who is signed in. */
  forceLogin?: boolean;
  /** Says that a request's body was lost on the way to the login page. */
  lostForm?: boolean;
}

/** The addresses of the agent's pages, as a browser at one origin reaches them. */
export class Links {
  private readonly prefix: string;
  private readonly loginUrl: string;

  /** `requestedPrefix` is that of the agent's page on which the links will stand. */
  constructor(
    { cookie }: ConfiguredAgent,
    private readonly site: Site,
    private readonly origin: Origin,
    requestedPrefix = '',
  ) {
    const { url, host, prefix, isOwnForm } = site.loginPage;
    const here = host && hostOf(origin.host, false).name;
    this.prefix = requestedPrefix || (here === host ? prefix : '');
    // The agent's page on another host is of no use where its cookie does not reach. A site's form may post anywhere.
    const isUsable = host === undefined ? this.prefix === prefix : cookie.isShared(host, here ?? '');
    this.loginUrl = isOwnForm || isUsable ? url : this.path('login');
  }

  /** One of the agent's pages on this host. */
  path(name: PageName): string {
    return pagePath(name, this.prefix);
  }

  to(name: PageName, parameters: LinkParameters = {}): string {
    return this.withQuery(this.path(name), parameters);
  }

  /** The login page that the settings name. */
  login(parameters: LinkParameters = {}): string {
    // A site's own form knows nothing of enrolment and codes.
    if (parameters.types?.[0] === 'TOTP' && this.site.loginPage.isOwnForm) return this.to('login', parameters);
    return this.withQuery(this.loginUrl, parameters);
  }

  /** A path on this host as an address to return to. A login page on another host needs to be told of this one. */
  returnUrl(path: string): string {
    return this.loginUrl.startsWith('/') ? path : `${this.origin.protocol}://${this.origin.host}${path}`;
  }

  private withQuery(page: string, parameters: LinkParameters): string {
    const { returnUrl = '', types = [], error, forceLogin, lostForm } = parameters;
    const target = writeReturnUrl(returnUrl);
    const query =
      parameter('page', parameters.page) +
      parameter('action', parameters.action) +
      parameter('notice', parameters.notice) +
      parameter('CTAuthMode', types[0]) +
      parameter('CTOtherModes', types.slice(1).join(',')) +
      parameter('CTWebServer', this.site.name) +
      parameter('CTLoginErrorMsg', error) +
      (forceLogin ? '&CTForceLogin=1' : '') +
      (lostForm ? '&CTLostForm=1' : '') +
      (target && `&CT_ORIG_URL=${target}`);
    return query === '' || page.includes('?') ? page + query : `${page}?${query.slice(1)}`;
  }
}

const parameter = (name: string, value: string | undefined) => (value ? `&${name}=${encodeParameter(value)}` : '');
