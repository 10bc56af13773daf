import { TOTP } from 'otpauth';
import { clientOf, startOrganisation } from '../agent/site.js';
import { apiOf, named } from '../support/fields.js';

export const MINUTE = 60_000;
export const BASE_URL = 'https://login.example.test';
export const CHOSEN = 'a newly chosen password';

export const headingOf = ({ text }) => /<h1>([^<]*)/.exec(text)?.[1];
export const alertOf = ({ text }) => /role="alert">([^<]*)/.exec(text)?.[1];
export const secretOf = ({ text }) => /<code>([^<]*)/.exec(text)?.[1].replaceAll(' ', '');
export const pathOf = (url) => url.replace(/^https?:\/\/[^/]+/, '');

/** The address of the link with this text or label. */
export function hrefOf({ text }, words) {
  const link = [...text.matchAll(/<a\s+href="([^"]*)"([^>]*>[^<]*)/g)].find((match) => match[2].includes(words));
  return link?.[1].replaceAll('&amp;', '&');
}

let users = 0;

export async function startSelfService(settings = {}) {
  const gatehouse = await startOrganisation({
    selfService: { baseUrl: BASE_URL },
    admin: { idleMinutes: 100_000 },
    limits: { failedLoginsPerMinute: 1000 },
    ...settings,
  });
  const [root, agent] = [apiOf(gatehouse.admin), clientOf(gatehouse.agentUrl)];
  return {
    ...gatehouse,
    root,
    agent,
    /** The name of a new member of Staff, who has a password and an email address. */
    async newUser(more = {}) {
      const name = more.name ?? `user${++users}`;
      const input = { name, password: `${name} has a password`, email: `${name}@example.test`, ...more };
      await root.createUser({ input: { ...input, groups: [named('Staff')] } });
      return name;
    },
    /** The path and query of a new link. */
    linkFor: async (name, more = {}, api = root) =>
      pathOf((await api.createOneTimeLink({ user: named(name), ...more }, 'url')).url),
    choose: (link, password = CHOSEN) =>
      agent.send(link, { form: { new_password: password, confirm_password: password } }),
    loginCode: async (name, credentials) =>
      (await root.authenticate({ user: named(name), credentials }, 'returnCode')).returnCode,
    /** The code of now, or of some steps later. */
    codeOf: (secret, steps = 0) =>
      new TOTP({ secret }).generate({ timestamp: gatehouse.services.clock() + steps * 30_000 }),
    isLive: async (cookie) => (await agent.check('/', { cookie })).status === 200,
    async auditOf(name) {
      const records = await gatehouse.services.store.db.selectFrom('auditRecords').selectAll().orderBy('id').execute();
      return records.filter(({ objectName }) => objectName === name);
    },
  };
}
