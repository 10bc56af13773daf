import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { Reader } from '../../src/admin/reading/reader.js';
import { describeOnBothDatabases, describeOnPostgres, queryPostgres } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { COMPANY, PASSWORD } from './company.js';

const LOGIN = `mutation { authenticate(user: { name: "ana" }, credentials: "${PASSWORD}") { returnCode } }`;
const TALLIES = 'tallies { kind created updated deleted }';
const DRY_RUN = `mutation ($files: [FileInput!]!) { report: importFiles(files: $files, dryRun: true, prune: true) { ${TALLIES} } }`;
const PREVIEW_IMPORT = `query ($files: [FileInput!]!) {
  previewImport(files: $files, prune: true) { report { ${TALLIES} } impact { usersLosing } }
}`;
const PREVIEW_CHANGE = `{
  previewChange(change: { addEntitlements: [{ principal: { group: { name: "Sales" } }, resource: { application: "Shop" }, accessible: false }] }) { usersLosing }
}`;
/** It deletes every user, the one who logs in too. */
const files = [{ name: 'users.yaml', text: 'version: 1\nusers:\n  - name: newcomer\n' }];

async function company(store) {
  const node = await startGatehouse(store);
  await node.services.transfer.load(COMPANY);
  await node.admin.run(`mutation { setPassword(user: { name: "ana" }, password: "${PASSWORD}") { name } }`);
  return node;
}

/** Has the next call of a method do `meanwhile` before it returns. */
function pauseAfter(object, method, meanwhile) {
  const original = object[method];
  jest.spyOn(object, method).mockImplementationOnce(async function (...args) {
    const result = await original.apply(this, args);
    await meanwhile();
    return result;
  });
}

afterEach(() => jest.restoreAllMocks());

describeOnBothDatabases('previews and dry runs', (freshStore, database) => {
  let node, other;
  beforeEach(async () => {
    const store = await freshStore();
    node = await company(store);
    other = await startGatehouse(store);
  });
  afterEach(() => Promise.all([node.close(), other.close()]));

  /** It would never end if the preview that it interrupts held a lock. */
  const logInEverywhere = jest.fn(async () => {
    for (const each of [node, other]) {
      expect(await (await each.logIn()).run(LOGIN)).toEqual({ authenticate: { returnCode: 'VALID_USER' } });
    }
  });
  beforeEach(() => logInEverywhere.mockClear());

  test('logins on every node go on in the middle of a previewChange', async () => {
    const sam = await node.logIn('sam', PASSWORD);
    pauseAfter(Reader.prototype, 'require', logInEverywhere);
    expect(await sam.run(PREVIEW_CHANGE)).toEqual({ previewChange: { usersLosing: 3 } });
    expect(logInEverywhere).toHaveBeenCalledTimes(1);
  });

  test.each([DRY_RUN, PREVIEW_IMPORT])('and in the middle of the dry run of an import: %#', async (query) => {
    pauseAfter(node.services.transfer, 'dryRunIn', logInEverywhere);
    const data = await node.admin.run(query, { files });
    expect((data.previewImport ?? data).report.tallies).toContainEqual({
      kind: 'user',
      created: 1,
      updated: 0,
      deleted: 6,
    });
    expect(logInEverywhere).toHaveBeenCalledTimes(1);
    expect(await other.admin.run('{ users { size } }')).toEqual({ users: { size: 6 } });
  });

  test('a dry run reports what the import then does', async () => {
    const text = JSON.stringify({ version: 1, groups: [{ name: 'Staff' }], users: [{ name: 'ana' }, { name: 'zoe' }] });
    const variables = { files: [{ name: 'fewer.json', text }] };
    const detailed = DRY_RUN.replace(TALLIES, `${TALLIES} changes { action description }`);
    const dryRun = await node.admin.run(detailed, variables);
    expect(dryRun.report.changes.length).toBeGreaterThan(8);
    expect(await node.admin.run(detailed.replace('dryRun: true', 'dryRun: false'), variables)).toEqual(dryRun);
  });

  test('a preview is of one moment, though a write comes just as it begins', async () => {
    const { store } = node.services;
    const open = store.snapshot.bind(store);
    jest.spyOn(store, 'snapshot').mockImplementationOnce(async (work) => {
      await other.admin.run('mutation { createUser(input: { name: "late", groups: [{ name: "Sales" }] }) { id } }');
      return open(work);
    });
    // ana, Bo, dee, eli and the latecomer. fay is locked.
    expect(await node.admin.run(PREVIEW_CHANGE)).toEqual({ previewChange: { usersLosing: 5 } });
  });

  if (database === 'SQLite') {
    test('no copy stays in the data directory, not even one that a killed process left', async () => {
      const abandoned = join(node.data, 'gatehouse.db.dry-run-killed');
      mkdirSync(abandoned);
      utimesSync(abandoned, 0, 0);
      await node.admin.run(DRY_RUN, { files });
      const wrong = [{ name: 'wrong.yaml', text: 'version: 1\nusers:\n  - { name: a, groups: [none] }\n' }];
      expect(await node.admin.error(DRY_RUN, { files: wrong })).toMatchObject({ code: 'BAD_ARGS' });
      expect(readdirSync(node.data).filter((name) => name.includes('dry-run'))).toEqual([]);
    });
  }
});

describeOnPostgres('a role without the TEMPORARY privilege', (cluster) => {
  test('still gets its dry run, and the log says what to grant', async () => {
    const url = new URL(await cluster().createDatabase());
    await queryPostgres(
      url.href,
      `create role plain login password 'plain'; grant all on schema public to plain;
       revoke temporary on database ${url.pathname.slice(1)} from public`,
    );
    const node = await company({ database: Object.assign(url, { username: 'plain', password: 'plain' }).href });
    try {
      expect((await node.admin.run(DRY_RUN, { files })).report.tallies).toMatchObject([{ kind: 'user', deleted: 6 }]);
      expect(await node.admin.run('{ users { size } }')).toEqual({ users: { size: 6 } });
      expect(node.logLines.join('')).toContain('Grant the TEMPORARY privilege');
    } finally {
      await node.close();
    }
  });
});
