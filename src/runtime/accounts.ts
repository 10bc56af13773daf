import type { AdminWriteContext } from '../admin/kinds/handler.js';
import { batched } from '../admin/reading/batches.js';
import type { AdminContexts } from '../admin/contexts.js';
import type { Core } from '../core.js';
import type { Caller } from '../model/caller.js';
import type { Id, User } from '../model/entities.js';
import type { Ref } from '../model/ids.js';
import type { Instant } from '../model/instants.js';
import { deleteLoginRecord, loadLoginRecords } from '../store/runtime/login-records.js';
import { enrolledInTotp } from '../store/runtime/totp-secrets.js';
import type { Transaction } from '../store/transaction.js';
import { removeTotp } from './authenticators/totp.js';
import { lockoutEnd } from './login/lockout.js';

export interface LoginStatus {
  lockedOutUntil: Instant | null;
  totpEnrolled: boolean;
}

/** With no check of who asks. */
export async function clearLockout(tx: Transaction, user: User): Promise<User> {
  await deleteLoginRecord(tx, user.id);
  await tx.audit([{ action: 'CLEAR_LOCKOUT', kind: 'user', object: user }]);
  return user;
}

/** What a help desk does for a user who cannot log in. It takes the right to set that user's password. */
export class AccountRecovery {
  private readonly loaders = new WeakMap<object, (userId: Id) => Promise<LoginStatus>>();

  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
  ) {}

  /** For a user whom the caller's reader gave. One request's calls are batched. */
  statusOf(caller: Caller, user: User): Promise<LoginStatus> {
    const access = this.adminContexts.access(caller);
    const load =
      this.loaders.get(access) ?? batched(access.reader.budget, (userIds: readonly Id[]) => this.loadStatus(userIds));
    this.loaders.set(access, load);
    return load(user.id);
  }

  clearLockout(caller: Caller, ref: Ref): Promise<User> {
    return this.change(caller, ref, ({ tx }, user) => clearLockout(tx, user));
  }

  removeTotp(caller: Caller, ref: Ref): Promise<User> {
    return this.change(caller, ref, ({ tx }, user) => removeTotp(tx, user));
  }

  private async change(
    caller: Caller,
    ref: Ref,
    change: (context: AdminWriteContext, user: User) => Promise<User>,
  ): Promise<User> {
    return this.adminContexts.write(caller, async (context) => {
      const user = await context.reader.require('user', ref);
      await context.guard.setPassword('user', user);
      return change(context, user);
    });
  }

  private async loadStatus(userIds: readonly Id[]): Promise<(userId: Id) => LoginStatus> {
    const { store, clock } = this.core;
    const records = new Map((await loadLoginRecords(store, userIds)).map((record) => [record.userId, record]));
    const enrolled = await enrolledInTotp(store, userIds);
    return (id) => ({ lockedOutUntil: lockoutEnd(records.get(id), clock()), totpEnrolled: enrolled.has(id) });
  }
}
