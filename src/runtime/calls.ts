import { requireAdministrator } from '../admin/guard.js';
import type { Core } from '../core.js';
import { accountProblem, isAllowed, type DecisionCode, type ResourceRef } from '../model/access.js';
import { statedAddress } from '../model/addresses.js';
import { countPasswordCheck, type Caller } from '../model/caller.js';
import { GatehouseError } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import { fold } from '../model/names.js';
import { decideFound, findRequest } from '../policy/decide.js';
import type { PolicyIndex, UserEntry } from '../policy/policy-index.js';
import { VERSION } from '../system/package.js';
import { mustYield, nextSlice } from '../system/yielding.js';
import type { Activity } from './activity.js';
import type { Totp, TotpEnrolment } from './authenticators/totp.js';
import { mayMint, type Levels } from './levels.js';
import { isFailure } from './login/lockout.js';
import type { Authentication, AuthenticationCode, Credentials, Logins } from './login/logins.js';
import { profileOf, type UserProfile } from './profile.js';
import { exportableProperties, type ExportedProperty } from './properties.js';
import { checkResource } from './resources.js';
import { notFound, type Subject, type Subjects } from './subjects.js';
import type { Session } from './tokens/session.js';
import type { Tokens } from './tokens/tokens.js';

/** An ordinary list of checks is done by then, and is not made to wait for a slice. */
const UNBROKEN_MS = 2;
const CHECKS_AT_ONCE = 8;

export interface AccessCheck {
  user: Subject;
  resource: ResourceRef;
  /** The user's own address, for a resource that lists networks and a token that is bound to it. */
  address?: string | null;
}

export interface Decision extends Omit<Authentication, 'returnCode'> {
  allowed: boolean;
  /** The authentication's if that did not pass, and else the decision's. */
  returnCode: DecisionCode | AuthenticationCode;
  /** Set if the user was to be authenticated first. */
  authenticationResult?: AuthenticationCode;
  withoutProperties?: true;
}

export type ResourceStatus = 'PROTECTED_RESOURCE' | 'UNPROTECTED_RESOURCE' | 'UNKNOWN_RESOURCE' | 'INVALID_RESOURCE';

interface Parts {
  levels: Levels;
  tokens: Tokens;
  subjects: Subjects;
  logins: Logins;
  totp: Totp;
  activity: Activity;
}

/** The calls of the Runtime API, each under its caller's level and the limits. Tokens have their own class. */
export class RuntimeCalls {
  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {}

  async authenticate(caller: Caller, subject: Subject, offered: Credentials): Promise<Authentication> {
    this.admit(caller, subject);
    const { type, credentials, custom, ntDomain, nextCode, newPin, state } = offered;
    if (type === 'CERT') {
      const message = 'A certificate proves nothing outside its TLS handshake, so only the web agent takes CERT';
      throw new GatehouseError('OPERATION_NOT_SUPPORTED', message);
    }
    if (type !== 'USER_CHECK') countPasswordCheck(caller, this.core.limits.passwordChecks);
    const address = statedAddress(offered.address) ?? null;
    const request = { type, credentials, custom, ntDomain, nextCode, newPin, state, address };
    const logIn = () => this.parts.logins.authenticate(caller, subject, request);
    const result = await (type === 'USER_CHECK' ? logIn() : this.guess(caller, logIn));
    const isMinted = type === 'USER_CHECK' && subject.token == null;
    if (!isMinted || !result.user || !result.session) return result;
    if (!mayMint(caller)) return { ...result, session: undefined };
    await this.parts.tokens.auditMinting(caller, result.user, result.session);
    return result;
  }

  /** Works in memory alone. A token that names the user counts as used. */
  authorize(caller: Caller, check: AccessCheck): Decision {
    this.admit(caller, check.user);
    return this.decide(caller, check, this.core.policy.index, this.core.clock());
  }

