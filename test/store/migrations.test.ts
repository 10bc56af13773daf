import { sql } from 'kysely';
import { withDialect } from '../../src/store/location.js';
import { FORMAT_2 } from '../../src/store/migrations/format-2/steps.js';
import { migrate, readFormat } from '../../src/store/migrations/migrate.js';
import { bytesOf, rowsOf } from '../release/fixtures.js';
import { backupOf, restoreTo } from '../support/backups.js';
import { runCli } from '../support/cli.js';
import { describeOnBothDatabases, storeFlags } from '../support/postgres.js';

const OLD_BACKUP = bytesOf('1eaf42a', 'sqlite.backup');

const restoreWhole = (location, bytes) => restoreTo(location, bytes, { keepSessions: true });

const run = (location, statement) => withDialect(location, ({ db }) => sql.raw(statement).execute(db));

describeOnBothDatabases('a migration', (freshStore) => {
  const realSteps = FORMAT_2.length;
  afterEach(() => void FORMAT_2.splice(realSteps));

  async function alterUsers(schema) {
    await schema.createTable('desks', { columns: { id: 'integer' }, primaryKey: ['id'] });
    await schema.changeRows('insert into "desks" ("id") values (7)');
    await schema.alterTable('users', {
      add: {
        nickname: { type: 'text', from: `"name" || '!'` },
        tags: { type: 'json', from: `'["a"]'` },
        deskId: { type: { references: 'desks', optional: true }, from: '7' },
      },
      change: { locked: { type: 'text', from: `case when "locked" then 'shut' else 'open' end` } },
      drop: ['firstNameKey'],
      rename: { dnKey: 'normalDn' },
      unique: [['nickname']],
    });
  }

  test.each(['an empty store', 'a migrated store'])(
    'adds, changes, renames and drops columns of an old backup in %s, and the next backup keeps them',
    async (target) => {
      const [plain, location, copy] = [await freshStore(), await freshStore(), await freshStore()];
      await restoreWhole(plain, OLD_BACKUP);
      const before = await rowsOf(plain);
      FORMAT_2.push(alterUsers);
      if (target !== 'an empty store') await withDialect(location, (dialect) => migrate(dialect));
      await restoreWhole(location, OLD_BACKUP);
      await restoreWhole(copy, await backupOf(location));

      const expected = before.users.map(({ dnKey, ...user }) => ({
        ...user,
        firstNameKey: undefined,
        nickname: `${user.name}!`,
        tags: ['a'],
        deskId: 7,
        locked: user.locked ? 'shut' : 'open',
        normalDn: dnKey,
      }));
      for (const store of [location, copy]) {
        const { users, memberships, userPasswords } = await rowsOf(store);
        expect(users.toSorted((a, b) => a.id - b.id)).toEqual(expected.toSorted((a, b) => a.id - b.id));
        expect([memberships.length, userPasswords.length]).toEqual([before.memberships.length, 7]);
        for (const column of ['normalDn', 'nickname']) {
          await expect(run(store, `update "users" set "${column}" = 'same'`)).rejects.toThrow('already exists');
        }
      }
    },
  );

  test.each([
    [{ add: { rank: { type: 'integer' } } }, 'needs a value for the stored rows'],
    [{ add: { name: { type: 'text?' } } }, 'exists already'],
    [{ drop: ['mode'] }, 'part of a primary key or a check'],
    [{ change: { id: { type: 'text', from: '"id"' } } }, 'part of a primary key or a check'],
    [{ rename: { colour: 'color' } }, 'does not exist'],
    [{ add: { rank: { type: 'integer', from: '"nameKey" nonsense' } } }, 'syntax'],
  ])('that would %j is refused, and leaves the store as it was', async (alteration, message) => {
    const location = await freshStore();
    await withDialect(location, (dialect) => migrate(dialect, 1));
    const before = Object.keys(await rowsOf(location)).sort();
    FORMAT_2.push((schema) => schema.alterTable('webServers', alteration));
    await expect(withDialect(location, (dialect) => migrate(dialect))).rejects.toMatchObject({
      message: expect.stringContaining(message),
    });
    expect(await withDialect(location, readFormat)).toBe(1);
    expect(Object.keys(await rowsOf(location)).sort()).toEqual(before);
  });

  test('is the only way to add a column that backups keep, and any other is named', async () => {
    const location = await freshStore();
    await restoreWhole(location, OLD_BACKUP);
    await run(location, 'alter table "users" add column "badge" text');
    expect(await runCli(['backup', '-', ...storeFlags(location)])).toMatchObject({
      code: 0,
      stderr: "warning: The column users.badge is not Gatehouse's, so the backup leaves it out\n",
    });
  });
});
