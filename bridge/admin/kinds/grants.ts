// Entitlements and SmartRules, which both hang on an application, a function or a URL.
import type { Reader } from '../../../src/admin/reading/reader.js';
import type { Attached } from '../../../src/model/entities.js';
import { GatehouseError } from '../../../src/model/errors.js';
import { operation, type Rows } from '../../context.js';
import { allOptional, boolean, one, optional, string } from '../../table/types.js';
import { collectionRows, type Scope } from '../collections.js';
import { asGiven, objectRows } from '../objects.js';
import { Operator, PrincipalRef, Ref, Related, ResourceTarget, RuleCategory } from '../types.js';
import { defineView, related, showSingle, single } from '../view.js';

const ATTACHED = {
  application: optional(Related),
  applicationFunction: optional(Related, 'Present when it applies to a function.'),
  applicationURL: optional(Related, 'Present when it applies to a URL.'),
};

async function showAttached({ applicationId, functionId, urlId }: Attached, reader: Reader) {
  const [application, applicationFunction, applicationURL] = await Promise.all([
    related(reader, 'application', applicationId),
    related(reader, 'function', functionId),
    related(reader, 'url', urlId),
  ]);
  return { application, applicationFunction, applicationURL };
}

const onResource = (relation: 'entitlements' | 'rules'): Record<string, Scope> => ({
  application: ['application', relation, 'Those on this application itself.'],
  applicationFunction: ['function', relation, 'Those on this function.'],
  applicationURL: ['url', relation, 'Those on this URL.'],
});

const ACCESSIBLE = { accessible: one(boolean, 'True allows and false denies.') };
const PAIR = { principal: one(PrincipalRef), resource: one(ResourceTarget) };

export const ENTITLEMENT = defineView({
  kind: 'entitlement',
  noun: 'ExplicitEntitlement',
  doc: 'Allows or denies a resource to one user or group.',
  fields: { ...ACCESSIBLE, user: optional(Related), group: optional(Related), ...ATTACHED },
  show: async (entitlement, reader) => {
    const [user, group, attached] = await Promise.all([
      related(reader, 'user', entitlement.userId),
      related(reader, 'group', entitlement.groupId),
      showAttached(entitlement, reader),
    ]);
    return { accessible: entitlement.accessible, user, group, ...attached };
  },
});

const CONDITION = {
  category: one(RuleCategory),
  operator: one(Operator),
  value: one(string, 'As text, whatever the type; a DATE in ISO 8601.'),
};

export const SMART_RULE = defineView({
  kind: 'rule',
  noun: 'SmartRule',
  doc: "Decides a resource by a user's property.",
  fields: { ...CONDITION, property: optional(Related, "The property's definition."), ...ATTACHED },
  show: async (rule, reader) => {
    const [value, property, attached] = await Promise.all([
      reader.ruleValue(rule),
      related(reader, 'propertyDefinition', rule.definitionId),
      showAttached(rule, reader),
    ]);
    return { ...rule, value: String(value), property, ...attached };
  },
});

export const grantRows: Rows = [
  ...collectionRows(ENTITLEMENT, {
    criteria: {},
    scopes: {
      user: ['user', 'entitlements', "This user's own."],
      group: ['group', 'entitlements', "This group's or realm's own."],
      ...onResource('entitlements'),
    },
  }),
  ...objectRows(ENTITLEMENT, {
    create: { ...PAIR, ...ACCESSIBLE },
    toCreate: asGiven,
    save: allOptional(ACCESSIBLE),
    toUpdate: asGiven,
  }),
  operation('getExplicitEntitlement', {
    doc: 'The entitlement of a user or group on a resource.',
    input: PAIR,
    output: single(ENTITLEMENT),
    run: async ({ principal, resource }, context) => {
      const entitlement = await context.services.admin.entitlement(context.caller, principal, resource);
      if (!entitlement) throw new GatehouseError('OBJ_NOT_FOUND', 'There is no entitlement for that pair');
      return showSingle(ENTITLEMENT, context, entitlement);
    },
  }),
  ...collectionRows(SMART_RULE, {
    criteria: {},
    scopes: {
      ...onResource('rules'),
      userPropertyDefinition: ['propertyDefinition', 'rules', 'Those that ask about this property.'],
    },
  }),
  ...objectRows(SMART_RULE, {
    create: { ...CONDITION, property: one(Ref), resource: one(ResourceTarget) },
    toCreate: asGiven,
    save: { ...allOptional(CONDITION), property: optional(Ref) },
    toUpdate: asGiven,
  }),
];
