import type { Kind } from '../../src/model/entities.js';
import { GatehouseError, quote } from '../../src/model/errors.js';
import { parsePublicId } from '../../src/model/ids.js';
import { operation, readerOf, type Rows } from '../context.js';
import { boolean, many, one, optional, record, string } from '../table/types.js';

const Answer = record('PermissionAnswer', 'Whether the caller may do something.', {
  allowed: one(boolean),
  reason: optional(string, 'Why not.'),
});

const Permissions = record('ObjectPermissions', 'What the caller may do to one object.', {
  id: one(string),
  modify: one(Answer),
  delete: one(Answer),
  setPassword: optional(Answer, 'For a user or an administrative user.'),
  recoverAccount: optional(Answer, 'For a user: clearLockout and removeTotp.'),
  changeMembers: optional(Answer, 'For a group or a realm.'),
});

function objectOf(id: string): { kind: Kind; id: number } {
  const parsed = parsePublicId(id);
  if (parsed && parsed.kind !== 'auditRecord') return { kind: parsed.kind, id: parsed.id };
  throw new GatehouseError('INVALID_REFERENCE', `${quote(id)} is not the id of an object`);
}

export const callerPermissionRows: Rows = [
  operation('getCallerPermissions', {
    doc: 'What the caller may do to each of these objects, in the order asked. One that is not found allows nothing.',
    input: { id: many(string) },
    output: { permissions: many(Permissions) },
    run: async ({ id: ids }, context) => {
      readerOf(context).budget.checkList(ids.length);
      const { caller, services } = context;
      const asked = ids.map(objectOf).map(({ kind, id }) => services.admin.callerPermissions.on(caller, kind, id));
      return {
        permissions: (await Promise.all(asked)).map((answers, place) => ({ ...answers, id: ids[place] ?? '' })),
      };
    },
  }),
];