  /** All are decided on the same policy at the same instant, and answered in order. */
  async authorizeMany(caller: Caller, checks: readonly AccessCheck[]): Promise<Decision[]> {
    const { levels } = this.parts;
    levels.require(caller, 'checks');
    const most = this.core.limits.authorizeMany;
    if (checks.length > most) {
      throw new GatehouseError('LIMIT_EXCEEDED', `One call may make at most ${most} checks (limits.authorizeMany)`);
    }
    if (checks.some(({ user }) => user.token != null)) levels.require(caller, 'security');
    const { index } = this.core.policy;
    const now = this.core.clock();
    const mayPauseAt = performance.now() + UNBROKEN_MS;
    const decisions: Decision[] = [];
    // The policy may change during a pause, but a fork of it does not.
    let fork: PolicyIndex | undefined;
    try {
      for (const check of checks) {
        if (decisions.length % CHECKS_AT_ONCE === 0 && performance.now() > mayPauseAt && mustYield()) {
          fork ??= index.fork();
          await nextSlice();
        }
        decisions.push(this.decide(caller, check, fork ?? index, now));
      }
    } finally {
      fork?.release();
    }
    return decisions;
  }

  async authenticateAndAuthorize(caller: Caller, subject: Subject, ref: ResourceRef, offered: Credentials) {
    this.admit(caller, subject);
    checkResource(ref, this.core.limits);
    const login = await this.authenticate(caller, subject, offered);
    const decision: Decision = { ...login, allowed: false, authenticationResult: login.returnCode };
    if (!login.user) return decision;

    const { index } = this.core.policy;
    const now = this.core.clock();
    const [user, address] = [index.userById(login.user.id), statedAddress(offered.address)];
    const finding = findRequest(index, ref, address);
    const returnCode = decideFound(index, user, finding, now);
    const allowed = isAllowed(returnCode);
    if (allowed) this.parts.activity.allowed(returnCode);
    else this.parts.activity.denied(caller, { returnCode, user, ref, finding, index, now, address });
    return { ...decision, returnCode, allowed };
  }

  /** The token that goes with an answer: null unless the user logged in or showed one, and the caller may have it. */
  tokenOf(caller: Caller, { session }: { session?: Session }): string | null {
    if (!session || !this.parts.levels.reaches(caller, 'security')) return null;
    return this.parts.tokens.seal({ ...session, touchedAt: this.core.clock() });
  }

  /** The properties that go with an answer: null if it names no user, or the caller may not have them. */
  propertiesOf(
    caller: Caller,
    { user, withoutProperties }: Pick<Decision, 'user' | 'withoutProperties'>,
  ): ExportedProperty[] | null {
    if (!user || withoutProperties || !this.parts.levels.reaches(caller, 'security')) return null;
    const { index } = this.core.policy;
    const entry = index.userById(user.id);
    return entry ? exportableProperties(index, entry) : null;
  }

  userProperties(caller: Caller, subject: Subject): ExportedProperty[] {
    const user = this.userToDescribe(caller, subject);
    return exportableProperties(this.core.policy.index, user);
  }

  userProfile(caller: Caller, subject: Subject): UserProfile {
    const user = this.userToDescribe(caller, subject);
    return profileOf(this.core.policy.index, user);
  }

  /** Null alike for a property that is unset, not exportable or not defined. */
  userProperty(caller: Caller, subject: Subject, name: string): ExportedProperty | null {
    const wanted = fold(name);
    return this.userProperties(caller, subject).find(({ nameKey }) => nameKey === wanted) ?? null;
  }

  /** What nobody may have is protected: a path that matches nothing on a PASSIVE server, or a URL outside its networks. */
  checkResourceStatus(caller: Caller, ref: ResourceRef, address?: string | null): ResourceStatus {
    this.parts.levels.require(caller, 'checks');
    const { code } = findRequest(this.core.policy.index, checkResource(ref, this.core.limits), statedAddress(address));
    return code === undefined || code === 'ACCESS_DENIED' ? 'PROTECTED_RESOURCE' : code;
  }

  async beginTotpEnrolment(caller: Caller, token: string): Promise<TotpEnrolment> {
    this.parts.levels.require(caller, 'security');
    const open = this.parts.tokens.open(token);
    if (!open) throw new GatehouseError('NOT_AUTHORIZED', 'The token is invalid or expired (INVALID_TOKEN)');
    return this.parts.totp.beginEnrolment(open.session);
  }

