import type { User } from '../../model/entities.js';
import { atField, GatehouseError, quote } from '../../model/errors.js';
import { readValue } from '../../model/values.js';
import { seesValues } from '../../model/visibility.js';
import { addLinks } from '../../store/links.js';
import { setProperties, type PropertySetting } from '../../store/values.js';
import { checkProperty } from '../constraints.js';
import { checkMembers, checkSynchronisedFields } from '../directory-owned.js';
import type { PropertyInput } from '../inputs.js';
import { owned, type KindHandler, type AdminWriteContext } from './handler.js';

export const propertyDefinitions: KindHandler<'propertyDefinition'> = { scope: owned };

export const users: KindHandler<'user'> = {
  scope: owned,

  async beforeSave({ guard, directories, loginsGoByName, resetsGoByEmail }, fields, _input, stored) {
    const { dn, name, email } = fields;
    if (dn !== undefined && dn !== (stored?.dn ?? null)) atField('dn', () => guard.superuser("set a user's DN"));
    checkSynchronisedFields(directories, 'user', stored, fields);
    // A change of letter case counts too, since an outside server may tell such names apart.
    if (stored && loginsGoByName && name !== undefined && name !== stored.name) {
      await atField('name', () => guard.setPassword('user', stored));
    }
    if (stored && resetsGoByEmail && email !== undefined && email !== stored.email) {
      await atField('email', () => guard.setPassword('user', stored));
    }
  },

  async afterSave(context, user, input) {
    await setUserProperties(context, user, input.properties ?? []);
    for (const [index, holder] of (await context.reader.requireAll('group', input.groups, 'groups')).entries()) {
      await atField(['groups', index], async () => {
        await context.guard.changeMembers(holder);
        checkMembers(holder, { addsUsers: true });
        await addLinks(context.tx, 'memberships', [{ holder, member: user }]);
      });
    }
  },
};

export async function setUserProperties(
  context: AdminWriteContext,
  user: User,
  inputs: readonly PropertyInput[],
): Promise<void> {
  const { tx, guard, reader } = context;
  const settings: PropertySetting[] = [];
  reader.budget.checkList(inputs.reduce((sum, { values }) => sum + 1 + values.length, 0));
  for (const [index, { name, values }] of inputs.entries()) {
    const definition = await atField(['properties', index, 'name'], async () => {
      const definition = await reader.require('propertyDefinition', { name });
      await guard.setProperty(user, definition, { isNewUser: tx.isNew(user.id) });
      if (!seesValues(reader.viewer, user, definition)) {
        const message = `Your help desk access to this user does not include ${quote(name)}`;
        throw new GatehouseError('NOT_AUTHORIZED', message);
      }
      checkProperty(context.directories, user, definition, settings);
      return definition;
    });
    const read = values.map((value, at) =>
      atField(['properties', index, 'values', at], () => readValue(definition, value)),
    );
    settings.push({ definition, values: read });
  }
  if (settings.length > 0) await setProperties(tx, [{ user, settings }]);
}
