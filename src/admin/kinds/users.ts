import type { Account, AdminGroup, User } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { readValue } from '../../model/values.js';
import { seesValues } from '../../model/visibility.js';
import { firstExpiry } from '../../passwords/expiry.js';
import { setProperties, type PropertySetting } from '../../store/values.js';
import { refuseIfSynchronised } from '../directory-owned.js';
import type { PropertyInput } from '../inputs.js';
import { changeMembers } from './groups.js';
import { changes, draftOf, ownedDraft, patchOf, type Handler, type Work } from './handler.js';

export const users: Handler<'user'> = {
  async create(work, input, hash) {
    const { tx, guard, reader } = work;
    const draft = { ...draftOf('user', input), ...(await ownedDraft(work, 'user', input)) };
    if (draft.dn != null) guard.superuser("set a user's DN");
    const owner = await tx.get('adminGroup', draft.ownerId);
    const user = await tx.insert('user', { ...draft, ...firstPassword(owner, hash, tx.now) });
    if (hash !== undefined) await tx.insertPasswords('user', [{ accountId: user.id, hash }]);
    await setUserProperties(work, user, input.properties ?? []);
    for (const group of await reader.requireAll('group', input.groups)) {
      await changeMembers(work, 'add', group, { users: [user], groups: [] });
    }
    return user;
  },

  async update(work, user, input) {
    const patch = patchOf('user', input);
    if (changes<User>(user, patch, 'dn')) work.guard.superuser("set a user's DN");
    if (changes<User>(user, patch, 'name', 'firstName', 'lastName', 'email', 'dn')) {
      refuseIfSynchronised('user', user, 'the names, email and DN');
    }
    // A change of letter case counts too, since an outside server may tell such names apart.
    if (work.loginsGoByName && changes<User>(user, patch, 'name')) await work.guard.setPassword('user', user);
    if (patch.locked === false && user.disabledInDirectory) refuseIfSynchronised('user', user, 'that it is disabled');
    if (changes<User>(user, patch, 'endDate') && work.directoryOf(user)?.type === 'activeDirectory') {
      refuseIfSynchronised('user', user, 'the end date');
    }
    await setUserProperties(work, await work.tx.update('user', user, patch), input.properties ?? []);
  },
};

/** The password fields of a new account. */
export function firstPassword(owner: AdminGroup, hash: string | undefined, now: Instant): Partial<Account> {
  return hash === undefined ? {} : { passwordSetAt: now, passwordExpiry: firstExpiry(owner) };
}

export async function setUserProperties(work: Work, user: User, inputs: readonly PropertyInput[]): Promise<void> {
  const { tx, guard, reader } = work;
  const mapped = Object.keys(work.directoryOf(user)?.properties ?? {}).map(fold);
  const settings: PropertySetting[] = [];
  reader.budget.checkList(inputs.reduce((sum, { values }) => sum + 1 + values.length, 0));
  for (const { name, values } of inputs) {
    const definition = await reader.require('propertyDefinition', { name });
    await guard.setProperty(user, definition, { isNewUser: tx.isNew(user.id) });
    if (!seesValues(reader.viewer, user, definition)) {
      throw new GatehouseError(
        'NOT_AUTHORIZED',
        `You see this user for help desk work, which leaves out ${quote(name)}`,
      );
    }
    if (settings.some((setting) => setting.definition.id === definition.id)) {
      throw new GatehouseError('BAD_ARGS', `The property ${quote(name)} is given twice; list its values together`);
    }
    if (mapped.includes(definition.nameKey)) {
      refuseIfSynchronised('user', user, `the property ${quote(name)}`);
    }
    settings.push({ definition, values: values.map((value) => readValue(definition, value)) });
  }
  if (settings.length > 0) await setProperties(tx, [{ user, settings }]);
}