  async confirmTotpEnrolment(caller: Caller, token: string, code: string): Promise<Authentication> {
    const { levels, tokens, totp } = this.parts;
    levels.require(caller, 'security');
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    const open = tokens.open(token);
    if (!open) return { returnCode: 'INVALID_TOKEN' };
    const { user, session } = open;
    if (!(await totp.confirmEnrolment(caller, user.name, session, code))) return { returnCode: 'INVALID_PASSWORD' };
    return { returnCode: 'VALID_USER', user, session: tokens.stepUp(session, 'TOTP') };
  }

  /** Needs no credential but the old password, so it tells an unauthenticated caller nothing of the account. */
  async resetPassword(caller: Caller, name: string, oldPassword: string, newPassword: string): Promise<void> {
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    const { returnCode } = await this.guess(caller, () =>
      this.parts.logins.changePassword(caller, name, oldPassword, newPassword),
    );
    if (returnCode === 'VALID_USER') return;
    const outOfDate = returnCode === 'INACTIVE_ACCOUNT' || returnCode === 'EXPIRED_ACCOUNT';
    throw new GatehouseError(
      'NOT_AUTHORIZED',
      outOfDate ? `The account is not active (${returnCode})` : 'Login incorrect',
    );
  }

  /** Whether this node can decide. */
  testServer(caller: Caller): boolean {
    this.parts.levels.require(caller, 'checks');
    return this.core.policy.isCurrent;
  }

  /** For any administrator too. */
  version(caller: Caller): string {
    if (!caller.admin) this.parts.levels.require(caller, 'checks');
    return VERSION;
  }

  /** Returns once this node has seen every change that was committed before the call. */
  async clearServerCaches(caller: Caller): Promise<void> {
    this.parts.levels.require(caller, 'checks');
    await this.core.store.feed.catchUp();
  }

  /** The same, for any administrator. */
  async flushCache(caller: Caller): Promise<void> {
    requireAdministrator(caller);
    await this.core.store.feed.catchUp();
  }

  /** An unauthenticated caller's failures count against their address. A caller with a credential may speak for many users. */
  private async guess(caller: Caller, attempt: () => Promise<Authentication>): Promise<Authentication> {
    if (caller.client || caller.admin) return attempt();
    return this.core.loginLimiter.byNetwork(caller, attempt, (answer) => {
      const code = answer?.returnCode ?? '';
      return isFailure(code) || ['UNKNOWN_USER', 'INVALID_TOKEN', 'ADMIN_LOCKOUT'].includes(code);
    });
  }

  private userToDescribe(caller: Caller, subject: Subject): UserEntry {
    this.parts.levels.require(caller, 'security');
    const found = this.parts.subjects.find(subject);
    if (!found) throw new GatehouseError('OBJ_NOT_FOUND', `There is no such user (${notFound(subject)})`);
    const problem = found.session && accountProblem(found.user, this.core.clock());
    if (problem) throw new GatehouseError('OBJ_NOT_FOUND', `The token's account is not active (${problem})`);
    return found.user;
  }

  private admit(caller: Caller, { token }: Subject): void {
    this.parts.levels.require(caller, 'checks');
    if (token != null) this.parts.levels.require(caller, 'security');
  }

  private decide(caller: Caller, check: AccessCheck, index: PolicyIndex, now: Instant): Decision {
    const { subjects, tokens, activity } = this.parts;
    const address = statedAddress(check.address);
    const found = subjects.find(check.user, address ?? null, index);
    const finding = findRequest(index, checkResource(check.resource, this.core.limits), address);
    const code = decideFound(index, found?.user, finding, now);
    const returnCode = code === 'UNKNOWN_USER' ? notFound(check.user) : code;
    const allowed = isAllowed(returnCode);
    if (allowed) activity.allowed(returnCode);
    else activity.denied(caller, { returnCode, user: found?.user, ref: check.resource, finding, index, now, address });
    // The token of an account outside its dates is not renewed, and names its user only in a denial.
    if (found?.session && accountProblem(found.user, now)) {
      return { allowed, returnCode, user: allowed ? undefined : found.user, withoutProperties: true };
    }
    if (found?.session) tokens.noteUse(found.session, now);
    return { allowed, returnCode, user: found?.user, session: found?.session };
  }
}
