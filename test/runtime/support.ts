import { request } from 'node:https';
import { sql } from 'kysely';
import { apiOf, named } from '../support/fields.js';
import { graphqlClient, startGatehouse } from '../support/server.js';

export const PASSWORD = 'plum tree 41';
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

export const page = (uri) => ({ url: { webServer: 'www', uri } });
export const STAFF_PAGE = page('/staff/news');

const ORGANISATION = {
  version: 1,
  properties: [
    { name: 'department', type: 'STRING', exportable: true },
    { name: 'hired', type: 'DATE', exportable: true },
    { name: 'salary', type: 'INTEGER' },
  ],
  groups: [{ name: 'Staff' }],
  webServers: [{ name: 'www' }, { name: 'wiki', mode: 'ACTIVE' }],
  applications: [
    {
      name: 'Intranet',
      allow: { groups: ['Staff'] },
      urls: [
        { webServer: 'www', uri: '/staff/*' },
        { webServer: 'www', uri: '/board/*', deny: { groups: ['Staff'] } },
        { webServer: 'www', uri: '/welcome', anonymous: true },
      ],
      functions: [{ name: 'post' }, { name: 'purge', deny: { groups: ['Staff'] } }],
    },
  ],
};

const REFUSING_WRITES = {
  sqlite: (table) => [
    `create trigger "full" before insert on "${table}" begin select raise(abort, 'full'); end`,
    'drop trigger "full"',
  ],
  postgres: (table) => [
    `alter table "${table}" add constraint "full" check (false) not valid`,
    `alter table "${table}" drop constraint "full"`,
  ],
};

let users = 0;

/** A small organisation on one or more nodes of one store. `app` and `apps` call as an ordinary runtime client. */
export async function startSite(settings = {}, count = 1) {
  const nodes = [];
  while (nodes.length < count) nodes.push(await startGatehouse({ ...settings, admin: { idleMinutes: 10_000 } }));
  const [server] = nodes;
  await server.services.transfer.load(ORGANISATION);
  const root = apiOf(server.admin);
  const keyOf = async (input) => (await root.createRuntimeClient({ input }, 'key')).key;
  const key = await keyOf({ name: 'app' });
  const mintKey = await keyOf({ name: 'minter', scopes: ['mint'] });
  const apps = nodes.map(({ url }) => apiOf(graphqlClient(url, key)));
  const [app] = apps;

  const site = {
    ...{ server, nodes, root, app, apps },
    minter: apiOf(graphqlClient(server.url, mintKey)),
    anonymous: apiOf(server.anonymous),
    /** Makes a member of Staff with a name of its own, and gives `{ name }`. */
    async newUser(input = {}) {
      const user = { name: `user${++users}`, password: PASSWORD, groups: [named('Staff')], ...input };
      await site.root.createUser({ input: user });
      return named(user.name);
    },
    /** The return code of a login. */
    logIn: async (user, credentials = PASSWORD, { via = app, ...more } = {}) =>
      (await via.authenticate({ user, credentials, ...more }, 'returnCode')).returnCode,
    tokenOf: async (user, more = {}) =>
      (await app.authenticate({ user, credentials: PASSWORD, ...more }, 'token')).token,
    /** The return code of a check. */
    decide: async (user, resource = STAFF_PAGE, { via = app, ...more } = {}) =>
      (await via.authorize({ user, resource, ...more }, 'returnCode')).returnCode,
    /** The actions that the audit log has on a user. */
    async auditOf(user) {
      const log = await site.root.auditLog({ where: { object: user } }, 'byRange(start: 0, end: 99) { action }');
      return log.byRange.map(({ action }) => action);
    },
    logged: (message) => server.logLines.map((line) => JSON.parse(line)).filter(({ msg }) => msg.startsWith(message)),
    advance: (ms) => nodes.forEach((node) => node.advance(ms)),
    /** Waits until every node has seen what was written. */
    settle: () => Promise.all(nodes.map(({ services }) => services.store.feed.catchUp())),
    /** Does now what the nodes' timers would do within seconds. */
    async runMaintenance() {
      for (const { services } of nodes) {
        // The first may only join a run that was under way.
        await services.runtime.runMaintenance();
        await services.runtime.runMaintenance();
      }
      await site.settle();
    },
    /** Runs `work` while a table can be read but not written, as on a full disk. */
    async whileUnwritable(table, work) {
      const { db, dialect } = server.services.store;
      const [refuse, allow] = REFUSING_WRITES[dialect.name](table);
      await sql.raw(refuse).execute(db);
      return work().finally(() => sql.raw(allow).execute(db));
    },
    close: () => Promise.all(nodes.map((node) => node.close())),
  };
  await site.settle();
  return site;
}

/** The GraphQL API over TLS. `options` are those of `https.request`: `ca`, and a client's `cert` and `key`. */
export function apiOverTls(url, { bearer, ...options }) {
  const headers = { 'content-type': 'application/json', ...(bearer && { authorization: `Bearer ${bearer}` }) };
  const send = (query, variables) =>
    new Promise((resolve, reject) => {
      request(`${url}/graphql`, { method: 'POST', headers, agent: false, ...options }, (response) =>
        response.toArray().then((parts) => resolve(JSON.parse(Buffer.concat(parts).toString())), reject),
      )
        .on('error', reject)
        .end(JSON.stringify({ query, variables }));
    });
  return apiOf({ send });
}

export const tally = (codes) => codes.reduce((counts, code) => ({ ...counts, [code]: (counts[code] ?? 0) + 1 }), {});
export const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));
