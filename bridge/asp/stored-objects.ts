// The methods that the classes of stored objects share.
import { PERMISSIONS } from '../../src/model/permissions.js';
import type { XmlField } from '../table/types.js';
import { entitlementGetter, type Overload } from './overloads.js';
import { fieldNamed, fieldsOf, isSettable, scopesOf } from './table.js';
import { objectFunction, sub, valueFunction } from './vbscript.js';

/** How a field becomes a VBScript value, and how a page's `value` is stored in it. */
function conversions(name: string, { type, occurs }: XmlField): [read: string, write: string] {
  if (occurs === 'many') return [`GhCore.ReadList("${name}")`, `GhCore.ChangeList "${name}", value`];
  const text = `GhCore.Read("${name}")`;
  const change = (value: string) => `GhCore.Change "${name}", ${value}`;
  const plain = change(occurs === 'optional' ? 'GhOptional(value)' : 'value');
  if (type.name === 'boolean') return [`(${text} & "" = "true")`, change('GhFlag(value)')];
  if (type.name === 'dateTime') return [`GhTyped("DATE", ${text})`, change('GhDate(value)')];
  if (type.name === 'int') return [`GhTyped("INTEGER", ${text})`, plain];
  return [`${text} & ""`, plain];
}

export function accessors(noun: string, legacyName: string, name: string, verb?: string): string[] {
  const field = fieldNamed(fieldsOf(noun), name);
  const [read, write] = conversions(name, field);
  return [
    ...valueFunction(`${verb ?? (field.type.name === 'boolean' ? 'is' : 'get')}${legacyName}`, [], read),
    ...(isSettable(noun, name) ? sub(`set${legacyName}`, ['value'], write) : []),
  ];
}

/** The legacy API has no name for these, so they go by the element's: `getMethods` for a repeated `method`. */
export function newerFields(noun: string): [accessorName: string, element: string][] {
  return Object.entries(fieldsOf(noun))
    .filter(([, { since, type }]) => since && type.kind !== 'record')
    .map(([name, { occurs }]) => [name.charAt(0).toUpperCase() + name.slice(1) + (occurs === 'many' ? 's' : ''), name]);
}

export function members(method: string, noun: string, scope: string): string[] {
  fieldNamed(scopesOf(noun), scope);
  return objectFunction(method, [], `GhCore.Members("${noun}", "${scope}")`);
}

export function related(noun: string, method: string, name: string, relatedNoun: string): string[] {
  fieldNamed(fieldsOf(noun), name);
  return objectFunction(method, [], `GhCore.Related("${name}", "${relatedNoun}")`);
}

export function identified(noun: string): string[] {
  return [
    ...valueFunction('getPrimaryKey', [], 'GhCore.Id'),
    ...valueFunction('getUniqueIdentifier', [], 'GhCore.Id'),
    // A user's own save also sends properties.
    ...(noun === 'User' ? [] : sub('save', [], 'GhCore.Store')),
  ];
}

export function stored(noun: string): string[] {
  const fields = fieldsOf(noun);
  const ifPresent = (legacyName: string, name: string) => (fields[name] ? accessors(noun, legacyName, name) : []);
  const ownership = () => [
    ...related(noun, 'getAdministrativeGroup', 'owner', 'AdministrativeGroup'),
    ...valueFunction('getAdministrativeGroupName', [], 'GhCore.Read("owner.name") & ""'),
    ...sub('setAdministrativeGroup', ['group'], 'GhCore.ChangeOwner group'),
  ];
  return [
    'Public GhCore',
    ...identified(noun),
    ...valueFunction('toString', [], 'GhCore.Label()'),
    ...sub('delete', [], 'GhCore.Destroy'),
    ...valueFunction('getCreationDate', [], 'GhTyped("DATE", GhCore.Read("createdAt"))'),
    ...ifPresent('Name', 'name'),
    ...ifPresent('Description', 'description'),
    ...ifPresent('Public', 'public'),
    ...(fields.owner ? ownership() : []),
    ...newerFields(noun).flatMap((names) => accessors(noun, ...names)),
  ];
}

export function account(noun: string): string[] {
  return Object.entries({
    FirstName: 'firstName',
    LastName: 'lastName',
    EmailAddress: 'email',
    StartDate: 'startDate',
    EndDate: 'endDate',
  }).flatMap(([legacyName, name]) => accessors(noun, legacyName, name));
}

export function entity(scope: string, overloads: readonly Overload[]): string[] {
  return [
    ...objectFunction(
      'createExplicitEntitlement',
      ['resource', 'accessible'],
      'GhNewEntitlement(GhCore.Link, Me, resource, accessible)',
    ),
    ...entitlementGetter(overloads),
    ...members('getExplicitEntitlements', 'ExplicitEntitlement', scope),
  ];
}

export function resource(noun: string, scope: string): string[] {
  return [
    ...objectFunction('createSmartRule', ['definition'], 'GhNewRule(Me, definition)'),
    ...members('getSmartRules', 'SmartRule', scope),
    ...members('getExplicitEntitlements', 'ExplicitEntitlement', scope),
    ...accessors(noun, 'PolicyAllowBeforeDeny', 'allowBeforeDeny'),
  ];
}

/** MODIFY_ADMIN_USER is the legacy ModifyAdministrativeUser. */
function legacyPermission(permission: string): string {
  if (permission === 'SET_PASSWORD') return 'ResetPassword';
  return permission
    .replace('ADMIN', 'ADMINISTRATIVE')
    .replace('PROPERTY', 'USER_PROPERTY')
    .split('_')
    .map((word) => word.charAt(0) + word.slice(1).toLowerCase())
    .join('');
}

export function permissions(): string[] {
  return PERMISSIONS.flatMap((permission) => [
    ...valueFunction(`get${legacyPermission(permission)}`, [], `Holds("${permission}")`),
    ...sub(`set${legacyPermission(permission)}`, ['granted'], `Grant "${permission}", granted`),
  ]);
}
