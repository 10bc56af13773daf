import { GatehouseError } from '../../model/errors.js';
import { userNameForLogin } from '../../runtime/login/by-email.js';
import type { Authentication, AuthenticationCode } from '../../runtime/login/logins.js';
import type { Session } from '../../runtime/tokens/session.js';
import type { Status } from '../index.js';
import { certificateOf, passwordOf } from './credentials.js';
import type { RequestContext } from './request-context.js';

const STATUSES: Record<AuthenticationCode, Status> = {
  VALID_USER: 'AUTHENTICATED',
  UNKNOWN_USER: 'BAD_USERNAME',
  // It is found before any password is checked, so an unauthenticated caller must not learn of it.
  ADMIN_LOCKOUT: 'BAD_PASSWORD',
  INVALID_PASSWORD: 'BAD_PASSWORD',
  NT_AUTH_FAILED: 'BAD_PASSWORD',
  SECURID_AUTH_FAILED: 'BAD_PASSWORD',
  INVALID_TOKEN: 'BAD_PASSWORD',
  INACTIVE_ACCOUNT: 'INACTIVE_ACCOUNT',
  EXPIRED_ACCOUNT: 'EXPIRED_ACCOUNT',
  EXPIRED_PASSWORD: 'PASSWORD_EXPIRED',
  EXPIRED_PASSWORD_FORCED: 'PASSWORD_EXPIRED_FORCED',
  EXPIRED_PASSWORD_NEW_USER: 'PASSWORD_EXPIRED_NEW_USER',
  NEXT_CODE_REQUIRED: 'CHALLENGED',
  NEW_PIN_REQUIRED: 'CHALLENGED',
  NEW_PIN_ACCEPTED: 'CHALLENGED',
  NEW_PIN_REJECTED: 'CHALLENGED',
  TOTP_NOT_ENROLLED: 'CHALLENGED',
};

export const isWrongGuess = (status: Status | undefined) => status === 'BAD_USERNAME' || status === 'BAD_PASSWORD';

/** The authentication phase: tries whatever credential of the type `authMode` the request carries. */
export async function authenticate(context: RequestContext): Promise<void> {
  const type = context.authMode;
  if (type === undefined || !context.agent.types.has(type)) throw new Error(`An extension set authMode to ${type}`);
  context.tried = [...context.tried, type];
  const { user, password } = passwordOf(context);
  context.user = user;
  context.password = password;

  if (type === 'CERT') await checkCertificate(context);
  else if (type === 'CUSTOM' && context.site.extensions.has('authentication')) await limited(context, askExtensions);
  else if (canCheck(context, type)) await limited(context, type === 'TOTP' ? checkTotp : checkPassword);

  context.status ??= 'NO_CREDENTIALS';
  context.password = undefined;
  if (context.status === 'NO_CREDENTIALS') context.user = context.account?.name;
}

/** Does `work`, which sets the status, as one of the guesses that the request's address is allowed. */
export function limited(context: RequestContext, work: (context: RequestContext) => Promise<void>): Promise<void> {
  return context.agent.services.loginLimiter.byNetwork(
    context,
    () => work(context),
    () => isWrongGuess(context.status),
  );
}

/** Takes in the runtime's answer to a credential. */
export function accept(context: RequestContext, answer: Authentication): void {
  const { session, returnCode } = answer;
  context.authentication = answer;
  context.extension = undefined;
  context.status = STATUSES[returnCode];
  if (context.status !== 'AUTHENTICATED') return;
  const account = session && context.agent.services.policy.index.userById(session.userId);
  // Only a login form changes who the user is.
  if (!account || (!context.login && context.session && context.session.userId !== account.id)) {
    context.status = 'ACCESS_DENIED';
    return;
  }
  context.enter(session, account);
  context.loggedIn = true;
}

function canCheck({ user, password, login, session, agent }: RequestContext, type: string): boolean {
  if (password === undefined || !agent.runtime.authenticators.types.includes(type)) return false;
  return type === 'TOTP' ? Boolean(login && session) : user !== undefined;
}

