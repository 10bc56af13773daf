import type { FastifyReply, FastifyRequest } from 'fastify';
import { sendPage } from '../answers.js';
import type { Gate, Site } from '../gate.js';
import type { Values } from '../pages/template.js';
import { Visit } from '../pipeline/visit.js';

const LONGEST_ERROR = 200;

/** A request to one of the agent's pages, and its answer. */
export class Form {
  readonly fields: URLSearchParams;
  readonly site: Site;
  /** Where the user is to go afterwards, if that was said and is a place of ours. */
  readonly returnUrl: string | undefined;
  private readonly sources: URLSearchParams[];

  constructor(
    readonly gate: Gate,
    readonly request: FastifyRequest,
    readonly reply: FastifyReply,
  ) {
    this.fields = request.body instanceof URLSearchParams ? request.body : new URLSearchParams();
    this.sources = [this.fields, queryOf(request.url)];
    // A static form cannot copy the parameters that it was called with, but the browser tells us its address.
    if (request.method === 'POST') this.sources.push(queryOf(request.headers.referer ?? ''));
    this.site = gate.siteOfPage(request, this.parameter('web_server', 'CTWebServer'));
    const wanted = this.parameter('orig_url', 'CT_ORIG_URL');
    this.returnUrl = wanted && gate.ownHosts.returnUrl(wanted, request);
  }

  get homeUrl(): string {
    return this.site.settings.homeUrl ?? '/';
  }

  /** The text that another page wants shown. */
  get givenError(): string | undefined {
    return this.parameter('CTLoginErrorMsg')?.slice(0, LONGEST_ERROR);
  }

  parameter(...names: string[]): string | undefined {
    return this.sources.flatMap((source) => names.map((name) => source.get(name) ?? '')).find(Boolean);
  }

  visit(authMode: string): Visit {
    const { gate, site, request, fields, returnUrl } = this;
    return new Visit(gate, site, request, site.name, request.url, request.method, { fields, authMode, returnUrl });
  }

  /** Gives the browser the session that a visit has begun or added to. */
  async setCookie({ setCookie, token, session }: Visit): Promise<void> {
    if (setCookie === undefined) return;
    const { tokens } = this.gate.runtime;
    // Its cookie is about to be overwritten, after which no logout could end it.
    if (token !== undefined && tokens.open(token)?.session.id !== session?.id) await tokens.revoke(token);
    this.reply.header('set-cookie', setCookie);
  }

  show(code: number, page: string, values: Values): FastifyReply {
    const common = { origUrl: this.returnUrl, webServer: this.site.name };
    const focus = { [values.user ? 'focusPassword' : 'focusUser']: 'autofocus' };
    return sendPage(this.reply, this.site, code, page, { ...common, ...focus, ...values });
  }
}

function queryOf(url: string): URLSearchParams {
  return new URLSearchParams(/\?([^#]*)/.exec(url)?.[1]);
}
