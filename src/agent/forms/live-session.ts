// The login page for a user who is signed in already, as in a second tab or after Back.
import type { FastifyReply } from 'fastify';
import { cleanPath } from '../../policy/paths.js';
import { sendRedirect } from '../answers.js';
import { hostOf, hostOfUrl } from '../hosts.js';
import { pageAt } from '../page-paths.js';
import { sealCookie } from '../pipeline/phases.js';
import type { RequestContext } from '../pipeline/request-context.js';
import type { Requirement } from '../requirements.js';
import type { Form } from './form.js';

/** What the page to return to demands, for a link that names no type. ingress-nginx makes such links. */
export function requirementOfReturnUrl({ agent, site, webServer, returnUrl }: Form): Requirement {
  const { caseSensitive = false } = agent.services.policy.index.webServerByName(webServer ?? '') ?? {};
  const path = returnUrl?.replace(/^https?:\/\/[^/]*|#.*/g, '') ?? '';
  const { segments } = cleanPath(path, caseSensitive, site.settings.allowEncodedSemicolon);
  return segments ? site.requirements.of(segments, caseSensitive) : site.requirements.general;
}

/** False where the browser would come straight back, since the page to return to does not get this cookie. */
export function mayGoOn({ agent, request, returnUrl, homeUrl, isForced }: Form): boolean {
  const target = returnUrl ?? homeUrl;
  if (isForced || pageAt(target)?.name === 'login') return false;
  if (!URL.canParse(target)) return true;
  const url = new URL(target);
  if (request.protocol === 'https' && url.protocol === 'http:') return false;
  return agent.cookie.isShared(hostOf(request.host, false).name, hostOfUrl(url).name);
}

export async function goOn(form: Form, context: RequestContext): Promise<FastifyReply> {
  const target = form.returnUrl ?? form.homeUrl;
  // The browser's cookie may be for this host alone, from before cookie.domain was set.
  if (!target.startsWith('/')) sealCookie(context);
  await form.setCookie(context);
  if (form.parameter('CTLostForm') === undefined) return sendRedirect(form.reply, target);
  return form.show(200, 'message', {
    heading: 'Your form was not saved',
    message: 'It arrived without your session. You are signed in now, so please send it again.',
    links: [{ href: target, text: 'Continue' }],
  });
}
