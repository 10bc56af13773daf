import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import { actorOf, COMMAND_LINE, notConnected, type Administrator, type Caller } from '../model/caller.js';
import { viewerOf } from '../model/visibility.js';
import type { Queries } from '../store/queries.js';
import type { Transaction } from '../store/transaction.js';
import { Guard, requireAdministrator } from './guard.js';
import type { AdminContext, AdminWriteContext } from './kinds/handler.js';
import { loadSession, mayWork } from './login/sessions.js';
import { Budget } from './reading/budget.js';
import { Reader } from './reading/reader.js';

/** Rights are read again under the write lock, so a write cannot slip past their removal. */
export async function administratorIn(tx: Transaction, caller: Caller): Promise<Administrator> {
  // A command has no login, and rights that nothing in the store can take away.
  if (caller.door === COMMAND_LINE.door) return requireAdministrator(caller);
  const session = await loadSession(tx, requireAdministrator(caller).sessionHash);
  if (!session || !mayWork(session.admin.user, tx.now)) throw notConnected({ ...caller, rejected: true });
  return session.admin;
}

/** Turns a caller into what that administrator may see and do, for reading or inside a write. */
export class AdminContexts {
  private readonly accesses = new WeakMap<Caller, AdminContext>();

  constructor(
    private readonly core: Core,
    private readonly directories: readonly DirectorySettings[],
    private readonly loginsGoByName: boolean,
    private readonly resetsGoByEmail: boolean,
  ) {}

  /** The same for a whole request, whose reads are thus batched and counted together. */
  access(caller: Caller): AdminContext {
    const admin = requireAdministrator(caller);
    const earlier = this.accesses.get(caller);
    if (earlier?.admin === admin) return earlier;
    // A login in mid-request brings other eyes, but no new allowance.
    const access = this.accessIn(this.core.store, admin, earlier?.reader.budget);
    this.accesses.set(caller, access);
    return access;
  }

  write<T>(caller: Caller, work: (context: AdminWriteContext) => Promise<T>): Promise<T> {
    requireAdministrator(caller);
    return this.core.store.write(actorOf(caller), async (tx) => work(await this.workIn(tx, caller)));
  }

  private async workIn(tx: Transaction, caller: Caller): Promise<AdminWriteContext> {
    const admin = await administratorIn(tx, caller);
    const { directories, loginsGoByName, resetsGoByEmail } = this;
    return { ...this.accessIn(tx, admin), tx, directories, loginsGoByName, resetsGoByEmail };
  }

  private accessIn(queries: Queries, admin: Administrator, budget = new Budget(this.core.limits)): AdminContext {
    const { store, policy, clock } = this.core;
    const reader = new Reader(queries, viewerOf(admin), budget, queries === store ? policy : undefined, clock);
    return { admin, queries, reader, guard: new Guard(queries, admin) };
  }
}
