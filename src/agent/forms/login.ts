import type { FastifyReply } from 'fastify';
import { accountProblem } from '../../model/access.js';
import { refuse, sendRedirect } from '../answers.js';
import type { PageValues } from '../pages/template.js';
import { isWrongGuess } from '../pipeline/authentication.js';
import { runPipeline } from '../pipeline/pipeline.js';
import { isExpiredPassword } from '../pipeline/refusals.js';
import type { RequestContext } from '../pipeline/request-context.js';
import { isMet, nextTypes } from '../requirements.js';
import { CODE_LABEL, enrolmentValues, SCAN_THIS, WRONG_CODE } from './enrolment.js';
import type { Form } from './form.js';
import { goOn, mayGoOn, requirementOfReturnUrl } from './live-session.js';
import { showExpiredPassword, submitPassword } from './password.js';

const PASSWORD = { userLabel: 'User name', passwordLabel: 'Password', autocomplete: 'current-password' };

/** By authentication type. `way` completes "Use …". */
const WORDING = new Map([
  ['BASIC', { ...PASSWORD, way: 'your password' }],
  ['LDAP', { ...PASSWORD, passwordLabel: 'Directory password', way: 'your directory password' }],
  ['NT', { ...PASSWORD, userLabel: 'Windows account (DOMAIN\\name)', way: 'your Windows account' }],
  ['SECURID', { ...PASSWORD, passwordLabel: 'Passcode', autocomplete: 'one-time-code', way: 'your SecurID token' }],
  ['TOTP', { ...PASSWORD, way: 'your authenticator app' }],
]);
const wordingOf = (type: string) => WORDING.get(type) ?? { ...PASSWORD, way: `your ${type} password` };

const NEW_PIN = { heading: 'Choose a new PIN', passwordLabel: 'New PIN', masked: true };

/** By what SecurID answered. Its own prompt, where it has one, replaces the message. */
const CHALLENGES: Record<string, PageValues> = {
  NEXT_CODE_REQUIRED: {
    heading: 'Enter the next code',
    message: 'Wait until the code on your token changes, and enter the new one.',
    passwordLabel: 'Next code',
  },
  NEW_PIN_REQUIRED: NEW_PIN,
  NEW_PIN_REJECTED: { ...NEW_PIN, error: 'That PIN was not accepted.' },
  NEW_PIN_ACCEPTED: {
    heading: 'Your PIN is set',
    message: 'Wait until the code on your token changes, and sign in with your new PIN.',
    passwordLabel: 'Passcode',
    masked: true,
  },
};

export async function showLogin(form: Form): Promise<FastifyReply> {
  const named = form.parameter('auth_mode', 'CTAuthMode') && typeOf(form);
  const requirement = named ? { types: [named, ...otherTypes(form)], all: false } : requirementOfReturnUrl(form);
  const context = form.context(named || firstType(form));
  if (context.resume() && isMet(requirement, context.authenticated) && mayGoOn(form)) return goOn(form, context);
  const [type = firstType(form), ...others] = named
    ? requirement.types
    : nextTypes(requirement, context.authenticated).filter((each) => each !== 'CERT');
  return ask(form, context, 200, form.givenError, [type, ...others]);
}

export async function submitLogin(form: Form): Promise<FastifyReply> {
  const { reply, site, returnUrl, isForced } = form;
  // The page for an expired password posts to the address at which it was shown.
  if (form.fields.get('form') === 'password') return submitPassword(form);
  const type = typeOf(form);
  if (type === undefined)
    return ask(form, form.context(firstType(form)), 400, 'That way of signing in is not offered.');

  const context = form.context(type);
  await runPipeline(context, 'session');
  const { status, authentication } = context;
  if (context.isAllowed) {
    await form.setCookie(context);
    return sendRedirect(reply, returnUrl ?? form.homeUrl);
  }
  if (context.isRedirected || context.page !== undefined) return refuse(context, reply);
  if (isExpiredPassword(status) && type === 'BASIC') return showExpiredPassword(form);
  if (status === 'CHALLENGED' && authentication?.state !== undefined) {
    const { returnCode, state, prompt } = authentication;
    const values = { ...CHALLENGES[returnCode], ...(prompt && { message: prompt }) };
    return form.show(200, 'code', { ...values, authMode: type, user: context.user, state });
  }
  if (status !== 'CHALLENGED' && status !== 'LOGIN_REQUIRED' && !isWrongGuess(status)) return refuse(context, reply);

  const error = context.errorMessage ?? errorOf(context);
  if (!site.loginPage.isOwnForm || type === 'TOTP') return ask(form, context, 401, error);
  return sendRedirect(reply, form.links.login({ returnUrl, types: [type], error, forceLogin: isForced }));
}

