import type { FastifyError, FastifyInstance, FastifyReply } from 'fastify';
import { refuse, sendPage } from '../answers.js';
import type { Gate } from '../gate.js';
import { LOGIN_PATH, LOGOUT_PATH, PASSWORD_PATH } from '../links.js';
import { fail } from '../pipeline/pipeline.js';
import { Visit } from '../pipeline/visit.js';
import { Form } from './form.js';
import { showLogin, submitLogin } from './login.js';
import { showLogout, submitLogout } from './logout.js';
import { showPassword, submitPassword } from './password.js';

type Page = (form: Form) => FastifyReply | Promise<FastifyReply>;

const FORM_BYTES = 64 * 1024;
const FORM_TYPE = 'application/x-www-form-urlencoded';

const PAGES: [path: string, show: Page, submit: Page][] = [
  [LOGIN_PATH, showLogin, submitLogin],
  [PASSWORD_PATH, showPassword, submitPassword],
  [LOGOUT_PATH, showLogout, submitLogout],
];

export function formRoutes(app: FastifyInstance, gate: Gate): void {
  const bodyLimit = Math.min(FORM_BYTES, gate.services.limits.bodyBytes);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(FORM_TYPE, { parseAs: 'string', bodyLimit }, (_request, body, done) => {
    done(null, new URLSearchParams(body as string));
  });

  app.setErrorHandler((error: FastifyError, request, reply) => {
    const site = gate.siteOfPage(request);
    const { statusCode = 500 } = error;
    if (statusCode < 500) {
      const message =
        statusCode === 413 ? `A form may hold ${bodyLimit} bytes.` : `A form must be sent as ${FORM_TYPE}.`;
      return sendPage(reply, site, statusCode, 'message', { heading: 'Form not accepted', message });
    }
    const visit = new Visit(gate, site, request, site.name, request.url, request.method);
    fail(visit, error);
    return refuse(visit, reply);
  });

  for (const [path, show, submit] of PAGES) {
    app.get(path, (request, reply) => show(new Form(gate, request, reply)));
    app.post(path, (request, reply) =>
      (gate.ownHosts.isForeign(request) ? refuseForeign : submit)(new Form(gate, request, reply)),
    );
  }
}

function refuseForeign(form: Form): FastifyReply {
  return form.show(403, 'message', {
    heading: 'Form not accepted',
    message: 'This form was sent from another site.',
    links: [{ href: LOGIN_PATH, text: 'Sign in here' }],
  });
}
