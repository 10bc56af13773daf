import { randomUUID } from 'node:crypto';
import { SYSTEM } from '../model/caller.js';
import { PeriodicTask } from '../system/periodic-task.js';
import type { Store } from './store.js';

const LEASE_MS = 60_000;

/**
 * Runs `work` unless another process is doing the job of this name, and gives undefined if one is. The lease of a
 * process that died runs out after a minute.
 */
export async function withLease<T>(store: Store, name: string, work: () => Promise<T>): Promise<T | undefined> {
  const holder = randomUUID();
  const claim = () =>
    store.write(SYSTEM, async ({ db, now }) => {
      const lease = await db.selectFrom('leases').selectAll().where('name', '=', name).executeTakeFirst();
      if (lease && lease.holder !== holder && lease.expiresAt > now) return false;
      const mine = { holder, expiresAt: now + LEASE_MS };
      await db
        .insertInto('leases')
        .values({ name, ...mine })
        .onConflict((conflict) => conflict.column('name').doUpdateSet(mine))
        .execute();
      return true;
    });

  if (!(await claim())) return undefined;
  const renewal = new PeriodicTask(claim).every(LEASE_MS / 3);
  try {
    return await work();
  } finally {
    await renewal.stop();
    // A lease that cannot be given back runs out by itself.
    await store
      .write(SYSTEM, ({ db }) =>
        db.deleteFrom('leases').where('name', '=', name).where('holder', '=', holder).execute(),
      )
      .catch(() => {});
  }
}
