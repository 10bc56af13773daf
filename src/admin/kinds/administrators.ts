import type { AdminRole, AdminUser } from '../../model/entities.js';
import { atField } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import { requireOwnRole, setRoles } from '../constraints.js';
import { owned, ownerOf, type KindHandler, type AdminWriteContext } from './handler.js';

export const adminGroups: KindHandler<'adminGroup'> = {
  scope: () => ({}),
  beforeSave: async ({ reader }, _fields, { passwordPolicy: ref }) => ({
    passwordPolicyId: ref && (await reader.require('passwordPolicy', ref, 'passwordPolicy')).id,
  }),
};

export const adminRoles: KindHandler<'adminRole'> = {
  scope: async (access, input) => ({ ownerId: (await ownerOf(access, input)).id }),
  beforeSave: ({ guard }, fields) => atField('permissions', () => guard.holds(fields)),
};

export const adminUsers: KindHandler<'adminUser'> = {
  scope: owned,

  beforeSave({ guard }, { superuser, superHelpDesk, endDate }, _input, stored) {
    atField('superuser', () => guard.holds({ superuser }));
    atField('superHelpDesk', () => guard.holds({ superHelpDesk }));
    if (!stored || endDate !== undefined) atField('endDate', () => guard.setEndDate(stored ?? {}, endDate ?? null));
  },

  async afterSave(context, admin, { roles }) {
    if (roles !== undefined) await setRoles(context.tx, admin, await requireRoles(context, admin, roles ?? []));
  },
};

/** Roles that the caller may give or take. A name is looked up among those of the administrator's own group. */
export async function requireRoles({ reader, guard }: AdminWriteContext, admin: AdminUser, refs: readonly Ref[]) {
  reader.budget.checkList(refs.length);
  const roles: AdminRole[] = [];
  for (const [index, { id, name }] of refs.entries()) {
    await atField(['roles', index], async () => {
      const role = await (id == null && name != null
        ? reader.related('adminGroup', 'roles', admin.ownerId).byName(name)
        : reader.require('adminRole', { id, name }));
      roles.push(requireOwnRole(admin, role, id ?? name ?? ''));
    });
  }
  roles.forEach((role, index) => atField(['roles', index], () => guard.holds(role)));
  return roles;
}
