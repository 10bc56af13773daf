import { mkdtemp, open, readdir, rm, stat, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Kysely } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import { PeriodicTask } from '../../system/periodic-task.js';
import type { Tables } from '../tables.js';
import { rolledBack } from './rolled-back.js';

/** Far longer than making a copy takes. One that is older was left by a process that was killed. */
const ABANDONED_MS = 600_000;

const prefixFor = (file: string) => `${file}.dry-run-`;

interface CopyOperations {
  copyTo: (destination: string) => Promise<void>;
  connect: (file: string) => Kysely<Tables>;
}

/** The copy lies beside the store, where it is as private, and loses its name as soon as it is open. */
export async function withSqliteCopy<T>(
  file: string,
  { copyTo, connect }: CopyOperations,
  work: (db: Kysely<Tables>) => Promise<T>,
): Promise<T> {
  const prefix = prefixFor(file);
  await removeAbandoned(prefix);
  const directory = await mkdtemp(prefix).catch(cannotCopy);
  const copy = join(directory, basename(file));
  const db = connect(copy);
  let lastHandle: FileHandle | undefined;
  try {
    await copyTo(copy).catch(cannotCopy);
    // Whoever closes a deleted file last waits while its space is freed. That must not be SQLite, on the event loop.
    lastHandle = await open(copy);
    return await rolledBack(db, async (transaction) => {
      // Windows cannot remove an open file.
      await remove(directory).catch(() => {});
      return work(transaction);
    });
  } finally {
    await db.destroy();
    await lastHandle?.close();
    await remove(directory);
  }
}

/** A copy holds the store's secrets. Looks for abandoned ones now, and then until the returned function is called. */
export function sweepAbandonedCopies(file: string): () => void {
  const sweep = new PeriodicTask(() => removeAbandoned(prefixFor(file))).every(ABANDONED_MS);
  void sweep.run();
  return () => void sweep.stop();
}

/** Whatever their age. A dry run that is making its copy at this moment fails. */
export const removeCopies = (file: string) => removeAbandoned(prefixFor(file), -Infinity);

const remove = (directory: string) => rm(directory, { recursive: true, force: true });

async function removeAbandoned(prefix: string, ageMs = ABANDONED_MS): Promise<void> {
  const paths = (await readdir(dirname(prefix))).map((name) => join(dirname(prefix), name));
  for (const path of paths.filter((each) => each.startsWith(prefix))) {
    const stats = await stat(path).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ageMs) await remove(path);
  }
}

function cannotCopy(cause: Error): never {
  const message = 'A dry run needs room for a copy of the store in the data directory, and the copy failed';
  throw new GatehouseError('TRANSPORT_ERROR', message, { cause });
}
