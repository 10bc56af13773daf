import type { FastifyReply, FastifyRequest } from 'fastify';
import { sendPage } from '../answers.js';
import type { ConfiguredAgent, Site } from '../configured-agent.js';
import { Links, type LinkParameters } from '../links.js';
import { accountActionAt, hasAccountPage, pageAt } from '../page-paths.js';
import type { PageValues } from '../pages/template.js';
import { RequestContext } from '../pipeline/request-context.js';
import { readReturnUrl } from '../return-parameter.js';
import { readFields } from './fields.js';

const LONGEST_ERROR = 200;

/** A request to one of the agent's pages, and its answer. */
export class Form {
  readonly fields: URLSearchParams;
  readonly query: URLSearchParams;
  readonly site: Site;
  readonly links: Links;
  /** The web server that the request names, whether or not it has settings of its own. */
  readonly webServer: string | undefined;
  /** Where the user is to go afterwards, if that was said and is a place of ours. */
  readonly returnUrl: string | undefined;
  private readonly sources: URLSearchParams[];

  constructor(
    readonly agent: ConfiguredAgent,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {
    this.fields = request.body instanceof URLSearchParams ? request.body : new URLSearchParams();
    this.query = queryOf(request.url);
    this.sources = [this.fields, this.query];
    // A static form cannot copy the parameters that it was called with, but the browser tells us its address.
    if (request.method === 'POST') this.sources.push(queryOf(request.headers.referer ?? ''));
    const named = this.parameter('web_server', 'CTWebServer');
    this.site = agent.siteOfPage(request, named);
    this.webServer = named ?? this.site.name;
    this.links = new Links(agent, this.site, request, pageAt(request.url)?.prefix);
    const wanted = readReturnUrl(this.parameter('orig_url', 'CT_ORIG_URL') ?? '') || undefined;
    this.returnUrl = wanted && agent.ownHosts.returnUrl(wanted, request);
  }

  get homeUrl(): string {
    return this.site.settings.homeUrl ?? '/';
  }

  /** The text that another page wants shown. */
  get givenError(): string | undefined {
    return this.parameter('CTLoginErrorMsg')?.slice(0, LONGEST_ERROR);
  }

  get isForced(): boolean {
    return this.parameter('CTForceLogin') !== undefined || this.isForFactorChange;
  }

  /** Told by the address to return to, since that is all that a site's own form is sure to post back. */
  get isForFactorChange(): boolean {
    return accountActionAt(this.returnUrl ?? '') !== undefined;
  }

  /** Its own path where this request shows that the proxy routes it, and otherwise the one that every proxy routes. */
  accountUrl(parameters: Pick<LinkParameters, 'action' | 'notice'> = {}): string {
    if (pageAt(this.request.url)?.name === 'account') return this.links.to('account', parameters);
    return this.links.to('password', { ...parameters, page: 'account' });
  }

  parameter(...names: string[]): string | undefined {
    return this.sources.flatMap((source) => names.map((name) => source.get(name) ?? '')).find(Boolean);
  }

  context(authMode: string): RequestContext {
    const { agent, site, request, fields, returnUrl, isForced, links } = this;
    const login = { fields, authMode, returnUrl, isForced, links };
    return new RequestContext(agent, site, request, site.name, request.url, request.method, login);
  }

  /** Gives the browser the session that a request has begun or added to. */
  async setCookie(context: RequestContext): Promise<void> {
    const { setCookie, token, session } = context;
    if (setCookie === undefined) return;
    const { tokens } = this.agent.runtime;
    // Its cookie is about to be overwritten, after which no logout could end it.
    if (token !== undefined && tokens.open(token)?.session.id !== session?.id) await tokens.revoke(context, token);
    this.reply.header('set-cookie', setCookie);
  }

  show(code: number, page: string, values: PageValues): FastifyReply {
    const { links } = this;
    const paths = {
      loginPath: links.path('login'),
      logoutPath: links.path('logout'),
      passwordPath: links.path('password'),
      accountPath: hasAccountPage(this.site.settings) && this.accountUrl(),
      forgotPath: this.agent.services.selfService.resets && links.to('password', { page: 'forgot' }),
    };
    const common = { origUrl: this.returnUrl, webServer: this.site.name, ...paths };
    const focus = { [values.user ? 'focusPassword' : 'focusUser']: 'autofocus' };
    return sendPage(this.reply, this.site, code, page, { ...common, ...focus, ...values });
  }
}

function queryOf(url: string): URLSearchParams {
  return readFields(Buffer.from(/\?([^#]*)/.exec(url)?.[1] ?? '', 'latin1'));
}
