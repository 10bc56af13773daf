import type { PropertyInput } from '../../../src/admin/inputs.js';
import type { UserProperty } from '../../../src/admin/reading/reader.js';
import type { User } from '../../../src/model/entities.js';
import { GatehouseError, quote } from '../../../src/model/errors.js';
import { publicId } from '../../../src/model/ids.js';
import { operation, readerOf, type SoapContext, type Rows } from '../../context.js';
import { boolean, dateTime, many, one, optional, record, string, type XmlValues } from '../../table/types.js';
import { BY_NAME, collectionRows, criteriaOf, orderOf } from '../collections.js';
import { listRows } from '../lists.js';
import { objectRows } from '../objects.js';
import {
  NAME,
  NEW_OWNER,
  PropertyType,
  PropertyValues,
  Ref,
  Related,
  StringCriterion,
  UserPropertyCriterion,
} from '../types.js';
import { defineView, showSingle, single } from '../view.js';
import { ACCOUNT_CRITERIA, ACCOUNT_STATE, showAccount } from './accounts.js';

export const USER = defineView({
  kind: 'user',
  noun: 'User',
  doc: 'Someone who logs in to applications.',
  fields: {
    ...ACCOUNT_STATE,
    lockedOutUntil: optional(dateTime, 'Present while failed logins keep the user out.'),
    totpEnrolled: one(boolean),
  },
  show: async (user, context) => {
    const status = context.services.runtime.recovery.statusOf(context.caller, user);
    const [account, login] = await Promise.all([showAccount(user, context), status]);
    return { ...account, ...login };
  },
});

const Property = record('UserProperty', 'One property that a user has.', {
  ...NAME,
  type: one(PropertyType),
  value: many(string, 'As text, whatever the type; a DATE in ISO 8601.'),
  definition: one(Related),
});

async function showProperty(property: UserProperty, context: SoapContext): Promise<XmlValues<typeof Property.fields>> {
  const { id, name, type } = property.definition;
  const value = (await readerOf(context).values(property)).map(String);
  return { name, type, value, definition: { id: publicId('propertyDefinition', id), name } };
}

const toProperties = (given: readonly XmlValues<typeof PropertyValues.fields>[]): PropertyInput[] =>
  given.map(({ name, value }) => ({ name, values: value }));

const WITH_PROPERTIES = { user: one(USER.type), property: many(Property) };

async function showWithProperties(user: User, context: SoapContext) {
  const properties = await readerOf(context).properties(user.id).byRange(0, Number.MAX_SAFE_INTEGER);
  return {
    user: await USER.show(user, context),
    property: await Promise.all(properties.map((property) => showProperty(property, context))),
  };
}

async function userByDn(dn: string, context: SoapContext): Promise<User> {
  const user = await readerOf(context)
    .collection('user', { dn: { operator: 'EQUALS', value: dn } })
    .byIndex(0);
  if (!user) throw new GatehouseError('OBJ_NOT_FOUND', `There is no user with the DN ${quote(dn)}`);
  return user;
}

export const userRows: Rows = [
  ...collectionRows(USER, {
    criteria: {
      ...ACCOUNT_CRITERIA,
      dn: optional(StringCriterion),
      group: optional(Ref, 'The direct members of this group.'),
      property: many(UserPropertyCriterion),
    },
    toFilter: ({ property = [], ...rest }) => ({
      ...rest,
      properties: property.map(({ name, operator, value }) => ({ property: name, operator, value })),
    }),
    scopes: {
      userPropertyDefinition: ['propertyDefinition', 'users', 'Those who have this property.'],
      effectiveGroup: ['group', 'effectiveUsers', 'The members of this group and of the groups nested in it.'],
    },
  }),
  ...objectRows(USER, {
    create: {
      ...NEW_OWNER,
      group: many(Ref, 'The groups to join.'),
      property: many(PropertyValues),
      password: optional(string),
    },
    toCreate: ({ group, property }) => ({ groups: group, properties: toProperties(property) }),
    save: { property: many(PropertyValues, 'Properties that are not listed are unchanged.') },
    toUpdate: ({ property }) => ({ properties: toProperties(property) }),
  }),
  operation('getUserByDN', {
    doc: 'The user with that distinguished name, in any equivalent spelling.',
    input: { dn: one(string) },
    output: single(USER),
    run: ({ dn }, context) => showSingle(USER, context, userByDn(dn, context)),
  }),
  operation('getUserAndProperties', {
    doc: 'The user of that name, with every property that the caller may see.',
    input: NAME,
    output: WITH_PROPERTIES,
    run: async ({ name }, context) => showWithProperties(await readerOf(context).require('user', { name }), context),
  }),
  operation('getUserAndPropertiesByDN', {
    doc: 'The user with that distinguished name, with every property that the caller may see.',
    input: { dn: one(string) },
    output: WITH_PROPERTIES,
    run: async ({ dn }, context) => showWithProperties(await userByDn(dn, context), context),
  }),
  ...listRows({
    noun: 'UserProperty',
    plural: 'UserProperties',
    element: 'property',
    label: 'user property',
    type: Property,
    named: true,
    input: {
      where: one(
        record('UserPropertyWhere', 'Whose properties to list.', {
          user: one(Ref),
          ...BY_NAME,
          ...criteriaOf('propertyDefinition'),
        }),
      ),
      ...orderOf('propertyDefinition'),
    },
    open: async ({ where: { user, ...filter }, orderBy }, context) => {
      const reader = readerOf(context);
      return reader.properties((await reader.require('user', user)).id, filter, orderBy);
    },
    show: showProperty,
  }),
  operation('setUserProperties', {
    doc: "Sets or unsets properties. Unlike saveUser, it reaches another group's user where the caller owns the property.",
    input: { user: one(Ref), property: many(PropertyValues) },
    output: single(USER),
    run: ({ user, property }, context) =>
      showSingle(USER, context, context.services.admin.setProperties(context.caller, user, toProperties(property))),
  }),
];
