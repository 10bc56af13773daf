import type { Core } from '../core.js';
import { countPasswordCheck, type Caller } from '../model/caller.js';
import type { AccountKind, Entities, Fields } from '../model/entities.js';
import { atField, fieldError } from '../model/errors.js';
import { publicId, type Ref } from '../model/ids.js';
import type { Instant } from '../model/instants.js';
import { firstExpiry, passwordEnd } from '../passwords/expiry.js';
import { policyOf, vetPassword } from '../passwords/policy.js';
import { deleteLoginRecord } from '../store/runtime/login-records.js';
import { refuseIfSynchronised } from './directory-owned.js';
import type { Guard } from './guard.js';
import type { AdminContext } from './kinds/handler.js';
import type { AdminContexts } from './contexts.js';

type Expiry = Pick<Fields<AccountKind>, 'passwordExpiry' | 'passwordExpiresAt'>;

/** For a change of one's own password, whatever history the policy keeps. */
export function refuseSamePassword(old: string, password: string): void {
  if (password === old) throw fieldError('newPassword', 'ILLEGAL_PASSWORD', 'The password is the same as the old one');
}

/** What administrators do to the passwords of users and of other administrators. */
export class PasswordAdministration {
  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
  ) {}

  /** With `mustChange`, the new password is good only for choosing another. */
  async set<K extends AccountKind>(caller: Caller, kind: K, ref: Ref, password: string, mustChange = false) {
    const account = await permitted(this.adminContexts.access(caller), kind, ref);
    countPasswordCheck(caller, this.core.limits.passwordChecks);
    const { hash, keptHashes } = await atField('password', () => vetPassword(this.core, kind, account, password));
    return this.adminContexts.write(caller, async (context) => {
      const current = await permitted(context, kind, { id: publicId(kind, account.id) });
      const owner = await context.tx.get('adminGroup', current.ownerId);
      const unforced = current.passwordSetAt === null ? firstExpiry(owner) : 'POLICY';
      // Whoever was locked out by guesses at the old password can use the new one at once.
      if (kind === 'user') await deleteLoginRecord(context.tx, current.id);
      return context.tx.changePassword(kind, current, hash, { keptHashes, expiry: mustChange ? 'FORCED' : unforced });
    });
  }

  setExpiry<K extends AccountKind>(caller: Caller, kind: K, ref: Ref, date: Instant): Promise<Entities[K]> {
    return this.changeExpiry(caller, kind, ref, { passwordExpiry: 'DATE', passwordExpiresAt: date });
  }

  forceExpiry<K extends AccountKind>(caller: Caller, kind: K, ref: Ref): Promise<Entities[K]> {
    return this.changeExpiry(caller, kind, ref, { passwordExpiry: 'FORCED', passwordExpiresAt: this.core.clock() });
  }

  revertExpiry<K extends AccountKind>(caller: Caller, kind: K, ref: Ref): Promise<Entities[K]> {
    return this.changeExpiry(caller, kind, ref, { passwordExpiry: 'POLICY', passwordExpiresAt: null });
  }

  private changeExpiry<K extends AccountKind>(caller: Caller, kind: K, ref: Ref, expiry: Expiry) {
    return this.adminContexts.write(caller, async (context) => {
      const account = await permitted(context, kind, ref);
      if (kind === 'adminUser') {
        const policy = await policyOf(context.tx, account.ownerId);
        const [end, wanted] = [passwordEnd(account, policy), passwordEnd({ ...account, ...expiry }, policy)];
        context.guard.setPasswordEnd(account, end, wanted);
      }
      return context.tx.update(kind, account, expiry as Partial<Fields<K>>, 'SET_PASSWORD_EXPIRY');
    });
  }
}

async function permitted<K extends AccountKind>(
  { reader, guard }: AdminContext,
  kind: K,
  ref: Ref,
): Promise<Entities[K]> {
  const account = await reader.require(kind, ref, kind);
  await checkPasswordChange(guard, kind, account);
  return account;
}

export async function checkPasswordChange(guard: Guard, kind: AccountKind, account: Entities[AccountKind]) {
  await guard.setPassword(kind, account);
  atField(kind, () => refuseIfSynchronised(kind, account, 'the password'));
}
