import type { X509Certificate } from 'node:crypto';
import type { Core } from '../../core.js';
import type { Directories } from '../../directory/directories.js';
import { accountProblem } from '../../model/access.js';
import { originOf, type RequestOrigin } from '../../model/caller.js';
import type { Id, User } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import { CLOCK_SKEW_MS } from '../../system/node-clock.js';
import type { Activity } from '../activity.js';
import type { Authenticator, VerdictCode } from '../authenticators/authenticator.js';
import type { Authenticators } from '../authenticators/registry.js';
import { userCheckAuthenticator } from '../authenticators/user-check.js';
import { notFound, type Identified, type Subject, type Subjects } from '../subjects.js';
import type { Session } from '../tokens/session.js';
import type { Tokens } from '../tokens/tokens.js';
import { readCustomCredentials, type CustomCredentials } from './custom-credentials.js';
import { recordLogin } from './last-login.js';
import { isProof, Lockout } from './lockout.js';
import { PasswordChanges, unnamedOutage } from './password-changes.js';

const STATE_LIFE_MS = 5 * 60_000;

export type AuthenticationCode = VerdictCode | 'UNKNOWN_USER' | 'INVALID_TOKEN';

/** What a user offers. */
export interface Credentials {
  type: string;
  /** The password or code. */
  credentials?: string | null;
  custom?: CustomCredentials | null;
  ntDomain?: string | null;
  nextCode?: string | null;
  newPin?: string | null;
  /** From the answer that asked for a next code or a new PIN. */
  state?: string | null;
  /** The user's own address, where it is not the connection's. */
  address?: string | null;
}

export interface LoginRequest extends Credentials {
  /** A live session to add the type to, if it is this user's. A token as the subject needs none. */
  session?: Session;
  /** For CERT: one whose key the user has proved to hold. */
  certificate?: X509Certificate;
  /** Set where an administrator tries a user's password, which is no login of that user. */
  isTrial?: boolean;
}

export interface Authentication {
  returnCode: AuthenticationCode;
  /** With VALID_USER alone, like the session, which `Tokens.seal` makes a token of. */
  user?: { id: Id; name: string };
  session?: Session;
  /** To be sent back with what a pause asks for. */
  state?: string;
  prompt?: string;
}

interface Parts {
  tokens: Tokens;
  subjects: Subjects;
  authenticators: Authenticators;
  activity: Activity;
  directories: Directories;
}

type Checked = Omit<Authentication, 'user'> & { user?: User };
type LoginState = [userId: Id, type: string, expiresAt: Instant, state: string];

/** How users log in, through whichever interface, with no check of who asks. */
export class Logins {
  private readonly lockout: Lockout;
  private readonly passwordChanges: PasswordChanges;

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {
    this.lockout = new Lockout(core, parts.activity);
    this.passwordChanges = new PasswordChanges(core, parts.authenticators, parts.directories);
  }

  /** UNKNOWN_USER and ADMIN_LOCKOUT come before any password is checked: show unauthenticated callers both as a wrong one. */
  async authenticate(from: RequestOrigin, subject: Subject, request: LoginRequest): Promise<Authentication> {
    if (request.type === 'USER_CHECK' && subject.token != null) return this.checkSession(subject, request);
    const authenticator = this.parts.authenticators.require(request.type);
    const checked = await this.check(authenticator, from, subject, request);
    if (request.type !== 'USER_CHECK' && !request.isTrial) await this.noteLogin(authenticator, checked);
    const answer = this.conclude(from, request, checked);
    const [{ sameAs }, { session }] = [authenticator, answer];
    return sameAs && session
      ? { ...answer, session: { ...session, types: [...new Set(session.types).add(sameAs)] } }
      : answer;
  }

  /** Logs in a user whom trusted code has authenticated in its own way. Only the account is checked. */
  async vouch(from: RequestOrigin, subject: Subject, request: Pick<LoginRequest, 'type' | 'session'>) {
    const checked = await this.check(userCheckAuthenticator, from, subject, request);
    await this.noteLogin(userCheckAuthenticator, checked);
    return this.conclude(from, request, checked);
  }

  /**
   * A user's own change of password, an expired one too. It ends their sessions and begins a new one. A wrong old
   * password is answered and counted as in a login; a new one that the policy refuses throws ILLEGAL_PASSWORD.
   */
  async changePassword(from: RequestOrigin, name: string, old: string, password: string): Promise<Authentication> {
    const changes = this.passwordChanges;
    const request = { type: 'BASIC', credentials: old };
    const { user, returnCode } = await unnamedOutage(this.check(changes.authenticator(), from, { name }, request));
    this.parts.activity.authenticated(from, 'BASIC', returnCode, user);
    if (!user || (returnCode !== 'VALID_USER' && !returnCode.startsWith('EXPIRED_PASSWORD'))) return { returnCode };

    const changed = await changes.change(from, user, { old, password });
    if (!changed) return { returnCode: 'INVALID_PASSWORD' };
    if (returnCode !== 'VALID_USER') this.parts.activity.authenticated(from, 'BASIC', 'VALID_USER', changed);
    await recordLogin(this.core, changed);
    const session = this.parts.tokens.begin(changed, [changes.typeOf(user)], from.address, from.userAgent);
    return { returnCode: 'VALID_USER', user: changed, session };
  }

