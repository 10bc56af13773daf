// The pages behind a one-time link. Only a POST changes anything, since mail scanners open links too.
import { randomUUID } from 'node:crypto';
import type { FastifyReply } from 'fastify';
import { connectionOf } from '../../http/caller.js';
import type { RequestOrigin } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import { hasAccountPage } from '../page-paths.js';
import { CODE_PAGE, enrolmentValues, WRONG_CODE } from './enrolment.js';
import type { Form } from './form.js';
import { chosenPasswordProblem, reasonToShow } from './password.js';

const tokenOf = ({ query }: Form) => query.get('token') ?? '';
const linksOf = ({ agent }: Form) => agent.services.selfService.links;
const originOf = ({ request }: Form): RequestOrigin => connectionOf(request, 'agent');

export async function showLink(form: Form): Promise<FastifyReply> {
  const open = await linksOf(form).open(tokenOf(form));
  if (!open) return showDead(form);
  if (open.link.purpose === 'PASSWORD') return askForPassword(form, open.user, 200);
  return form.show(200, 'confirm', {
    heading: 'Set up your authenticator',
    message: `This sets up an authenticator app for ${open.user.name}, in place of any earlier one. Have your phone ready.`,
    button: 'Continue',
  });
}

export async function submitLink(form: Form): Promise<FastifyReply> {
  const open = await linksOf(form).open(tokenOf(form));
  if (!open) return showDead(form);
  return open.link.purpose === 'PASSWORD' ? choosePassword(form, open.user) : enrol(form, open.user);
}

function askForPassword(form: Form, user: User, code: number, error?: string): FastifyReply {
  return form.show(code, 'reset', { heading: 'Choose a new password', user: user.name, error });
}

async function choosePassword(form: Form, user: User): Promise<FastifyReply> {
  const problem = chosenPasswordProblem(form);
  if (problem !== undefined) return askForPassword(form, user, 400, problem);
  const from = originOf(form);
  const attempt = () => linksOf(form).setPassword(from, tokenOf(form), form.fields.get('new_password') ?? '');
  try {
    // A refusal by the history tells of an earlier password, so it counts as a guess.
    if (!(await form.agent.services.loginLimiter.byNetwork(from, attempt, (changed) => !changed)))
      return showDead(form);
  } catch (error) {
    return askForPassword(form, user, 400, reasonToShow(error));
  }
  return showDone(form, 'Your password is set');
}

async function enrol(form: Form, user: User): Promise<FastifyReply> {
  const [links, from, token] = [linksOf(form), originOf(form), tokenOf(form)];
  const begun = form.fields.get('state');
  if (begun && (await links.confirmEnrolment(from, token, begun, form.fields.get('password') ?? ''))) {
    return showDone(form, 'Your authenticator is set up');
  }
  const state = begun || randomUUID();
  const enrolment = await links.beginEnrolment(from, token, state);
  if (!enrolment) return showDead(form);
  const values = { ...enrolmentValues(enrolment), user: user.name, state };
  return begun ? form.show(401, CODE_PAGE, { ...values, error: WRONG_CODE }) : form.show(200, CODE_PAGE, values);
}

/** A link begins no session: the login that follows demands all that it usually does. */
function showDone(form: Form, heading: string): FastifyReply {
  const { links, site } = form;
  const hasHome = site.settings.homeUrl !== undefined || !hasAccountPage(site.settings);
  const returnUrl = hasHome ? undefined : links.returnUrl(form.accountUrl());
  return form.show(200, 'message', {
    heading,
    message: 'You have been signed out everywhere.',
    links: [{ href: links.login({ returnUrl }), text: 'Sign in' }],
  });
}

function showDead(form: Form): FastifyReply {
  const { links, agent } = form;
  const another = { href: links.to('password', { page: 'forgot' }), text: 'Forgot your password?' };
  return form.show(410, 'message', {
    heading: 'This link does not work',
    message: 'It has expired, been used or been replaced, or it was not copied whole. Please ask for a new one.',
    links: [{ href: links.login(), text: 'Sign in' }, ...(agent.services.selfService.resets ? [another] : [])],
  });
}
