// The second promise: what a release stored opens whole.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { URI } from 'otpauth';
import { SYSTEM } from '../../src/model/caller.js';
import { startServer } from '../../src/server.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { withDialect } from '../../src/store/location.js';
import { migrate, readFormat, STORE_FORMAT } from '../../src/store/migrations/migrate.js';
import { createLog } from '../../src/system/log.js';
import { fileOf } from '../../src/transfer/read/files.js';
import { addUser, userNames } from '../operations/support.js';
import { restoreTo } from '../support/backups.js';
import { apiOf } from '../support/fields.js';
import { describeOnBothDatabases, queryPostgres } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { graphqlClient, logIn, startGatehouse } from '../support/server.js';
import { bytesOf, FIXTURES, jsonOf, RELEASES, replay, rowsOf, textOf } from './fixtures.js';
import { PASSWORD } from './organisation.js';

/** These describe running processes, so a backup leaves them out. */
const TRANSIENT = ['state', 'changes', 'leases', 'nodes'];

/** A server whose clock goes on from the time at which the fixture was made, so that its tokens are still valid. */
async function withServer(location, { madeAt }, work) {
  const offset = madeAt - Date.now();
  const settings = settingsSchema.parse({ ...location, port: 0 });
  const server = await startServer(settings, { log: createLog('silent'), clock: () => Date.now() + offset });
  return work(server).finally(() => server.close());
}

function expectRowsKept(now, released, but) {
  const sorted = (rows, columns) => rows.map((row) => JSON.stringify(columns.map((column) => row[column]))).sort();
  for (const [table, rows] of Object.entries(released).filter(([name]) => !but.includes(name))) {
    const columns = Object.keys(rows[0]);
    expect([table, sorted(now[table], columns)]).toEqual([table, sorted(rows, columns)]);
  }
}

/** A site that keeps its exports under version control should see only the keys that are new. */
function expectKeysInOrder(now, released) {
  if (released === null || typeof released !== 'object') return;
  expect(Object.keys(now).filter((key) => key in released)).toEqual(Object.keys(released));
  for (const key of Object.keys(released)) expectKeysInOrder(now[key], released[key]);
}

/** The same answers, byte for byte, since a SOAP client with the release's WSDL may refuse an element that is new. */
async function expectWorksAsBefore({ url, services }, { answers, secrets }) {
  for (const { request, ...answer } of answers) {
    expect({ request: request.body, ...(await replay(url, request)) }).toEqual({ request: request.body, ...answer });
  }
  const code = URI.parse(secrets.totpUri).generate({ timestamp: services.clock() + 30_000 });
  const app = graphqlClient(url, secrets.clientKey);
  const { first } = await app.run(
    'mutation { first: authenticate(user: { name: "chidi" }, credentials: "chidi-demo-password") { token } }',
  );
  const logins = await app.run(`mutation {
    argon2: authenticate(user: { name: "Zoë" }, credentials: "another ${PASSWORD}") { returnCode }
    salted: authenticate(user: { name: "salted" }, credentials: "${PASSWORD}") { returnCode }
    totp: authenticate(user: { token: "${first.token}" }, type: "TOTP", credentials: "${code}") { returnCode }
  }`);
  expect(Object.values(logins).map(({ returnCode }) => returnCode)).toEqual(Array(3).fill('VALID_USER'));
  const admin = await logIn(url);
  const reused = await admin.error(`mutation { setPassword(user: { name: "Zoë" }, password: "${PASSWORD}") { id } }`);
  expect(reused.code).toBe('ILLEGAL_PASSWORD');
  await addUser(admin, 'newcomer');
}

async function schemaOf(location) {
  if (location.data) {
    const read = ({ db }) => db.selectFrom('sqlite_schema').select('sql').orderBy('name').execute();
    return withDialect(location, read);
  }
  return queryPostgres(
    location.database,
    `select concat_ws(' ', table_name, column_name, data_type, is_nullable, collation_name) as line
       from information_schema.columns where table_schema = 'public'
     union select indexdef from pg_indexes where schemaname = 'public'
     union select conname || pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace
     order by 1`,
  );
}