  /** No login, so it needs no database and a lockout does not stop it. */
  private checkSession(subject: Subject, { address }: LoginRequest): Authentication {
    const found = this.parts.subjects.find(subject, address);
    if (!found?.session) return { returnCode: 'INVALID_TOKEN' };
    const problem = accountProblem(found.user, this.core.clock());
    if (problem) return { returnCode: problem };
    return { returnCode: 'VALID_USER', user: found.user, session: this.parts.tokens.touch(found.session) };
  }

  private async noteLogin({ withoutSecret }: Authenticator, { user, returnCode }: Checked): Promise<void> {
    if (returnCode !== 'VALID_USER' || !user) return;
    const recorded = recordLogin(this.core, user);
    // A login without a secret writes nothing else, and must not begin to wait for a long import.
    if (!withoutSecret) await recorded;
  }

  private conclude(from: RequestOrigin, request: LoginRequest, checked: Checked): Authentication {
    const { type, address } = request;
    const { tokens, activity } = this.parts;
    const { user, session, ...answer } = checked;
    activity.authenticated(from, type, answer.returnCode, user, request);
    if (answer.returnCode !== 'VALID_USER' || !user) return answer;
    // An application that gives the user's address makes the request for them, so its User-Agent is not their browser.
    const userAgent = address == null ? from.userAgent : undefined;
    const passed = session
      ? tokens.stepUp(session, type)
      : tokens.begin(user, [type], address ?? from.address, userAgent);
    return { ...answer, user, session: passed };
  }

  private async check(
    authenticator: Authenticator,
    from: RequestOrigin,
    subject: Subject,
    request: LoginRequest,
  ): Promise<Checked> {
    const { store, hasher, clock } = this.core;
    const custom = readCustomCredentials(request.type, request.custom ?? []);
    for (const secret of [request.credentials, request.nextCode, request.newPin, ...Object.values(custom)])
      hasher.checkLength(secret ?? '');
    if (authenticator.secondFactor && subject.token == null && !request.session) {
      throw new GatehouseError('BAD_ARGS', `${request.type} is a second factor: name the user by their token`);
    }

    // A user or a password that another process has just made counts at once.
    await store.feed.catchUp();
    const found = this.parts.subjects.find(subject, request.address);
    const session = sessionOf(found, request);
    const state = request.state ? this.openState(request.state, found?.user.id, authenticator) : undefined;
    if (state === null || (!session && (authenticator.secondFactor || subject.token != null))) {
      return { returnCode: 'INVALID_TOKEN' };
    }
    const user = found && (await store.first('user', { id: found.user.id }));
    if (!user) {
      await this.lockout.dummyVerify(authenticator, request.credentials ?? '');
      return { returnCode: notFound(subject) };
    }

    const verdict = await this.lockout.attempt({ ...originOf(from), userAddress: request.address }, authenticator, {
      user,
      state,
      credentials: request.credentials ?? undefined,
      custom,
      ntDomain: request.ntDomain ?? undefined,
      nextCode: request.nextCode ?? undefined,
      newPin: request.newPin ?? undefined,
      certificate: request.certificate,
    });
    await this.parts.tokens.keyring.ready();
    // The account's dates are told only to its user, whom a session has proved already.
    const isUser = isProof(verdict.code) || verdict.code === 'TOTP_NOT_ENROLLED';
    return {
      user,
      session,
      returnCode: (isUser ? accountProblem(user, clock()) : undefined) ?? verdict.code,
      state: verdict.state === undefined ? undefined : this.sealState(verdict.state, user.id, authenticator),
      prompt: verdict.prompt,
    };
  }

  private sealState(state: string, userId: Id, { type }: Authenticator): string {
    const bound: LoginState = [userId, type, this.core.clock() + STATE_LIFE_MS, state];
    return this.parts.tokens.keyring.seal('loginState', JSON.stringify(bound));
  }

  /** Null for one that is false, too old, or of another login. */
  private openState(sealed: string, userId: Id | undefined, { type }: Authenticator): string | null {
    const text = this.parts.tokens.keyring.unseal('loginState', sealed);
    if (text === undefined) return null;
    const [ofUser, ofType, expiresAt, state] = JSON.parse(text) as LoginState;
    const left = expiresAt - this.core.clock();
    const isInTime = left > 0 && left <= STATE_LIFE_MS + CLOCK_SKEW_MS;
    return ofUser === userId && ofType === type && isInTime ? state : null;
  }
}

/** One user's login never adds to another's session. */
function sessionOf(found: Identified | undefined, request: LoginRequest): Session | undefined {
  const session = found?.session ?? request.session;
  return session?.userId === found?.user.id && session?.epoch === found?.user.sessionEpoch ? session : undefined;
}
