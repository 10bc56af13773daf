import type {
  Application,
  ApplicationFunction,
  ApplicationUrl,
  Id,
  ResourceKind,
  SmartRule,
} from '../model/entities.js';
import { splitNegation, type PositiveOperator } from '../model/criteria.js';
import type { PersonFacts, UserFacts } from '../model/facts.js';
import { fold } from '../model/names.js';
import type { PropertyValue } from '../model/values.js';

/** A user as the index holds it, by the million. `values[i]` is a value of the property `definitionIds[i]`. */
export interface UserEntry extends Readonly<Omit<UserFacts, 'groupIds' | 'values' | keyof PersonFacts>> {
  /** The email address and the full name as one string, which takes far less memory than three. */
  readonly contact: string;
  readonly groupIds: readonly Id[];
  readonly definitionIds: readonly Id[];
  readonly values: readonly PropertyValue[];
}

interface Entry<K extends ResourceKind> {
  readonly kind: K;
  /** An application's is its own id. */
  readonly applicationId: Id;
}

export type ApplicationEntry = Entry<'application'> & Application;
export type FunctionEntry = Entry<'function'> & ApplicationFunction;
export type UrlEntry = Entry<'url'> & ApplicationUrl;
export type ResourceEntry = ApplicationEntry | FunctionEntry | UrlEntry;

// What a decision reads is spelled out, so that it lies in the object itself rather than one more pointer away.

export function applicationEntry({ id, allowBeforeDeny, ...rest }: Application): ApplicationEntry {
  return { kind: 'application', id, applicationId: id, allowBeforeDeny, ...rest };
}

export function functionEntry({ id, applicationId, allowBeforeDeny, ...rest }: ApplicationFunction): FunctionEntry {
  return { kind: 'function', id, applicationId, allowBeforeDeny, ...rest };
}

export function urlEntry({ id, applicationId, allowBeforeDeny, anonymous, ...rest }: ApplicationUrl): UrlEntry {
  return { kind: 'url', id, applicationId, allowBeforeDeny, anonymous, ...rest };
}

export interface RuleEntry extends SmartRule {
  readonly positive: PositiveOperator;
  readonly negated: boolean;
  /** The value, folded if it is text. */
  readonly comparand: PropertyValue;
}

export function ruleEntry(rule: SmartRule): RuleEntry {
  return {
    ...rule,
    ...splitNegation(rule.operator),
    comparand: typeof rule.value === 'string' ? fold(rule.value) : rule.value,
  };
}

export function userEntry(facts: UserFacts): UserEntry {
  return {
    id: facts.id,
    name: facts.name,
    nameKey: facts.nameKey === facts.name ? facts.name : facts.nameKey,
    dnKey: facts.dnKey,
    locked: facts.locked,
    startDate: facts.startDate,
    endDate: facts.endDate,
    sessionEpoch: facts.sessionEpoch,
    ownerId: facts.ownerId,
    public: facts.public,
    contact: packContact(facts),
    // An array that grew by push has room for 17.
    groupIds: facts.groupIds.slice(),
    definitionIds: facts.values.map(([definitionId]) => definitionId),
    values: facts.values.map(([, value]) => value),
  };
}

/** No stored text holds it. */
const CONTACT_SEPARATOR = '\0';

function packContact({ firstName, lastName, email }: PersonFacts): string {
  const fullName = [firstName, lastName].filter(Boolean).join(' ');
  // A string made by + would keep its parts alive.
  return [email ?? '', fullName].join(CONTACT_SEPARATOR);
}

export function emailOf({ contact }: UserEntry): string | null {
  return contact.slice(0, contact.indexOf(CONTACT_SEPARATOR)) || null;
}

/** The first and last name, or the user name where both are unset. */
export function displayNameOf({ contact, name }: UserEntry): string {
  return contact.slice(contact.indexOf(CONTACT_SEPARATOR) + 1) || name;
}

export function valuesOf(user: UserEntry, definitionId: Id): PropertyValue[] {
  return user.values.filter((_, position) => user.definitionIds[position] === definitionId);
}
