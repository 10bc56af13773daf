import type { FastifyReply } from 'fastify';
import { connectionOf } from '../../http/caller.js';
import type { Form } from './form.js';

const heading = 'Forgot your password?';
const message = 'We will email you a link with which you can choose a new one.';

const backToLogin = ({ links, returnUrl }: Form) => [{ href: links.login({ returnUrl }), text: 'Back to sign in' }];

export function showForgot(form: Form): FastifyReply {
  const links = backToLogin(form);
  if (form.agent.services.selfService.resets) return form.show(200, 'forgot', { heading, message, links });
  return form.show(404, 'message', { heading, message: 'Your administrator can help you to a new one.', links });
}

export async function submitForgot(form: Form): Promise<FastifyReply> {
  const { resets } = form.agent.services.selfService;
  if (!resets) return showForgot(form);
  const links = backToLogin(form);
  const typed = form.fields.get('user')?.trim();
  if (!typed) return form.show(400, 'forgot', { heading, links, error: 'Enter your user name or email address.' });
  await resets.request(connectionOf(form.request, 'agent'), typed, form.site.settings.title);
  return form.show(200, 'message', {
    heading: 'Check your email',
    message:
      'If that account has an email address and its password can be reset here, a link is on its way. ' +
      'If none arrives in a few minutes, look in your spam folder, or ask your administrator.',
    links,
  });
}
