import { randomBytes } from 'node:crypto';
import type { Core } from '../core.js';
import { COMMAND_LINE, SYSTEM } from '../model/caller.js';
import {
  DEFAULT_ADMIN_GROUP,
  DEFAULT_ADMIN_ROLE,
  DEFAULT_PASSWORD_POLICY,
  FIRST_SUPERUSER,
} from '../model/defaults.js';
import { GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import { PERMISSIONS } from '../model/permissions.js';
import { addLinks } from '../store/links.js';
import { checkContents } from '../store/soundness.js';

const randomPassword = () => randomBytes(15).toString('base64url');

/**
 * Gives a new store its administrative group, role, password policy and superuser. Returns the superuser's password
 * if it had to be made up, since it can never be read again. Throws rather than take an emptied store for a new one.
 */
export async function prepareStore({ store, hasher }: Core, givenPassword?: string): Promise<string | undefined> {
  await store.snapshot(checkContents);
  if (await store.first('passwordPolicy')) return undefined;
  const password = givenPassword ?? randomPassword();
  const hash = await hasher.hash(password);
  return store.write(SYSTEM, async (tx) => {
    // Another process may have been quicker.
    if (await tx.first('passwordPolicy')) return undefined;
    await tx.insert('passwordPolicy', { name: DEFAULT_PASSWORD_POLICY, isDefault: true, refuseCommonPasswords: true });
    const { id: ownerId } = await tx.insert('adminGroup', { name: DEFAULT_ADMIN_GROUP });
    const role = await tx.insert('adminRole', { name: DEFAULT_ADMIN_ROLE, ownerId, permissions: PERMISSIONS });
    const admin = await tx.insert('adminUser', {
      name: FIRST_SUPERUSER,
      ownerId,
      public: false,
      superuser: true,
      passwordSetAt: tx.now,
    });
    await tx.insertPasswords('adminUser', [{ accountId: admin.id, hash }]);
    await addLinks(tx, 'roleAssignments', [{ holder: role, member: admin }]);
    return givenPassword === undefined ? password : undefined;
  });
}

/** Lets a superuser in again: unlocked, without dates and with a new password, which is returned. */
export async function recoverSuperuser({ store, hasher }: Core, name: string, password = randomPassword()) {
  const hash = await hasher.hash(password);
  await store.write(COMMAND_LINE, async (tx) => {
    const superusers = await tx.find('adminUser', { superuser: true });
    const admin = superusers.find(({ nameKey }) => nameKey === fold(name));
    if (!admin) {
      const names = superusers.map((superuser) => quote(superuser.name)).join(', ');
      throw new GatehouseError('OBJ_NOT_FOUND', `There is no superuser ${quote(name)}; the store has ${names}`);
    }
    const opened = await tx.update('adminUser', admin, { locked: false, startDate: null, endDate: null });
    await tx.changePassword('adminUser', opened, hash);
  });
  return password;
}
