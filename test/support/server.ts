import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer } from '../../src/server.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { createLog } from '../../src/system/log.js';
import { databaseInPlaceOfSqlite } from './postgres.js';
import { STORES } from './programs.js';

export const ADMIN_PASSWORD = 'correct horse battery';

export const scratchDirectory = () => mkdtempSync(join(tmpdir(), 'gatehouse-'));

/** Talks to `/graphql` with one credential, or none. */
export function graphqlClient(url, token?) {
  const send = async (query, variables?) => {
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    return JSON.parse(await response.text());
  };
  return {
    token,
    /** The whole answer. */
    send,
    /** The data of an answer that must have no errors. */
    async run(query, variables?) {
      const { data, errors } = await send(query, variables);
      if (errors) throw new Error(`${errors[0].extensions?.code}: ${errors[0].message}\nin ${query}`);
      return data;
    },
    /** The first error as `{ code, rc, message }`, or undefined. */
    async error(query, variables?) {
      const { errors } = await send(query, variables);
      return errors && { ...errors[0].extensions, message: errors[0].message };
    },
  };
}

const LOGIN = `mutation ($name: String!, $password: String!, $role: String) {
  login(name: $name, password: $password, role: $role) { token }
}`;

export async function logIn(url, name = 'admin', password = ADMIN_PASSWORD, role?) {
  const { login } = await graphqlClient(url).run(LOGIN, { name, password, role });
  return graphqlClient(url, login.token);
}

/** A real server in this process, on a free port and a store of its own unless `settings` names one. */
export async function startGatehouse(settings = {}, { clockOffset = 0 } = {}) {
  const scratch = mkdtempSync(join(STORES, 'gatehouse-'));
  const statements = [];
  const logLines = [];
  let uptimeOffset = 0;
  const parsed = settingsSchema.parse({
    data: scratch,
    database: settings.database ?? (await databaseInPlaceOfSqlite(settings.data ?? scratch)),
    port: 0,
    ...settings,
    admin: { password: ADMIN_PASSWORD, ...settings.admin },
  });
  const server = await startServer(parsed, {
    log: createLog(parsed.logLevel, { write: (line) => logLines.push(line) }),
    clock: () => Date.now() + clockOffset,
    uptime: () => performance.now() + uptimeOffset,
    loadSoapOnFirstUse: true,
    onStatement: (sql) => statements.push(sql),
  });
  return {
    ...server,
    data: parsed.data,
    logLines,
    anonymous: graphqlClient(server.url),
    /** A client that is logged in as the superuser. Over TLS, a test makes its own. */
    admin: server.url.startsWith('http:') ? await logIn(server.url) : undefined,
    logIn: (name?, password?, role?) => logIn(server.url, name, password, role),
    /** Lets time pass on the server. */
    advance(ms) {
      clockOffset += ms;
      uptimeOffset += ms;
    },
    /** Sets the server's system clock forward or back, though no time has passed. */
    jump: (ms) => void (clockOffset += ms),
    /** The SQL that the server ran meanwhile. */
    async statementsOf(work) {
      const start = statements.length;
      await work();
      return statements.slice(start);
    },
    async close() {
      await server.close();
      rmSync(scratch, { recursive: true, force: true });
    },
  };
}
