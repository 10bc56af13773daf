// Entitlements and SmartRules, which both hang on an application, a function or a URL.
import { GatehouseError } from '../../../src/model/errors.js';
import { operation, readerOf, type Rows } from '../../context.js';
import { one, optional, string } from '../../table/types.js';
import { collectionRows, type Scope } from '../collections.js';
import { createElements } from '../elements.js';
import { objectRows } from '../objects.js';
import { PrincipalRef, Ref, ResourceTarget } from '../types.js';
import { defineView, link, showSingle, single } from '../view.js';

const ATTACHED = {
  application: link('application', 'applicationId'),
  applicationFunction: link('function', 'functionId', 'Present when it applies to a function.'),
  applicationURL: link('url', 'urlId', 'Present when it applies to a URL.'),
};

const onResource = (relation: 'entitlements' | 'rules'): Record<string, Scope> => ({
  application: ['application', relation, 'Those on this application itself.'],
  applicationFunction: ['function', relation, 'Those on this function.'],
  applicationURL: ['url', relation, 'Those on this URL.'],
});

export const PAIR = { principal: one(PrincipalRef), resource: one(ResourceTarget) };
export const NEW_ENTITLEMENT = { ...PAIR, ...createElements('entitlement') };

export const ENTITLEMENT = defineView({
  kind: 'entitlement',
  noun: 'ExplicitEntitlement',
  doc: 'Allows or denies a resource to one user or group.',
  fields: { user: link('user', 'userId'), group: link('group', 'groupId'), ...ATTACHED },
});

const value = one(string, 'As text, whatever the type; a DATE in ISO 8601.');
export const NEW_RULE = { ...createElements('rule'), value, property: one(Ref), resource: one(ResourceTarget) };

export const SMART_RULE = defineView({
  kind: 'rule',
  noun: 'SmartRule',
  doc: "Decides a resource by a user's property.",
  fields: { value, property: link('propertyDefinition', 'definitionId', "The property's definition."), ...ATTACHED },
  show: async (rule, context) => ({ value: String(await readerOf(context).ruleValue(rule)) }),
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
  ...objectRows(ENTITLEMENT, { create: NEW_ENTITLEMENT }),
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
    save: { value: optional(string, value.doc), property: optional(Ref) },
  }),
];