/** A login adds to the user's live session, as from a second tab. Only a forced one of a passed type begins afresh. */
function sessionToExtend({ session, login, authMode = '' }: RequestContext): Session | undefined {
  return login?.isForced && session?.types.includes(authMode) ? undefined : session;
}

/** The name of the user whom a typed name means. */
export function userNameOf({ agent, site }: RequestContext, typed: string): string | Promise<string> {
  return site.settings.loginByEmail ? userNameForLogin(agent.services, typed) : typed;
}

async function checkPassword(context: RequestContext): Promise<void> {
  const { authMode: type = '', user = '', password, login } = context;
  const [, ntDomain, typed = user] = (type === 'NT' && /^([^\\]+)\\(.+)$/.exec(user)) || [];
  const name = await userNameOf(context, typed);
  const state = login?.fields.get('state');
  // A page that carries a state has one field, for whatever that state awaits.
  const request = {
    type,
    credentials: password,
    newPin: state ? password : undefined,
    state,
    ntDomain,
    session: sessionToExtend(context),
  };
  try {
    accept(context, await context.agent.runtime.logins.authenticate(context, { name }, request));
  } catch (error) {
    // Such as an unknown domain, which is noticed only for a user who exists.
    if (!(error instanceof GatehouseError && error.code === 'BAD_ARGS')) throw error;
    context.status = 'BAD_PASSWORD';
  }
}

async function checkTotp(context: RequestContext): Promise<void> {
  const { agent, session, account, password: code = '' } = context;
  if (!session || !account) return;
  const { logins, totp, tokens } = agent.runtime;
  const { name } = account;
  accept(context, await logins.authenticate(context, { name }, { type: 'TOTP', credentials: code, session }));
  if (context.authentication?.returnCode !== 'TOTP_NOT_ENROLLED' || !agent.options.agent.totpEnrolment) return;

  await totp.beginEnrolment(session);
  if (!(await totp.confirmEnrolment(context, name, session, code))) context.status = 'BAD_PASSWORD';
  else accept(context, { returnCode: 'VALID_USER', session: tokens.stepUp(session, 'TOTP') });
}

/** A certificate that matches no user is as good as none, so that another type can be tried. */
async function checkCertificate(context: RequestContext): Promise<void> {
  const certificate = certificateOf(context);
  if (!certificate) return;
  const request = { type: 'CERT', certificate, session: sessionToExtend(context) };
  accept(
    context,
    await context.agent.runtime.logins.authenticate(context, { certificate: certificate.toString() }, request),
  );
  if (isWrongGuess(context.status)) context.status = 'NO_CREDENTIALS';
}

/** An extension vouches for the credential; whether the account may log in is still for the runtime to say. */
async function askExtensions(context: RequestContext): Promise<void> {
  const { userData: dataBefore, user: claimed } = context;
  context.wasCredentialHandled = false;
  if (!(await context.site.extensions.run('authentication', context))) {
    if (canCheck(context, 'CUSTOM')) return checkPassword(context);
    context.status = context.password === undefined ? 'NO_CREDENTIALS' : 'BAD_PASSWORD';
    return;
  }
  if (context.status === undefined) throw new Error('An authentication handler returned true and set no status');
  if (context.status === 'CHECK_ACCESS_REQUIRED') {
    // A WAX program ends so when it has passed the user. A handler that only skips the phase must not log in a claim.
    const vouches = context.wasCredentialHandled || context.user !== claimed;
    if (context.dn !== undefined || (vouches && context.user !== undefined)) context.status = 'AUTHENTICATED';
    else if (context.session) context.user = context.account?.name;
    else
      throw new Error(
        'An authentication handler asked for the access check, but set neither user nor dn and read no password',
      );
  }
  if (context.status !== 'AUTHENTICATED') return;

  const subject = context.dn === undefined ? { name: context.user ?? '' } : { dn: context.dn };
  const request = { type: 'CUSTOM', session: sessionToExtend(context) };
  const { userData } = context;
  accept(context, await context.agent.runtime.logins.vouch(context, subject, request));
  // A new session begins without data, unless the handler has just given it some.
  if (userData !== dataBefore) context.userData = userData;
}
