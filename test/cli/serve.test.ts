import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runCli, serveInProcess } from '../support/cli.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnPostgres, queryPostgres } from '../support/postgres.js';
import { logIn, scratchDirectory, startGatehouse } from '../support/server.js';

const scratch = scratchDirectory();
const WITHOUT_PASSWORD = { env: { GATEHOUSE_ADMIN_PASSWORD: '' } };
const passwordIn = (output) => /with the password (\S+)/.exec(output)?.[1];
afterAll(() => rmSync(scratch, { recursive: true }));

test('the first start shows a random password once, and `admin reset` recovers from losing it', async () => {
  const flags = ['--data', join(scratch, 'first')];
  const first = await serveInProcess([...flags, '--demo'], WITHOUT_PASSWORD);
  const password = passwordIn(first.output.stdout);
  const { size } = await apiOf(await logIn(first.url, 'admin', password)).users();
  const { code, stderr } = await first.stop();
  expect([code, size > 0]).toEqual([0, true]);
  expect(stderr).not.toContain(password);

  const second = await serveInProcess([...flags, '--demo'], WITHOUT_PASSWORD);
  try {
    expect(second.output.stdout).not.toContain(password);
    const before = apiOf(await logIn(second.url, 'admin', password));
    await before.updateAdminUser({ adminUser: named('admin'), input: { endDate: '2999-01-01' } });
    await before.forceAdminPasswordExpiry({ adminUser: named('admin') });

    const reset = await runCli(['admin', 'reset', ...flags], WITHOUT_PASSWORD);
    const after = apiOf(await logIn(second.url, 'admin', passwordIn(reset.stdout)));
    expect(await after.session({}, 'adminUser { endDate }')).toEqual({ adminUser: { endDate: null } });
    await refused(before.updateAdminUser({ adminUser: named('admin'), input: {} }), 'NOT_CONNECTED');
  } finally {
    await second.stop();
  }
});

test('the demo is not loaded into a store that holds data', async () => {
  const data = join(scratch, 'used');
  const used = await startGatehouse({ data });
  await apiOf(used.admin).createGroup({ input: named('ours') });
  await used.close();
  const again = await startGatehouse({ data, demo: true });
  const users = await apiOf(again.admin).users();
  await again.close();
  expect(users).toEqual({ size: 0 });
});

test('a port that is taken is named', async () => {
  const running = await startGatehouse();
  const result = await runCli(['serve', '--data', running.data, '--port', new URL(running.url).port]);
  await running.close();
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('the port is in use') });
});

test.each([
  [['--version'], 0, ''],
  [['serve', '--prot', '1'], 2, "unknown option '--prot'"],
  [['serve', '--port', 'many'], 2, '--port'],
  [['fly'], 2, 'unknown command'],
  [['serve', '--config', 'absent.yaml'], 1, 'absent.yaml'],
  [['admin', 'reset'], 1, 'There is no store in ./data'],
])('gatehouse %j exits with %i and makes no store', async (args, code, message) => {
  expect(await runCli(args, { cwd: scratch })).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(existsSync(join(scratch, 'data'))).toBe(false);
});

describeOnPostgres('a command that only reads', (cluster) => {
  test('refuses an empty database and makes no store in it', async () => {
    const database = await cluster().createDatabase();
    const result = await runCli(['export', '--database', database]);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('There is no store in that database') });
    expect(await queryPostgres(database, "select * from pg_tables where schemaname = 'public'")).toEqual([]);
  });
});
