import { existsSync, mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openSqlite, SQLITE_FILE } from '../../src/store/dialects/sqlite.js';
import { eventually } from '../support/programs.js';
import { scratchDirectory } from '../support/server.js';

test("the copy that a killed dry run left is removed at the start and by the next dry run, but no other node's", async () => {
  const data = scratchDirectory();
  const leave = (name, minutesAgo) => {
    const [directory, time] = [join(data, name), new Date(Date.now() - minutesAgo * 60_000)];
    mkdirSync(directory);
    writeFileSync(join(directory, SQLITE_FILE), 'secrets');
    utimesSync(directory, time, time);
    return directory;
  };
  const abandoned = leave(`${SQLITE_FILE}.dry-run-killed`, 11);
  leave(`${SQLITE_FILE}.dry-run-running`, 1);
  leave('backups', 11);
  const dialect = openSqlite(data);
  try {
    await eventually(() => !existsSync(abandoned));
    leave(`${SQLITE_FILE}.dry-run-later`, 11);
    await dialect.withCopy([], () => Promise.resolve());
    const directories = readdirSync(data, { withFileTypes: true }).filter((each) => each.isDirectory());
    expect(directories.map(({ name }) => name).sort()).toEqual(['backups', `${SQLITE_FILE}.dry-run-running`]);
  } finally {
    await dialect.close();
    rmSync(data, { recursive: true });
  }
});
