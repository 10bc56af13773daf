// Entitlements and SmartRules, which both hang on an application, a function or a URL.
import type { Attached } from '../../../src/model/entities.js';
import { GatehouseError } from '../../../src/model/errors.js';
import { operation, readerOf, type Context, type Rows } from '../../context.js';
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

async function showAttached({ applicationId, functionId, urlId }: Attached, context: Context) {
  const [application, applicationFunction, applicationURL] = await Promise.all([
    related(context, 'application', applicationId),
    related(context, 'function', functionId),
    related(context, 'url', urlId),
  ]);
  return { application, applicationFunction, applicationURL };
}

const onResource = (relation: 'entitlements' | 'rules'): Record<string, Scope> => ({
  application: ['application', relation, 'Those on this application itself.'],
  applicationFunction: ['function', relation, 'Those on this function.'],
  applicationURL: ['url', relation, 'Those on this URL.'],
});

const ACCESSIBLE = { accessible: one(boolean, 'True allows and false denies.') };
export const PAIR = { principal: one(PrincipalRef), resource: one(ResourceTarget) };
export const NEW_ENTITLEMENT = { ...PAIR, ...ACCESSIBLE };

export const ENTITLEMENT = defineView({
  kind: 'entitlement',
  noun: 'ExplicitEntitlement',
  doc: 'Allows or denies a resource to one user or group.',
  fields: { ...ACCESSIBLE, user: optional(Related), group: optional(Related), ...ATTACHED },
  show: async (entitlement, context) => {
    const [user, group, attached] = await Promise.all([
      related(context, 'user', entitlement.userId),
      related(context, 'group', entitlement.groupId),
      showAttached(entitlement, context),
    ]);
    return { accessible: entitlement.accessible, user, group, ...attached };
  },
});

const CONDITION = {
  category: one(RuleCategory),
  operator: one(Operator),
  value: one(string, 'As text, whatever the type; a DATE in ISO 8601.'),
};

export const NEW_RULE = { ...CONDITION, property: one(Ref), resource: one(ResourceTarget) };

export const SMART_RULE = defineView({
  kind: 'rule',
  noun: 'SmartRule',
  doc: "Decides a resource by a user's property.",
  fields: { ...CONDITION, property: optional(Related, "The property's definition."), ...ATTACHED },
  show: async (rule, context) => {
    const [value, property, attached] = await Promise.all([
      readerOf(context).ruleValue(rule),
      related(context, 'propertyDefinition', rule.definitionId),
      showAttached(rule, context),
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
    create: NEW_ENTITLEMENT,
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
    create: NEW_RULE,
    toCreate: asGiven,
    save: { ...allOptional(CONDITION), property: optional(Ref) },
    toUpdate: asGiven,
  }),
];
