import { checkOperator, type Filter } from '../../model/criteria.js';
import {
  KIND_LABELS,
  type Account,
  type Entities,
  type Id,
  type Kind,
  type Listed,
  type ListedKind,
  type PasswordPolicy,
  type PropertyDefinition,
  type SmartRule,
} from '../../model/entities.js';
import { atField, GatehouseError, quote, type FieldPath } from '../../model/errors.js';
import { parsePublicId, type Ref } from '../../model/ids.js';
import type { Clock, Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import type { OrderBy } from '../../model/ordering.js';
import { searchWords } from '../../model/search-text.js';
import { readValue, showValue, type PropertyType, type PropertyValue } from '../../model/values.js';
import type { Viewer } from '../../model/visibility.js';
import { passwordEnd } from '../../passwords/expiry.js';
import { defaultPolicy, policyOf } from '../../passwords/policy.js';
import { grouped } from '../../policy/steps.js';
import type { Search } from '../../store/collections/conditions.js';
import { EffectiveUserListing } from '../../store/collections/effective-user-listing.js';
import { KINDS } from '../../store/collections/kinds.js';
import { Listing, NO_PARENT, type Position } from '../../store/collections/listing.js';
import { orderingOf, type Ordering } from '../../store/collections/ordering.js';
import { RELATIONS, type Relation } from '../../store/collections/relations.js';
import {
  BY_RELEVANCE,
  SEARCHED_KINDS,
  TextSearch,
  type SearchedKind,
  type SearchResult,
} from '../../store/collections/text-search.js';
import { UserListing } from '../../store/collections/user-listing.js';
import type { LivePolicy } from '../../store/live-policy.js';
import type { Queries, StoredValue } from '../../store/queries.js';
import { chunks } from '../../store/rows.js';
import { inSlicesIfMany } from '../../system/yielding.js';
import { withoutHiddenDetails } from './audit-details.js';
import { batched, ListingBatches, remember } from './batches.js';
import type { Budget } from './budget.js';
import { Collection } from './collection.js';

export type Relations = typeof RELATIONS;
export type RelatedKind<P extends keyof Relations, R extends keyof Relations[P]> =
  Relations[P][R] extends Relation<infer K> ? K : never;

/** One property that one user has. Its place in a list is its definition's. */
export interface UserProperty extends Position {
  userId: Id;
  definition: PropertyDefinition;
}

const FEW_USERS = 50;
const REFS_AT_ONCE = 200;
const MOST_PROPERTY_CRITERIA = 100;
/** A word weighs far less in an answer than an object does. */
const WORDS_FOR_AN_OBJECT = 20;

/** Reads for one request, with one viewer's eyes: what the viewer may not see does not exist here. */
export class Reader {
  private readonly loaders = new Map<string, unknown>();

  constructor(
    private readonly queries: Queries,
    readonly viewer: Viewer,
    readonly budget: Budget,
    /** Only outside a write, whose own changes the policy does not know. */
    private readonly policy?: LivePolicy,
    private readonly clock: Clock = Date.now,
  ) {}

  collection<K extends ListedKind>(kind: K, filter?: Filter | null, orderBy?: OrderBy | null): Collection<Listed[K]> {
    return this.listed(kind, kind, { filter, orderBy }, NO_PARENT);
  }

  /** The objects of all kinds, or of these, that hold the words of a text. Those whose name starts with it come first. */
  search(text: string, kinds?: readonly SearchedKind[] | null): Collection<SearchResult> {
    let made: Promise<TextSearch> | undefined;
    const listing = () =>
      (made ??= TextSearch.of(this.queries, this.viewer, text, kinds ?? SEARCHED_KINDS, this.policy?.userTexts));
    return new Collection(new ListingBatches(listing, this.budget).sourceFor(NO_PARENT), this.budget, BY_RELEVANCE);
  }

  /** A to-many relation of an object that this reader gave. */
  related<P extends keyof Relations, R extends keyof Relations[P] & string>(
    parentKind: P,
    name: R,
    parentId: Id,
    filter?: Filter | null,
    orderBy?: OrderBy | null,
  ): Collection<Entities[RelatedKind<P, R>]> {
    const relation = RELATIONS[parentKind][name] as Relation<RelatedKind<P, R>>;
    const collection = this.listed(`${parentKind}.${name}`, relation.kind, { filter, orderBy }, parentId, relation);
    return collection as Collection<Position> as Collection<Entities[RelatedKind<P, R>]>;
  }

  /** A to-one relation. */
  async byId<K extends ListedKind>(kind: K, id: Id | null): Promise<Listed[K] | null> {
    if (id === null) return null;
    this.budget.spend(1);
    return this.loadBatched(`${kind} by id`, id, async (ids) => {
      const found = await new Listing(this.queries, kind, this.viewer).byIds(ids);
      const objects = new Map(found.map((object) => [object.id, object]));
      return (wanted) => objects.get(wanted) ?? null;
    });
  }

  /** The object that a caller points at, or OBJ_NOT_FOUND. `field` is where the input has `ref`. */
  async require<K extends Kind>(kind: K, ref: Ref, field?: string | FieldPath): Promise<Entities[K]> {
    if (field) return atField(field, () => this.require(kind, ref));
    const label = KIND_LABELS[kind];
    if ((ref.id == null) === (ref.name == null)) {
      throw new GatehouseError('BAD_ARGS', `Give either the id or the name of the ${label}`);
    }
    const found = ref.id == null ? await this.byUniqueName(kind, ref.name ?? '') : await this.byPublicId(kind, ref.id);
    if (found) return found;
    throw new GatehouseError('OBJ_NOT_FOUND', `There is no ${label} ${quote(ref.id ?? ref.name ?? '')}`);
  }

  async requireAll<K extends Kind>(
    kind: K,
    refs: readonly Ref[] | null | undefined,
    field?: string,
  ): Promise<Entities[K][]> {
    this.budget.checkList(refs?.length ?? 0);
    const found: Entities[K][] = [];
    for (const chunk of chunks(refs ?? [], REFS_AT_ONCE)) {
      const reads = chunk.map((ref, index) => this.require(kind, ref, field && [field, found.length + index]));
      // Waiting for all keeps any read from outliving the transaction that a refusal ends.
      for (const result of await Promise.allSettled(reads)) {
        if (result.status === 'rejected') throw result.reason;
        found.push(result.value);
      }
    }
    return found;
  }

  properties(userId: Id, filter?: Filter | null, orderBy?: OrderBy | null): Collection<UserProperty> {
    const definitions = this.related('user', 'properties', userId, filter, orderBy);
    return definitions.map((definition) => ({ id: definition.id, nameKey: definition.nameKey, userId, definition }));
  }

  /** As callers see them: a DATE is text. */
  async values({ userId, definition }: UserProperty): Promise<PropertyValue[]> {
    const all = await this.valuesOfUser(userId);
    const values = all.filter(({ definitionId }) => definitionId === definition.id);
    this.budget.spend(Math.max(0, values.length - 1));
    return values.map(({ value }) => showValue(definition.type, value));
  }

  /** A rule is seen with its application, even where its property is not. */
  async ruleValue(rule: SmartRule): Promise<PropertyValue> {
    const type = await this.typeOfDefinition(rule.definitionId);
    return type === undefined ? rule.value : showValue(type, rule.value);
  }

  async passwordEnd(account: Account): Promise<Instant | null> {
    return passwordEnd(account, await this.passwordPolicyOf(account.ownerId));
  }

  /** The policy in force for an administrative group's accounts. */
  passwordPolicyOf(adminGroupId: Id): Promise<PasswordPolicy> {
    return this.loadBatched('password policy', adminGroupId, async (adminGroupIds) => {
      const policies = new Map<Id, PasswordPolicy>();
      for (const id of adminGroupIds) policies.set(id, await policyOf(this.queries, id));
      return (id) => policies.get(id) as PasswordPolicy;
    });
  }

  defaultPasswordPolicy(): Promise<PasswordPolicy> {
    return defaultPolicy(this.queries);
  }

  async dictionary(policy: PasswordPolicy): Promise<string[]> {
    const words = await (await this.queries.forLongRead()).dictionary(policy.id);
    this.budget.spend(Math.ceil(words.length / WORDS_FOR_AN_OBJECT));
    return words;
  }

  private valuesOfUser(id: Id): Promise<StoredValue[]> {
    return this.loadBatched('values', id, async (userIds) => {
      const queries = userIds.length <= FEW_USERS ? this.queries : await this.queries.forLongRead();
      const rows = await queries.values(userIds);
      const values = await inSlicesIfMany(
        rows.length,
        grouped(rows, ({ userId }) => userId),
      );
      return (userId) => values.get(userId) ?? [];
    });
  }

  private typeOfDefinition(definitionId: Id): Promise<PropertyType | undefined> {
    return this.loadBatched('property type', definitionId, async (id) => {
      const definitions = await this.queries.find('propertyDefinition', { id });
      return (wanted) => definitions.find((definition) => definition.id === wanted)?.type;
    });
  }

  private loadBatched<T>(name: string, id: Id, load: (ids: readonly Id[]) => Promise<(id: Id) => T>): Promise<T> {
    return remember(this.loaders, name, () => batched(this.budget, load))(id);
  }

  private async byPublicId<K extends Kind>(kind: K, text: string): Promise<Listed[K] | null> {
    const parsed = parsePublicId(text);
    if (!parsed || parsed.kind === kind) return this.byId(kind, parsed?.id ?? null);
    const message = `${quote(text)} is the id of a ${KIND_LABELS[parsed.kind]}, but a ${KIND_LABELS[kind]} is needed`;
    throw new GatehouseError('INVALID_REFERENCE', message);
  }

  private async byUniqueName<K extends Kind>(kind: K, name: string): Promise<Listed[K] | null> {
    const label = KIND_LABELS[kind];
    if (!KINDS[kind].named) throw new GatehouseError('BAD_ARGS', `Give the ${label}'s id, since it has no name`);
    if (kind !== 'function' && kind !== 'adminRole') return this.collection(kind).byName(name);
    const found = await new Listing(this.queries, kind, this.viewer).byNameKeys([NO_PARENT], [fold(name)], 2);
    if (found.length > 1)
      throw new GatehouseError('BAD_ARGS', `More than one ${label} is named ${quote(name)}; give its id`);
    return found[0] ?? null;
  }

  private listed<K extends ListedKind>(
    list: string,
    kind: K,
    { filter, orderBy }: { filter?: Filter | null; orderBy?: OrderBy | null },
    parentId: Id,
    relation?: Relation,
  ): Collection<Listed[K]> {
    const key = filter || orderBy ? `${list} ${JSON.stringify([filter, orderBy])}` : list;
    const { batches, ordering } = remember(this.loaders, key, () => {
      const ordering = orderingOf(kind, orderBy);
      const listing = () => this.listing(kind, filter ?? {}, ordering, relation) as Promise<Listing<K>>;
      return { ordering, batches: new ListingBatches<Listed[K]>(listing, this.budget) };
    });
    const source = batches.sourceFor(parentId);
    const isRedacted = kind === 'auditRecord' && !this.viewer.superuser;
    return new Collection(isRedacted ? withoutHiddenDetails(this, source) : source, this.budget, ordering);
  }

  private async listing(kind: ListedKind, filter: Filter, ordering: Ordering, relation?: Relation) {
    const { queries, viewer, policy } = this;
    const isAllUsers = kind === 'user' && !relation && Object.values(filter).every((part) => part == null);
    if (isAllUsers && policy && !ordering.name && !ordering.descending) return new UserListing(queries, viewer, policy);
    const search = await this.lookUp(kind, filter);
    return relation === RELATIONS.group.effectiveUsers
      ? new EffectiveUserListing(queries, 'user', viewer, search, relation, ordering)
      : new Listing(queries, kind, viewer, search, relation, ordering);
  }

  private async lookUp(kind: ListedKind, filter: Filter): Promise<Search> {
    for (const [part, criterion] of Object.entries(filter)) {
      if (criterion != null && !KINDS[kind].filters.includes(part as keyof Filter)) {
        throw new GatehouseError('BAD_ARGS', `A search for a ${KIND_LABELS[kind]} cannot use ${part}`);
      }
    }
    const { owner, group, properties, text, ...plain } = filter;
    if (properties && properties.length > MOST_PROPERTY_CRITERIA) {
      throw new GatehouseError('LIMIT_EXCEEDED', `A search may ask about at most ${MOST_PROPERTY_CRITERIA} properties`);
    }
    const criteria: Search['properties'] = [];
    for (const { property, operator, value } of properties ?? []) {
      const definition = await this.require('propertyDefinition', { name: property });
      criteria.push({ definition, operator: checkOperator(definition, operator), value: readValue(definition, value) });
    }
    const words = searchWords(text ?? '');
    const fewUsers = kind === 'user' ? await this.policy?.userTexts.narrowing(this.queries, words) : undefined;
    return {
      ...plain,
      words,
      now: this.clock(),
      narrowings: fewUsers && [fewUsers],
      ownerId: owner ? (await this.require('adminGroup', owner)).id : undefined,
      groupId: group ? (await this.require('group', group)).id : undefined,
      properties: criteria,
    };
  }
}
