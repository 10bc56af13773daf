import type { FastifyReply } from 'fastify';
import { GatehouseError } from '../../model/errors.js';
import { refuse, sendRedirect } from '../answers.js';
import { accept, isWrongGuess, limited, userNameOf } from '../pipeline/authentication.js';
import { passwordOf } from '../pipeline/credentials.js';
import { runPipeline } from '../pipeline/pipeline.js';
import type { Form } from './form.js';

const heading = 'Change your password';
const INCOMPLETE = 'Fill in every field.';

/** These come only once the current password, or a one-time link, has proved right. */
const REASONS_TO_SHOW = ['ILLEGAL_PASSWORD', 'OPERATION_NOT_APPLICABLE', 'BAD_ARGS'];

/** Throws any error that is not for the user's eyes. */
export function reasonToShow(error: unknown): string {
  if (error instanceof GatehouseError && REASONS_TO_SHOW.includes(error.code)) return `${error.message}.`;
  throw error;
}

export function chosenPasswordProblem({ fields }: Form): string | undefined {
  const chosen = fields.get('new_password');
  if (!chosen) return INCOMPLETE;
  return (fields.get('confirm_password') ?? chosen) === chosen ? undefined : 'The two new passwords differ.';
}

export function showPassword(form: Form): FastifyReply {
  const context = form.context('BASIC');
  context.resume();
  return form.show(200, 'password', { heading, user: context.user, error: form.givenError });
}

/** In answer to a login. */
export function showExpiredPassword(form: Form): FastifyReply {
  const message = 'Your password has expired. Choose a new one to continue.';
  return form.show(403, 'password', { heading, message, user: form.fields.get('user') ?? '' });
}

export async function submitPassword(form: Form): Promise<FastifyReply> {
  const { fields, agent, reply } = form;
  const context = form.context('BASIC');
  const { user, password } = passwordOf(context);
  const chosen = fields.get('new_password') ?? '';
  const again = (code: number, error: string) => form.show(code, 'password', { heading, user, error });
  if (!user || !password) return again(400, INCOMPLETE);
  const problem = chosenPasswordProblem(form);
  if (problem !== undefined) return again(400, problem);

  context.resume();
  try {
    await limited(context, async () =>
      accept(
        context,
        await agent.runtime.logins.changePassword(context, await userNameOf(context, user), password, chosen),
      ),
    );
  } catch (error) {
    return again(400, reasonToShow(error));
  }
  if (isWrongGuess(context.status)) return again(401, 'The user name or current password is not correct.');
  if (!context.loggedIn) return refuse(context, reply);

  // The change has ended the user's sessions. The new one is a login, under the same types and extensions as any.
  if (agent.types.has('BASIC')) {
    await runPipeline(context, 'preAuthentication');
    if (!context.isAllowed) return refuse(context, reply);
    await form.setCookie(context);
  }
  if (form.returnUrl !== undefined) return sendRedirect(reply, form.returnUrl);
  return form.show(200, 'message', {
    heading: 'Password changed',
    message: 'You have been signed out everywhere else.',
    links: [{ href: form.homeUrl, text: 'Continue' }],
  });
}
