import { anonymousCaller, COMMAND_LINE, type Caller } from '../model/caller.js';
import { DEFAULT_ADMIN_GROUP } from '../model/defaults.js';
import { fold } from '../model/names.js';
import type { Queries } from '../store/queries.js';
import { newEntity } from '../store/transaction.js';

/**
 * Whoever runs a command can write the store anyway, so a command acts as a superuser who has no account and no login.
 * What it makes belongs to the default administrative group, as an import's objects do.
 */
export async function commandLineCaller(queries: Queries): Promise<Caller> {
  const owner =
    (await queries.first('adminGroup', { nameKey: fold(DEFAULT_ADMIN_GROUP) })) ??
    (await queries.find('adminGroup'))[0];
  if (!owner) throw new Error('The store has no administrative group');
  const draft = { name: COMMAND_LINE.name, ownerId: owner.id, public: false, superuser: true };
  return {
    ...anonymousCaller({ ...COMMAND_LINE, secure: true }),
    admin: { user: newEntity('adminUser', draft, 0, 0), role: null, sessionHash: '' },
  };
}
