import iconv from 'iconv-lite';
import { startGatehouse } from '../support/server.js';

const IMPORT = `mutation ($files: [FileInput!]!, $dryRun: Boolean! = false, $prune: Boolean! = false, $dateOrder: DateOrder) {
  importFiles(files: $files, dryRun: $dryRun, prune: $prune, dateOrder: $dateOrder) {
    tallies { kind created updated deleted }
    changes { action kind description }
    warnings { file line }
  }
}`;
const USER = 'query ($name: String!) { users { byName(name: $name) { endDate } } }';

let server;
beforeAll(async () => void (server = await startGatehouse({ limits: { answerObjects: 20 } })));
afterAll(() => server.close());

test('a superuser previews, imports and exports', async () => {
  const base64 = iconv.encode('Name;End date\r\nZoë;03/04/2030\r\n', 'windows-1252').toString('base64');
  const files = [{ name: 'staff.csv', base64 }];
  expect(await server.admin.error(IMPORT, { files })).toMatchObject({
    code: 'BAD_ARGS',
    message: expect.stringMatching(/staff.csv:2: .*ambiguous/),
  });

  const plan = await server.admin.run(IMPORT, { files, dateOrder: 'DMY', dryRun: true });
  expect(plan.importFiles).toEqual({
    tallies: [{ kind: 'user', created: 1, updated: 0, deleted: 0 }],
    changes: [{ action: 'CREATE', kind: 'user', description: '"Zoë"' }],
    warnings: [{ file: 'staff.csv', line: 2 }],
  });
  expect((await server.admin.run(USER, { name: 'zoë' })).users.byName).toBeNull();
  expect(await server.admin.run(IMPORT, { files, dateOrder: 'DMY' })).toEqual(plan);
  expect((await server.admin.run(USER, { name: 'zoë' })).users.byName).toEqual({ endDate: '2030-04-03T00:00:00.000Z' });
  expect(await server.services.store.db.selectFrom('auditRecords').selectAll().execute()).toContainEqual(
    expect.objectContaining({ objectName: 'Zoë', actor: 'admin', door: 'graphql' }),
  );

  await server.admin.run(`mutation {
    setPassword(user: { name: "Zoë" }, password: "a long password") { id }
    forcePasswordExpiry(user: { name: "Zoë" }) { id }
  }`);
  const { exportPolicy: text } = await server.admin.run('{ exportPolicy(format: JSON) }');
  expect(JSON.parse(text).users).toMatchObject([{ name: 'Zoë' }]);
  const again = await server.admin.run(IMPORT, { files: [{ name: 'export', text }], prune: true });
  expect(again.importFiles.tallies).toEqual([]);
});

test('nobody else does', async () => {
  const admins = [{ name: 'sam', password: 'sam', roles: ['All'], superHelpDesk: true }];
  const roles = [{ name: 'All', permissions: ['CREATE_USER', 'MODIFY_USER'] }];
  await server.services.transfer.load({ adminGroups: [{ name: 'Team', roles, admins }] });
  const files = [{ name: 'a.csv', text: 'name\nx' }];
  for (const [client, code] of [
    [await server.logIn('sam', 'sam'), 'NOT_AUTHORIZED'],
    [server.anonymous, 'NOT_CONNECTED'],
  ]) {
    expect(await client.error(IMPORT, { files })).toMatchObject({ code });
    expect(await client.error(IMPORT, { files, dryRun: true })).toMatchObject({ code });
    expect(await client.error('{ exportPolicy }')).toMatchObject({ code });
  }
});

test.each([
  [[], 'at least one file'],
  [[{ name: 'a.csv' }], 'exactly one of text and base64'],
  [[{ name: 'a.csv', base64: '***' }], 'not valid base64'],
])('the files %j are refused', async (files, reason) => {
  expect(await server.admin.error(IMPORT, { files })).toMatchObject({
    code: 'BAD_ARGS',
    message: expect.stringContaining(reason),
  });
});

test('an export that is too large for one answer names the limit', async () => {
  await server.services.transfer.load({ groups: Array.from({ length: 20 }, (_, index) => ({ name: `g${index}` })) });
  expect(await server.admin.error('{ exportPolicy }')).toMatchObject({ code: 'RANGE_EXCEEDS_LIMIT' });
});
