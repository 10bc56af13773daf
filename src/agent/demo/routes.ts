import { readFileSync } from 'node:fs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { refuse, sendPage } from '../answers.js';
import { check, uriOf } from '../checks.js';
import type { CurrentAgent, ConfiguredAgent } from '../configured-agent.js';
import { RequestContext } from '../pipeline/request-context.js';

export const DEMO_HOME = '/demo/';
const WEB_SERVER = 'demo';

const SECTIONS = [
  { folder: 'staff', name: 'Staff news', admits: 'ana, bo, chidi', text: 'The bicycle shed has a new roof.' },
  { folder: 'payroll', name: 'Payroll', admits: 'ana', text: 'Salaries go out on the 25th.' },
  { folder: 'designs', name: 'Designs', admits: 'bo', text: 'The new rain gauge tips at 0.1 mm.' },
  { folder: 'workshop', name: 'Workshop', admits: 'bo', text: 'The lathe is free on Thursday.' },
];
const FRONT_PAGE = { name: 'Larkfield Instruments', text: 'Anyone may see this page. The others are protected.' };

export function addDemoPage(agent: ConfiguredAgent): void {
  agent.site(WEB_SERVER).pages.add('demo', readFileSync(new URL('page.html', import.meta.url), 'utf8'));
}

/** The sample organisation's intranet, behind the same pipeline as any other site. */
export function demoRoutes(app: FastifyInstance, current: CurrentAgent): void {
  const show = (context: RequestContext, reply: FastifyReply) => {
    const { name, text } = SECTIONS.find(({ folder }) => folder === context.finding?.segments?.[1]) ?? FRONT_PAGE;
    if (context.setCookie !== undefined) reply.header('set-cookie', context.setCookie);
    const department = context.properties.department?.join(' and ') ?? 'no department';
    sendPage(reply, context.site, 200, 'demo', {
      heading: name,
      message: text,
      user: context.user,
      department,
      sections: SECTIONS,
    });
  };
  app.get('/demo', (_request, reply) => reply.redirect(DEMO_HOME));
  app.get(`${DEMO_HOME}*`, (request, reply) => {
    const { agent } = current;
    check(
      new RequestContext(agent, agent.site(WEB_SERVER), request, WEB_SERVER, uriOf(request.url), request.method),
      reply,
      show,
      refuse,
    );
  });
}
