import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { connectionOf } from '../../http/caller.js';
import { refuse, sendPage } from '../answers.js';
import type { CurrentAgent } from '../configured-agent.js';
import { PAGE_NAMES, pageAt, pagePath, subpageAt, type PageName, type SubpageName } from '../page-paths.js';
import { fail } from '../pipeline/pipeline.js';
import { RequestContext } from '../pipeline/request-context.js';
import { answerAccount } from './account.js';
import { readFields } from './fields.js';
import { showForgot, submitForgot } from './forgot.js';
import { Form } from './form.js';
import { showLogin, submitLogin } from './login.js';
import { showLogout, submitLogout } from './logout.js';
import { showLink, submitLink } from './one-time-link.js';
import { showPassword, submitPassword } from './password.js';

type Page = (form: Form) => FastifyReply | Promise<FastifyReply>;

const FORM_BYTES = 64 * 1024;
const FORM_TYPE = 'application/x-www-form-urlencoded';

const PAGES: Record<PageName | SubpageName, { show: Page; submit: Page }> = {
  login: { show: showLogin, submit: submitLogin },
  password: { show: showPassword, submit: submitPassword },
  logout: { show: showLogout, submit: submitLogout },
  account: { show: answerAccount, submit: answerAccount },
  forgot: { show: showForgot, submit: submitForgot },
  link: { show: showLink, submit: submitLink },
};

export function formRoutes(app: FastifyInstance, current: CurrentAgent): void {
  const bodyLimit = Math.min(FORM_BYTES, current.agent.services.limits.bodyBytes);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(FORM_TYPE, { parseAs: 'buffer', bodyLimit }, (_request, body, done) => {
    done(null, readFields(body as Buffer));
  });

  app.setErrorHandler((error: FastifyError, request, reply) => {
    const { agent } = current;
    const site = agent.siteOfPage(request);
    const { statusCode = 500 } = error;
    if (statusCode < 500) {
      const message =
        statusCode === 413 ? `A form may hold ${bodyLimit} bytes.` : `A form must be sent as ${FORM_TYPE}.`;
      return sendPage(reply, site, statusCode, 'message', { heading: 'Form not accepted', message });
    }
    const context = new RequestContext(agent, site, request, site.name, request.url, request.method);
    fail(context, error);
    return refuse(context, reply);
  });

  // The token is in the address. Under no-referrer, browsers would hide the origin of the page's own form.
  app.addHook('onSend', (request, reply, _payload, done) => {
    if (subpageAt(request.url) === 'link') reply.header('referrer-policy', 'strict-origin');
    done();
  });

  const answer = (page: PageName, request: FastifyRequest, reply: FastifyReply) => {
    const name = subpageAt(request.url) ?? page;
    const form = new Form(current.agent, request, reply);
    if (request.method !== 'POST') return PAGES[name].show(form);
    return form.agent.ownHosts.isForeign(request) ? refuseForeign(form, name) : PAGES[name].submit(form);
  };
  const method = ['GET', 'POST'];
  for (const name of PAGE_NAMES) {
    app.route({ method, url: pagePath(name), handler: (request, reply) => answer(name, request, reply) });
  }
  // A reload may change the prefixes, and Fastify's routes are fixed.
  app.route({
    method,
    url: '/*',
    onRequest: ({ url }, reply, done) => {
      const page = pageAt(url);
      if (page && current.agent.pagePrefixes.has(page.prefix)) done();
      else reply.callNotFound();
    },
    handler: (request, reply) => answer(pageAt(request.url)?.name ?? 'login', request, reply),
  });
}

function refuseForeign(form: Form, name: string): FastifyReply {
  form.agent.runtime.refusals.crossSiteForm(connectionOf(form.request, 'agent'), name);
  return form.show(403, 'message', {
    heading: 'Form not accepted',
    message: 'This form was sent from another site.',
    links: [{ href: form.links.path('login'), text: 'Sign in here' }],
  });
}
