import { soapClient } from '../../bridge/support/client.js';
import { databaseInPlaceOfSqlite } from '../../support/postgres.js';
import { describeWith } from '../../support/programs.js';
import { startGatehouse } from '../../support/server.js';
import { group, groupDn, person, personDn, READER, SLAPD, startSlapd } from '../../support/slapd.js';
import { COMMAND_LINE, SYSTEM } from '../../../src/model/caller.js';
import { Services } from '../../../src/services.js';
import { settingsSchema } from '../../../src/settings/schema.js';
import { directoryStatus } from '../../../src/transfer/sync/health.js';
import { createLog } from '../../../src/system/log.js';

const STATUS = '{ directories { name urls health error lastAttemptAt lastSuccessAt result warningCount } }';
const PREVIEW = `{ previewSync(name: "corp") {
  exceedsRemovalLimit report { changes }
  impact { resources { byIndex(index: 0) { gainers { names } losers { names } } } }
} }`.replaceAll('{ names }', '{ byRange(start: 0, end: 9) { name } }');
const SYNC = 'mutation ($dryRun: Boolean! = false) { syncDirectory(name: "corp", dryRun: $dryRun) { changes } }';

describeWith(SLAPD, "a directory's health and preview", () => {
  let slapd, server, soap, directories;
  const status = async () => (await server.admin.run(STATUS)).directories[0];
  beforeAll(async () => {
    slapd = await startSlapd([person('ana'), person('bo'), group('staff', [personDn('ana')])]);
    directories = [{ ...slapd.settings, syncMinutes: 0 }];
    server = await startGatehouse({ directories });
    soap = soapClient(server.url, server.admin.token);
  });
  afterAll(() => Promise.all([server?.close(), slapd?.stop()]));

  test('shows what another process left, and nothing of a dry run', async () => {
    await server.admin.run(SYNC, { dryRun: true });
    expect(await status()).toMatchObject({ health: 'NEVER_RUN', lastAttemptAt: null });
    const settings = settingsSchema.parse({
      data: server.data,
      database: await databaseInPlaceOfSqlite(server.data),
      directories,
    });
    const other = await Services.open(settings, { log: createLog('silent') });
    await other.sync.run(other.sync.named('corp'), COMMAND_LINE).finally(() => other.close());
    const result = expect.stringMatching(/^users 2 created/);
    expect(await status()).toMatchObject({ health: 'HEALTHY', error: null, result, warningCount: 0 });
    const { directory } = await soap.getDirectories({});
    expect(directory).toMatchObject([{ name: 'corp', health: 'HEALTHY', url: slapd.settings.urls, result }]);
    expect(JSON.stringify(directory)).not.toContain(READER.bindPassword);
  });

  test('a preview names who gains and loses while a writer has the lock, and changes nothing', async () => {
    await server.services.transfer.load({ version: 1, applications: [{ name: 'Wiki', allow: { groups: ['staff'] } }] });
    await slapd.replace(groupDn('staff'), { member: personDn('bo') });
    const { previewSync } = await server.services.store.write(SYSTEM, () => server.admin.run(PREVIEW));
    expect(previewSync.impact.resources.byIndex).toEqual({
      gainers: { byRange: [{ name: 'bo' }] },
      losers: { byRange: [{ name: 'ana' }] },
    });
    expect(await soap.previewSync({ name: 'corp' })).toMatchObject({
      exceedsRemovalLimit: false,
      impact: { resource: [{ gainers: { name: ['bo'] }, losers: { name: ['ana'] } }] },
    });
    expect((await server.admin.run(SYNC)).syncDirectory).toEqual(previewSync.report);
  });

  test('a failure keeps the last success, and the next success clears it', async () => {
    const { lastSuccessAt, result } = await status();
    await slapd.kill();
    const { message } = await server.admin.error(SYNC);
    expect(await status()).toMatchObject({ health: 'FAILING', error: message, lastSuccessAt, result });
    await slapd.start();
    await server.admin.run(SYNC);
    expect(await status()).toMatchObject({ health: 'HEALTHY', error: null });
  });
});

test.each([
  [15, 35, 'HEALTHY'],
  [15, 36, 'OVERDUE'],
  [0, 9999, 'HEALTHY'],
])('with syncMinutes %d, a success %d minutes ago is %s', (syncMinutes, minutes, health) => {
  const outcome = { lastAttemptAt: 0, error: null };
  expect(directoryStatus({ sync: true, syncMinutes }, outcome, minutes * 60_000).health).toBe(health);
});
