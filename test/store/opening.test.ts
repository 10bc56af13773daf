import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openDialect } from '../../src/store/dialects/open.js';
import { STORE_FORMAT, tablesOf } from '../../src/store/migrations/migrate.js';
import { Store } from '../../src/store/store.js';
import { createLog } from '../../src/system/log.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { scratchDirectory, startGatehouse } from '../support/server.js';

const open = (location) => Store.open({ ...location, clock: Date.now, log: createLog('silent') });

describeOnBothDatabases('opening a store', (freshStore) => {
  test('from many processes at once migrates it once', async () => {
    const location = await freshStore();
    const statements = [];
    const onStatement = (sql) => statements.push(sql);
    const stores = await Promise.all([1, 2, 3, 4, 5].map(() => open({ ...location, onStatement })));
    await Promise.all(stores.map((store) => store.close()));
    expect(statements.filter((sql) => sql.startsWith('create table "users"'))).toHaveLength(1);
  });

  test('makes just the tables and columns that a backup knows of', async () => {
    const store = await open(await freshStore());
    const { rows } = await store.dialect.listColumns.execute(store.db);
    await store.close();
    const known = [...(await tablesOf(store.dialect, STORE_FORMAT))].flatMap(([table, { columns }]) =>
      Object.keys(columns).map((column) => `${table}.${column}`),
    );
    const made = rows.filter(({ table }) => table !== 'state').map(({ table, column }) => `${table}.${column}`);
    expect(made.sort()).toEqual(known.sort());
  });

  test('from a newer version refuses it untouched', async () => {
    const location = await freshStore();
    await (await open(location)).close();
    const dialect = await openDialect(location);
    await dialect.db
      .updateTable('state')
      .set({ format: STORE_FORMAT + 1 })
      .execute();
    await dialect.close();
    const bytes = () => location.data && readFileSync(join(location.data, 'gatehouse.db')).toString('base64');
    const before = bytes();

    await expect(startGatehouse(location)).rejects.toThrow(`format ${STORE_FORMAT + 1}, from a newer Gatehouse`);
    const statements = [];
    await expect(open({ ...location, onStatement: (sql) => statements.push(sql) })).rejects.toThrow('newer');
    expect(statements.filter((sql) => !/^\s*select/.test(sql))).toEqual([]);
    expect(bytes() === before).toBe(true);
  });
});

describe('the data directory', () => {
  let scratch;
  beforeEach(() => void (scratch = scratchDirectory()));
  afterEach(() => rmSync(scratch, { recursive: true }));
  const modeOf = (...path) => (statSync(join(scratch, ...path)).mode & 0o777).toString(8);

  test.each(['new', 'made by hand'])('is private when %s, with its files', async (origin) => {
    const data = join(scratch, 'data');
    if (origin !== 'new') mkdirSync(data, { mode: 0o755 });
    const store = await open({ data });
    const modes = readdirSync(data).map((name) => modeOf('data', name));
    await store.close();
    expect([modeOf('data'), ...modes]).toEqual(['700', '600', '600', '600']);
  });

  test('keeps its mode if it holds other things, but the store does not', async () => {
    await (await open({ data: scratch })).close();
    writeFileSync(join(scratch, 'notes.txt'), '');
    for (const name of ['', 'gatehouse.db', 'notes.txt']) chmodSync(join(scratch, name), 0o755);
    await (await open({ data: scratch })).close();
    expect(['', 'gatehouse.db', 'notes.txt'].map((name) => modeOf(name))).toEqual(['755', '700', '755']);
  });

  test('is named when it is a file, and so is a store that is no database', async () => {
    const file = join(scratch, 'gatehouse.db');
    writeFileSync(file, 'These are not the pages of a database. '.repeat(50));
    await expect(open({ data: file })).rejects.toThrow(`The data directory ${file} cannot be used`);
    await expect(open({ data: scratch })).rejects.toThrow('corrupt or is not a database');
  });
});
