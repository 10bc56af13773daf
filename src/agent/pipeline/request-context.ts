import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { clientAddress } from '../../http/caller.js';
import type { DecisionCode } from '../../model/access.js';
import type { RequestOrigin } from '../../model/caller.js';
import type { WebServer } from '../../model/entities.js';
import { displayNameOf, emailOf, type UserEntry } from '../../policy/entries.js';
import type { ResourceMatch } from '../../policy/find.js';
import { formatPath } from '../../policy/paths.js';
import type { PolicyIndex } from '../../policy/policy-index.js';
import type { Authentication } from '../../runtime/login/logins.js';
import { effectiveGroupNames } from '../../runtime/profile.js';
import { exportableProperties, type ExportedProperty } from '../../runtime/properties.js';
import type { Session } from '../../runtime/tokens/session.js';
import type { Cookies } from '../cookie.js';
import type { ConfiguredAgent, Site } from '../configured-agent.js';
import type { Origin } from '../hosts.js';
import type { AgentRequest, Status } from '../index.js';
import { Links } from '../links.js';
import type { Requirement } from '../requirements.js';

const NONE: readonly string[] = Object.freeze([]);

/** A posted login form. */
export interface PostedLogin {
  fields: URLSearchParams;
  authMode: string;
  returnUrl: string | undefined;
  /** Whether the user, or an extension, wants a new login in spite of a live session. */
  isForced: boolean;
  links: Links;
}

/** One request on its way through the phases. What is costly to find out is a getter, since few requests need it. */
export class RequestContext implements AgentRequest, RequestOrigin {
  status: Status | undefined;
  uri: string;
  authMode: string | undefined;
  user: string | undefined;
  dn: string | undefined;
  previousUser: string | undefined;
  userData = '';
  errorMessage: string | undefined;
  page: string | undefined;

  readonly cookies: Cookies;
  /** Most proxies forward it in the headers that Fastify reads. */
  origin: Origin;
  /** The index in which `server` and `finding` were found, and its generation then. */
  index: PolicyIndex | undefined;
  generation = 0;
  server: WebServer | undefined;
  finding: ResourceMatch | undefined;
  requirement: Requirement;
  session: Session | undefined;
  account: UserEntry | undefined;
  /** The cookie's token, while it is that of a live session. */
  token: string | undefined;
  /** The authentication types that this request has been asked for. */
  tried = NONE;
  /** The answer to the last credential that this request offered. */
  authentication: Authentication | undefined;
  /** Whether this request has added to its session, or begun it. */
  loggedIn = false;
  setCookie: string | undefined;
  groupsHeader: string | undefined;
  /** What the policy said, which an extension may yet overrule. */
  decision: DecisionCode | undefined;
  /** The file of the extension that last set the status or redirected. */
  extension: string | undefined;
  /** An identity header from the client, which the proxy may be about to pass on. */
  forgedHeader: string | undefined;
  /** Whether a proxy asks about the request, so that the connection is not the client's. */
  isCheck = false;
  /** False if the proxy gave no method, so that `method` is only taken to be GET. */
  isMethodKnown = true;
  /** Set when the password is read or CUSTOM is marked, which tells a handler that authenticates from one that skips. */
  wasCredentialHandled = false;
  #password: string | undefined;

  constructor(
    readonly agent: ConfiguredAgent,
    readonly site: Site,
    readonly request: FastifyRequest,
    readonly webServer: string | undefined,
    readonly requestedUri: string,
    readonly method: string,
    readonly login?: PostedLogin,
  ) {
    this.uri = requestedUri;
    this.origin = request;
    this.requirement = site.requirements.general;
    this.cookies = agent.cookie.read(request.headers.cookie);
  }

  get door(): 'agent' {
    return 'agent';
  }

  get address(): string {
    return clientAddress(this.request);
  }

  get secure(): boolean {
    return this.origin.protocol === 'https';
  }

  get requestId(): string {
    return this.request.id;
  }

  get userAgent(): string | undefined {
    return this.headers['user-agent'];
  }

  get headers(): IncomingHttpHeaders {
    return this.request.headers;
  }

  get password(): string | undefined {
    this.wasCredentialHandled = true;
    return this.#password;
  }

  set password(password: string | undefined) {
    this.#password = password;
  }

  get path(): string | undefined {
    return this.finding?.segments && formatPath(this.finding.segments);
  }

  get query(): string {
    return /\?(.*)/s.exec(this.requestedUri)?.[1] ?? '';
  }

  get isPathProtected(): boolean {
    return this.finding !== undefined && this.finding.code !== 'UNPROTECTED_RESOURCE';
  }

  get allowableAuthModes(): readonly string[] {
    return this.login ? [...this.agent.types] : this.requirement.types;
  }

  get authenticated(): readonly string[] {
    return this.session?.types ?? NONE;
  }

  /** A WAX program marks CUSTOM as passed. Here its status says that, and the mark follows once the account is checked. */
  set authenticated(types: readonly string[]) {
    const other = types.find((type) => type !== 'CUSTOM' && !this.authenticated.includes(type));
    if (other !== undefined) throw new Error(`An extension cannot mark ${other} as passed`);
    this.wasCredentialHandled ||= types.includes('CUSTOM');
  }

  get exported(): ExportedProperty[] {
    return this.account ? exportableProperties(this.agent.services.policy.index, this.account) : [];
  }

  get properties(): AgentRequest['properties'] {
    return Object.fromEntries(this.exported.map(({ name, values }) => [name, values]));
  }

  get groups(): string[] {
    return this.account ? effectiveGroupNames(this.agent.services.policy.index, this.account) : [];
  }

  get email(): string | undefined {
    return (this.account && emailOf(this.account)) ?? undefined;
  }

  get displayName(): string | undefined {
    return this.account && displayNameOf(this.account);
  }

  get links(): Links {
    return this.login?.links ?? new Links(this.agent, this.site, this.origin);
  }

  get postData(): URLSearchParams | undefined {
    return this.login?.fields;
  }

  get formAuthMode(): string | undefined {
    return this.login?.authMode;
  }

  get originalUri(): string | undefined {
    return this.login?.returnUrl;
  }

  /** Whether an extension wants the browser to go elsewhere. */
  get isRedirected(): boolean {
    return this.uri !== this.requestedUri;
  }

  get isAllowed(): boolean {
    return (this.status === 'ACCESS_ALLOWED' || this.status === 'URL_UNPROTECTED') && !this.isRedirected;
  }

  /** Takes up the session of the request's cookie, if it is live. */
  resume(): boolean {
    const { tokens } = this.agent.runtime;
    const address = tokens.settings.bindToAddress ? this.address : undefined;
    for (const token of this.cookies.tokens) {
      const open = tokens.open(token, address);
      // Of a host's cookie and its domain's, the later one is what the last login set.
      if (!open || (this.session && this.session.touchedAt > open.session.touchedAt)) continue;
      this.enter(open.session, open.user);
      this.token = token;
      this.previousUser = open.user.name;
    }
    return this.session !== undefined;
  }

  enter(session: Session, account: UserEntry): void {
    if (session.id !== this.session?.id) this.userData = session.customData;
    this.session = session;
    this.account = account;
    this.user = account.name;
  }
}
