// The account page: who may see it, and what they can do there.
import type { FastifyReply } from 'fastify';
import { accountProblem } from '../../model/access.js';
import { GatehouseError } from '../../model/errors.js';
import type { Session } from '../../runtime/tokens/session.js';
import type { OpenToken } from '../../runtime/tokens/tokens.js';
import { refuse, sendRedirect } from '../answers.js';
import { accountActionAt, hasAccountPage, type AccountAction } from '../page-paths.js';
import { accept, isWrongGuess, limited } from '../pipeline/authentication.js';
import { sealCookie } from '../pipeline/phases.js';
import type { RequestContext } from '../pipeline/request-context.js';
import { mayChangeTotp, showOverview, type Notice } from './account-overview.js';
import { CODE_LABEL, CODE_PAGE, enrolmentValues, WRONG_CODE } from './enrolment.js';
import type { Form } from './form.js';

interface SignedIn extends OpenToken {
  context: RequestContext;
  isEnrolled: boolean;
}

type Step = (form: Form, signedIn: SignedIn) => Promise<FastifyReply>;

const ACTIONS: Record<AccountAction, Step> = { 'enrol-totp': enrolTotp, 'remove-totp': removeTotp };

export async function answerAccount(form: Form): Promise<FastifyReply> {
  const { agent, reply, links } = form;
  if (!hasAccountPage(form.site.settings)) {
    return form.show(404, 'message', { heading: 'Not found', message: 'This site has no account page.' });
  }
  const action = accountActionAt(form.request.url);
  const here = form.accountUrl({ action });
  const context = form.context('TOTP');
  context.resume();
  const { session, account: user } = context;
  const firstFactors = session?.types.filter((type) => type !== 'TOTP' && agent.types.has(type)) ?? [];
  if (!session || !user || firstFactors.length === 0) {
    return sendRedirect(reply, links.login({ returnUrl: links.returnUrl(here) }));
  }
  if (accountProblem(user, agent.services.clock())) {
    return refuse(context, reply, { status: 'INACTIVE_ACCOUNT', user: user.name });
  }
  agent.runtime.tokens.noteUse(session);

  const signedIn = { context, session, user, isEnrolled: await agent.runtime.totp.isEnrolled(user.id) };
  if (action && !mayChangeTotp(form, action, signedIn.isEnrolled)) return sendRedirect(reply, form.accountUrl());
  if (action && !agent.services.selfService.factors.isFresh(session)) return askForLogin(form, firstFactors, here);
  // Whatever the site's URLs demand, the password alone shows nothing of a user who has a second factor.
  if (signedIn.isEnrolled && !session.types.includes('TOTP')) return askForCode(form, signedIn);
  if (action) return ACTIONS[action](form, signedIn);
  return form.fields.has('end_session')
    ? endSession(form, signedIn)
    : showOverview(form, signedIn, signedIn.isEnrolled);
}

function askForLogin(form: Form, passed: string[], returnUrl: string): FastifyReply {
  const { links, reply } = form;
  const types = passed.filter((type) => type !== 'CERT');
  if (types.length > 0) {
    return sendRedirect(reply, links.login({ returnUrl: links.returnUrl(returnUrl), types, forceLogin: true }));
  }
  return form.show(200, 'confirm', {
    heading: 'Confirm who you are',
    message: 'To change your second factor, sign in again with your certificate.',
    formAction: links.to('login', { returnUrl, types: passed, forceLogin: true }),
    button: 'Sign in again',
  });
}

async function askForCode(form: Form, { context, session, user }: SignedIn): Promise<FastifyReply> {
  const code = form.fields.get('password');
  if (code) {
    const request = { type: 'TOTP', credentials: code, session };
    const { logins } = form.agent.runtime;
    await limited(context, async () =>
      accept(context, await logins.authenticate(context, { name: user.name }, request)),
    );
    if (context.loggedIn) {
      await keepSession(form, context);
      return sendRedirect(form.reply, form.accountUrl({ action: accountActionAt(form.request.url) }));
    }
    if (!isWrongGuess(context.status)) return refuse(context, form.reply);
  }
  return form.show(code ? 401 : 200, CODE_PAGE, {
    heading: 'Enter your code',
    message: `Your account page needs the code that your authenticator app shows for ${user.name}.`,
    error: code ? WRONG_CODE : undefined,
    user: user.name,
    passwordLabel: CODE_LABEL,
    links: [{ href: form.links.to('logout'), text: 'Sign out' }],
  });
}

async function enrolTotp(form: Form, signedIn: SignedIn): Promise<FastifyReply> {
  const { factors } = form.agent.services.selfService;
  const { context, session, user, isEnrolled } = signedIn;
  // First, since another of the user's sessions may have begun an enrolment of its own meanwhile.
  const enrolment = await factors.beginTotp(session);
  const code = form.fields.get('password');
  const next = code ? await factors.confirmTotp(context, signedIn, code) : undefined;
  if (next) return conclude(form, signedIn, next, isEnrolled ? 'totp-replaced' : 'totp-enrolled');
  return form.show(code ? 401 : 200, CODE_PAGE, {
    ...enrolmentValues(enrolment),
    user: user.name,
    error: code ? WRONG_CODE : undefined,
    links: cancel(form),
  });
}

async function removeTotp(form: Form, signedIn: SignedIn): Promise<FastifyReply> {
  // A code from the step before, sent twice, must not pass for the answer to this question.
  if (form.request.method === 'POST' && !form.fields.has('password')) {
    const next = await form.agent.services.selfService.factors.removeTotp(signedIn.context, signedIn);
    return conclude(form, signedIn, next, 'totp-removed');
  }
  return form.show(200, 'confirm', {
    heading: 'Remove your authenticator?',
    message:
      'Its codes will stop working, and you will be signed out everywhere else. ' +
      'A page that needs a second factor will ask you to set up a new one.',
    button: 'Remove',
    links: cancel(form),
  });
}

async function endSession(form: Form, { context, user }: SignedIn): Promise<FastifyReply> {
  const actor = { name: user.name, door: context.door, address: context.address };
  try {
    await form.agent.runtime.sessions.end(actor, form.fields.get('end_session') ?? '', user.id);
  } catch (error) {
    // It has ended since the page was shown.
    if (!(error instanceof GatehouseError && error.code === 'OBJ_NOT_FOUND')) throw error;
  }
  return sendRedirect(form.reply, form.accountUrl({ notice: 'session-ended' }));
}

const cancel = (form: Form) => [{ href: form.accountUrl(), text: 'Cancel' }];

async function conclude(form: Form, { context, user }: SignedIn, next: Session, notice: Notice): Promise<FastifyReply> {
  context.enter(next, user);
  // The session that it follows has ended already, and that was no logout.
  context.token = undefined;
  await keepSession(form, context);
  return sendRedirect(form.reply, form.accountUrl({ notice }));
}

function keepSession(form: Form, context: RequestContext): Promise<void> {
  sealCookie(context);
  return form.setCookie(context);
}
