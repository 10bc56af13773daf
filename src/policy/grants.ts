import type { Entitlement, Id } from '../model/entities.js';
import type { RuleEntry } from './entries.js';
import { filterOf, mayHold, NO_IDS, type IdFilter } from './id-filter.js';

const NONE = [] as const;

/** The entitlements and rules of one resource. */
export class Grants {
  /** In order of creation. */
  rules: readonly RuleEntry[];
  /** Ids are unique across kinds, so users and groups can share a map. */
  private readonly byPrincipal: Map<Id, Entitlement>;
  /** These spare most look-ups in the map. A removed entitlement leaves its bit, which costs only a look-up. */
  #users: IdFilter;
  #groups: IdFilter;

  constructor(original?: Grants) {
    this.rules = original?.rules ?? NONE;
    this.byPrincipal = new Map(original?.byPrincipal);
    this.#users = original ? original.#users : NO_IDS;
    this.#groups = original ? original.#groups : NO_IDS;
  }

  get isEmpty(): boolean {
    return this.byPrincipal.size === 0 && this.rules.length === 0;
  }

  get mayNameGroups(): boolean {
    return this.#groups !== NO_IDS;
  }

  ofUser(userId: Id): Entitlement | undefined {
    return mayHold(this.#users, userId) ? this.byPrincipal.get(userId) : undefined;
  }

  ofGroup(groupId: Id): Entitlement | undefined {
    return mayHold(this.#groups, groupId) ? this.byPrincipal.get(groupId) : undefined;
  }

  entitlements(): Iterable<Entitlement> {
    return this.byPrincipal.values();
  }

  addEntitlement(entitlement: Entitlement): void {
    const principalId = principalOf(entitlement);
    if (entitlement.groupId === null) this.#users |= filterOf(principalId);
    else this.#groups |= filterOf(principalId);
    this.byPrincipal.set(principalId, entitlement);
  }

  /** Does nothing if another entitlement of the same delta has taken its place. */
  removeEntitlement(entitlement: Entitlement): void {
    const principalId = principalOf(entitlement);
    if (this.byPrincipal.get(principalId) === entitlement) this.byPrincipal.delete(principalId);
  }

  addRule(rule: RuleEntry): void {
    this.rules = [...this.rules, rule].sort((a, b) => a.id - b.id);
  }

  removeRule(rule: RuleEntry): void {
    this.rules = this.rules.filter((kept) => kept !== rule);
  }
}

function principalOf({ userId, groupId }: Entitlement): Id {
  return userId ?? groupId ?? 0;
}
