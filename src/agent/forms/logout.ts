import type { FastifyReply } from 'fastify';
import { connectionOf } from '../../http/caller.js';
import { sendRedirect } from '../answers.js';
import type { Form } from './form.js';

/** A plain link logs out, as sites expect. One on a foreign page, or one that is only fetched ahead, asks first. */
export function showLogout(form: Form): FastifyReply | Promise<FastifyReply> {
  const { method, headers } = form.request;
  const isAhead = method === 'HEAD' || 'sec-purpose' in headers || 'purpose' in headers;
  if (!isAhead && !form.agent.ownHosts.isForeign(form.request)) return submitLogout(form);
  return form.show(200, 'logout', { heading: 'Sign out?', message: 'This ends your session on all our sites.' });
}

export async function submitLogout(form: Form): Promise<FastifyReply> {
  const { agent, request, reply, site } = form;
  // First, so that the browser forgets the session even if the store is down.
  reply.header('set-cookie', agent.cookie.clear(request));
  // Back shows a stored page without revalidating it. Browsers heed this under TLS only.
  reply.header('clear-site-data', '"cache"');
  const from = connectionOf(request, 'agent');
  for (const token of agent.cookie.read(request.headers.cookie).tokens) await agent.runtime.tokens.revoke(from, token);
  if (form.returnUrl !== undefined) return sendRedirect(reply, form.returnUrl);
  return form.show(200, 'message', {
    heading: 'You are signed out',
    message: site.settings.forms
      ? 'Your session has ended on all our sites.'
      : 'Close your browser too, so that it forgets your password.',
    links: [{ href: form.links.login(), text: 'Sign in again' }],
  });
}
