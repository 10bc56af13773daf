import { sql, type RawBuilder } from 'kysely';
import { splitNegation, type Filter, type Operator, type PositiveOperator } from '../../model/criteria.js';
import { normaliseDn } from '../../model/dn.js';
import type { Id, ListedKind, PropertyDefinition } from '../../model/entities.js';
import { parsePublicId } from '../../model/ids.js';
import type { Instant } from '../../model/instants.js';
import { checkText, fold } from '../../model/names.js';
import type { PropertyValue } from '../../model/values.js';
import type { Viewer } from '../../model/visibility.js';
import { ownedOrPublic, searchedIn, type Condition } from './kinds.js';
import { expiring, hasSecondFactor, lockedOut } from './user-status.js';

/** A condition that has been chosen for the number of rows that meet it. */
export interface Narrowing {
  condition: Condition;
  /** Whether it names few rows, which are then read and sorted. Otherwise it is tried on each row in order. */
  isSelective: boolean;
}

/** A filter whose references have been looked up with the caller's visibility. */
export interface Search extends Omit<Filter, 'owner' | 'group' | 'properties' | 'text'> {
  /** As `searchWords` gives them. */
  words?: readonly string[];
  /** For the parts that depend on the time. */
  now?: Instant;
  narrowings?: readonly Narrowing[];
  ownerId?: Id;
  groupId?: Id;
  properties?: { definition: PropertyDefinition; operator: Operator; value: PropertyValue }[];
}

const SIGNS = {
  EQUALS: '=',
  LESS_THAN: '<',
  BEFORE: '<',
  LESS_OR_EQUAL: '<=',
  GREATER_THAN: '>',
  AFTER: '>',
  GREATER_OR_EQUAL: '>=',
};

const literalInLike = (text: string) => text.replace(/[%_\\]/g, '\\$&');

/** A range can use the index. The last code point is a non-character, which no real text goes on with. */
export const startsWith = (column: RawBuilder<unknown>, text: string): Condition =>
  sql`(${column} >= ${text} and ${column} < ${`${text}\u{10FFFF}`})`;

function positiveCondition(column: RawBuilder<unknown>, operator: PositiveOperator, value: string | number): Condition {
  const like = (pattern: string): Condition => sql`${column} like ${pattern} escape '\\'`;
  const text = String(value);
  switch (operator) {
    case 'CONTAINS':
      return like(`%${literalInLike(text)}%`);
    case 'ENDS_WITH':
      return like(`%${literalInLike(text)}`);
    case 'STARTS_WITH':
      return startsWith(column, text);
    default:
      return sql`${column} ${sql.raw(SIGNS[operator])} ${value}`;
  }
}

function fieldCondition(field: string, operator: Operator, value: string | number): Condition {
  const { positive, negated } = splitNegation(operator);
  const holds = positiveCondition(sql.ref(`o.${field}`), positive, value);
  return negated ? sql`not coalesce(${holds}, false)` : holds;
}

const searchKey = (text: string) => fold(checkText(text, 'A search value'));

/** A part of a DN need not be a DN itself. */
function dnSearchKey(text: string): string {
  const key = searchKey(text);
  try {
    return normaliseDn(text);
  } catch {
    return key;
  }
}

function propertyCondition(viewer: Viewer, criterion: NonNullable<Search['properties']>[number]): Condition {
  const { definition, operator, value } = criterion;
  const { positive, negated } = splitNegation(operator);
  const holds =
    typeof value === 'string'
      ? // The first half lets SQLite use the partial index for a LIKE.
        sql`v."textKey" is not null and ${positiveCondition(sql`v."textKey"`, positive, searchKey(value))}`
      : positiveCondition(sql`v."number"`, positive, Number(value));
  const matches = sql`select v."userId" from "propertyValues" v where v."definitionId" = ${definition.id} and ${holds}`;
  const condition: Condition = negated ? sql`not exists (${matches} and v."userId" = o.id)` : sql`o.id in (${matches})`;
  // Help desk users see all users but not all of their values, which a search would otherwise give away.
  const guarded = viewer.helpDesk && !viewer.superuser && !definition.helpDeskAccessible;
  return guarded ? sql`(${ownedOrPublic(viewer)} and ${condition})` : condition;
}

function wordCondition(kind: ListedKind, word: string): Condition {
  const holds = searchedIn(kind).map((text) => positiveCondition(text, 'CONTAINS', word));
  return sql`(${sql.join(holds, sql` or `)})`;
}

/** Whether the database should find the rows first and then sort them, rather than go through an index in order. */
export function isSelective({ narrowings = [], groupId, lockedOut, properties = [] }: Search): boolean {
  return (
    narrowings.some((each) => each.isSelective) || groupId !== undefined || lockedOut === true || properties.length > 0
  );
}

export function* searchConditions(kind: ListedKind, viewer: Viewer, search: Search): Generator<Condition> {
  for (const field of ['name', 'firstName', 'lastName', 'email', 'uri', 'actor', 'dn'] as const) {
    const criterion = search[field];
    const keyOf = field === 'dn' ? dnSearchKey : searchKey;
    if (criterion) yield fieldCondition(`${field}Key`, criterion.operator, keyOf(criterion.value));
  }
  for (const field of ['startDate', 'endDate', 'lastLoginAt'] as const) {
    const criterion = search[field];
    if (criterion) yield fieldCondition(field, criterion.operator, criterion.value);
  }
  for (const field of ['locked', 'superuser', 'superHelpDesk', 'realm', 'ownerId'] as const) {
    if (search[field] != null) yield sql`${sql.ref(`o.${field}`)} = ${search[field]}`;
  }
  if (search.groupId !== undefined) {
    yield sql`o.id in (select "memberId" from memberships where "holderId" = ${search.groupId})`;
  }
  for (const criterion of search.properties ?? []) yield propertyCondition(viewer, criterion);
  for (const word of search.words ?? []) yield wordCondition(kind, word);

  const { now = Date.now() } = search;
  if (search.lockedOut != null) yield lockedOut(search.lockedOut, now);
  if (search.hasSecondFactor != null) yield hasSecondFactor(search.hasSecondFactor);
  if (search.expiring) yield expiring(search.expiring, now);
  for (const { condition } of search.narrowings ?? []) yield condition;

  const { since, until, object } = search;
  if (since != null) yield fieldCondition('createdAt', 'GREATER_OR_EQUAL', since);
  if (until != null) yield fieldCondition('createdAt', 'LESS_THAN', until);
  if (object?.id != null) yield fieldCondition('objectId', 'EQUALS', parsePublicId(object.id)?.id ?? 0);
  if (object?.name != null) yield fieldCondition('objectNameKey', 'EQUALS', searchKey(object.name));
}