/** Undefined for a type that no URL takes. */
function typeOf(form: Form): string | undefined {
  const named = form.parameter('auth_mode', 'CTAuthMode') ?? firstType(form);
  return [named, named.toUpperCase()].find((type) => form.agent.types.has(type));
}

const otherTypes = (form: Form) => form.parameter('CTOtherModes')?.split(',') ?? [];

/** The type with which a user begins, when none is named. */
function firstType({ site, agent }: Form): string {
  const types = [...site.requirements.general.types, ...agent.types];
  return types.find((type) => type !== 'TOTP' && type !== 'CERT') ?? 'CERT';
}

function errorOf({ status, authentication, formAuthMode, session }: RequestContext): string | undefined {
  if (formAuthMode === 'TOTP') {
    if (!session) return 'Your session has ended. Please sign in again.';
    return status === 'CHALLENGED' ? undefined : WRONG_CODE;
  }
  if (authentication?.returnCode === 'NEW_PIN_REJECTED') return 'That PIN was not accepted. Please begin again.';
  const secret = formAuthMode === 'SECURID' ? 'passcode' : 'password';
  return isWrongGuess(status) ? `The user name or ${secret} is not correct.` : `Enter your user name and ${secret}.`;
}

async function ask(
  form: Form,
  context: RequestContext,
  code: number,
  error: string | undefined,
  [asked = '', ...others] = [context.formAuthMode ?? '', ...otherTypes(form)],
): Promise<FastifyReply> {
  const { site, returnUrl, agent, isForced } = form;
  const type = asked === 'CERT' || (asked === 'TOTP' && !context.session) ? firstType(form) : asked;
  const types = [...new Set([type, ...others])].filter((each) => each !== 'CERT' && agent.types.has(each));
  if (types.length === 0) return refuse(context, form.reply, { status: 'CERTIFICATE_REQUIRED' });

  const links = types.slice(1).map((other) => ({
    href: form.links.to('login', {
      returnUrl,
      forceLogin: isForced,
      types: [other, ...types.filter((each) => each !== other)],
    }),
    text: `Use ${wordingOf(other).way}`,
  }));
  if (type === 'TOTP') {
    links.push({ href: form.links.to('logout'), text: 'Sign out' });
    return askForCode(form, context, code, { authMode: type, error, links });
  }
  if (type === 'BASIC') links.push(...passwordLinks(form));
  const reason = context.session && reasonToAsk(form, context, type);
  return form.show(code, 'login', {
    ...wordingOf(type),
    ...(site.settings.loginByEmail && type !== 'NT' && { userLabel: 'User name or email address' }),
    heading: reason ? 'Confirm who you are' : 'Sign in',
    message: reason,
    authMode: type,
    user: form.fields.get('user') ?? (reason ? context.account?.name : undefined),
    error,
    links,
  });
}

function passwordLinks({ agent, links, returnUrl }: Form) {
  const change = { href: links.to('password', { returnUrl }), text: 'Change your password' };
  if (!agent.services.selfService.resets) return [change];
  return [{ href: links.to('password', { page: 'forgot', returnUrl }), text: 'Forgot your password?' }, change];
}

/** Why a user who is signed in is asked again, unless they want another account. */
function reasonToAsk(form: Form, context: RequestContext, type: string): string | undefined {
  if (!context.authenticated.includes(type)) return `This page also needs ${wordingOf(type).way}.`;
  return form.isForFactorChange ? 'To change your second factor, please sign in again.' : undefined;
}

async function askForCode(form: Form, context: RequestContext, code: number, values: PageValues) {
  const { session, account } = context;
  const problem = account && accountProblem(account, form.agent.services.clock());
  if (problem) return refuse(context, form.reply, { status: 'INACTIVE_ACCOUNT', user: account.name });
  const { totp } = form.agent.runtime;
  const common = { ...values, user: account?.name, passwordLabel: CODE_LABEL };
  if (!session || (await totp.isEnrolled(session.userId))) {
    const message = `This page also needs the code that your authenticator app shows for ${account?.name}.`;
    return form.show(code, 'code', { ...common, heading: 'Enter your code', message });
  }
  if (!form.agent.options.agent.totpEnrolment) {
    const message = 'This page needs an authenticator app, and you have none yet. Your administrator can help.';
    return form.show(403, 'denied', { ...common, heading: 'Authenticator app needed', message, error: undefined });
  }
  const message = `This page needs a second factor. ${SCAN_THIS}`;
  return form.show(code, 'code', { ...common, ...enrolmentValues(await totp.beginEnrolment(session)), message });
}
