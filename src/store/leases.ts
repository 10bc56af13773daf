import { randomUUID } from 'node:crypto';
import { SYSTEM } from '../model/caller.js';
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
  // A lease that can be neither renewed nor given back runs out by itself.
  const ignore = () => {};

  if (!(await claim())) return undefined;
  const renewal = setInterval(() => void claim().catch(ignore), LEASE_MS / 3).unref();
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await store
      .write(SYSTEM, ({ db }) =>
        db.deleteFrom('leases').where('name', '=', name).where('holder', '=', holder).execute(),
      )
      .catch(ignore);
  }
}
