import type { Entitlement, Id } from '../model/entities.js';
import type { RuleEntry } from './entries.js';

const NONE = [] as const;
/** Up to here, reading a list is quicker than asking a map. */
const FEW = 16;

/** The entitlements and rules of one resource. */
export class Grants {
  /** In order of creation. */
  rules: readonly RuleEntry[];
  /** Ids are unique across kinds, so users and groups can share a map. */
  private readonly byPrincipal: Map<Id, Entitlement>;
  /** The keys of `byPrincipal` while they are few. */
  #fewIds: readonly Id[] | undefined;
  #groupCount: number;

  constructor(original?: Grants) {
    this.rules = original?.rules ?? NONE;
    this.byPrincipal = new Map(original?.byPrincipal);
    this.#fewIds = original ? original.#fewIds : NONE;
    this.#groupCount = original ? original.#groupCount : 0;
  }

  get isEmpty(): boolean {
    return this.byPrincipal.size === 0 && this.rules.length === 0;
  }

  get namesGroups(): boolean {
    return this.#groupCount > 0;
  }

  /** The entitlement of a user or a group. */
  of(principalId: Id): Entitlement | undefined {
    return this.#fewIds?.includes(principalId) === false ? undefined : this.byPrincipal.get(principalId);
  }

  entitlements(): Iterable<Entitlement> {
    return this.byPrincipal.values();
  }

  addEntitlement(entitlement: Entitlement): void {
    const principalId = principalOf(entitlement);
    if (entitlement.groupId !== null && !this.byPrincipal.has(principalId)) this.#groupCount++;
    this.byPrincipal.set(principalId, entitlement);
    this.#listFew();
  }

  /** Does nothing if another entitlement of the same delta has taken its place. */
  removeEntitlement(entitlement: Entitlement): void {
    const principalId = principalOf(entitlement);
    if (this.byPrincipal.get(principalId) !== entitlement) return;
    if (entitlement.groupId !== null) this.#groupCount--;
    this.byPrincipal.delete(principalId);
    this.#listFew();
  }

  addRule(rule: RuleEntry): void {
    this.rules = [...this.rules, rule].sort((a, b) => a.id - b.id);
  }

  removeRule(rule: RuleEntry): void {
    this.rules = this.rules.filter((kept) => kept !== rule);
  }

  #listFew(): void {
    this.#fewIds = this.byPrincipal.size <= FEW ? [...this.byPrincipal.keys()] : undefined;
  }
}

function principalOf({ userId, groupId }: Entitlement): Id {
  return userId ?? groupId ?? 0;
}