describeOnBothDatabases('what a release stored', (freshStore, database) => {
  describe.each(RELEASES)('%s', (release) => {
    const own = database.toLowerCase();
    const factsOf = (origin) => jsonOf(release, `${origin}.json.gz`);

    async function releasedStore() {
      const location = await freshStore();
      if (location.data) writeFileSync(join(location.data, 'gatehouse.db'), bytesOf(release, 'gatehouse.db.gz'));
      else await queryPostgres(location.database, textOf(release, 'postgresql.sql.gz'));
      return location;
    }

    test('has the tables that its migrations still make', async () => {
      const [released, made] = [await releasedStore(), await freshStore()];
      const format = await withDialect(released, readFormat);
      await withDialect(made, (dialect) => migrate(dialect, format));
      expect(await schemaOf(made)).toEqual(await schemaOf(released));
    });

    test("keeps every row when it is migrated, and ends with a new store's tables", async () => {
      const [location, fresh] = [await releasedStore(), await freshStore()];
      const released = await rowsOf(location);
      for (const each of [location, fresh]) await withDialect(each, (dialect) => migrate(dialect));
      expectRowsKept(await rowsOf(location), released, ['state']);
      expect(await withDialect(location, readFormat)).toBe(STORE_FORMAT);
      expect(await schemaOf(location)).toEqual(await schemaOf(fresh));
    });

    test('is served as it was, with its sessions, keys and passwords', async () => {
      const facts = factsOf(own);
      await withServer(await releasedStore(), facts, (server) => expectWorksAsBefore(server, facts));
    });

    test('lists a session from before the upgrade once it is used, and ends it', async () => {
      const facts = factsOf(own);
      const { adminToken, userToken } = facts.secrets;
      await withServer(await releasedStore(), facts, async ({ url }) => {
        const root = apiOf(graphqlClient(url, adminToken));
        const sessions = async () =>
          (await root.ssoSessions({}, 'byRange(start: 0, end: 9) { id userName userAgent }')).byRange;
        const check = { user: { token: userToken }, resource: { application: 'Docs' } };
        const use = async () => (await root.authorize(check, 'returnCode')).returnCode;
        expect(await sessions()).toEqual([]);
        expect(await use()).toBe('ACCESS_DENIED');
        const listed = await sessions();
        expect(listed).toMatchObject([{ userName: 'ana', userAgent: null }]);
        await root.revokeSsoSession({ id: listed[0].id });
        expect([await use(), await sessions()]).toEqual(['INVALID_TOKEN', []]);
      });
    });

    test.each(['sqlite', 'postgresql'])('is restored from its backup of %s', async (origin) => {
      const [location, facts] = [await freshStore(), factsOf(origin)];
      await restoreTo(location, bytesOf(release, `${origin}.backup`), { keepSessions: true });
      if (origin === own) expectRowsKept(await rowsOf(location), await rowsOf(await releasedStore()), TRANSIENT);
      await withServer(location, facts, (server) => expectWorksAsBefore(server, facts));
    });

    test("is restored over a store of today's format, under a running node", async () => {
      const [location, backup] = [await freshStore(), bytesOf(release, `${own}.backup`)];
      const node = await startGatehouse(location);
      try {
        await addUser(node.admin, 'later');
        await expect(restoreTo(location, backup, {})).rejects.toThrow('add --replace');
        await expect(restoreTo(location, backup.subarray(0, -99), { replace: true })).rejects.toThrow('damaged');
        expect(await userNames(node.admin)).toEqual(['later']);

        await restoreTo(location, backup, { replace: true });
        await eventually(() => node.services.policy.index.userByName('ana'));
        expect(node.services.policy.index.userByName('later')).toBeUndefined();
        const sessions = ['adminSessions', 'tokenKeys', 'tokenSessions'];
        expectRowsKept(await rowsOf(location), await rowsOf(await releasedStore()), [...TRANSIENT, ...sessions]);
      } finally {
        await node.close();
      }
    });

    test('takes its exports and its example policy, and finds nothing to change', async () => {
      const location = await freshStore();
      await restoreTo(location, bytesOf(release, 'sqlite.backup'), {});
      await withServer(location, factsOf('sqlite'), async ({ services: { transfer } }) => {
        const exports = readdirSync(join(FIXTURES, release)).filter((name) => name.startsWith('export.'));
        expect(exports).toHaveLength(2);
        for (const name of [...exports, 'examples/demo.yaml']) {
          const file = fileOf(name, bytesOf(release, name));
          expect([name, (await transfer.importAs(SYSTEM, [file], { dryRun: true })).changes]).toEqual([name, []]);
        }
        let exported = '';
        await transfer.exportTo((text) => void (exported += text), { format: 'json', withHashes: true });
        expect(JSON.parse(exported)).toMatchObject(jsonOf(release, 'export.json'));
        expectKeysInOrder(JSON.parse(exported), jsonOf(release, 'export.json'));
      });
    });
  });
});
