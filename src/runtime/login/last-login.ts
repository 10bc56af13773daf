import type { Core } from '../../core.js';
import { SYSTEM } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import { saveLastLogin } from '../../store/runtime/last-login.js';

/** A client that keeps no cookie logs in with every request. */
const PRECISION_MS = 60_000;

/** Never fails, since the user has proved who they are whether or not the store can note it. */
export async function recordLogin({ store, clock, log }: Core, user: User): Promise<void> {
  if (Math.abs(clock() - (user.lastLoginAt ?? -Infinity)) < PRECISION_MS) return;
  try {
    await store.write(SYSTEM, (tx) => saveLastLogin(tx, user.id));
  } catch (error) {
    log.warn({ err: error, user: user.name }, 'Cannot store the time of a login');
  }
}
