import type { Entitlement, Id } from '../model/entities.js';
import type { RuleEntry } from './entries.js';

const NONE = [] as const;

/** The entitlements and rules of one resource. */
export class Grants {
  /** In order of creation. */
  rules: readonly RuleEntry[];
  /** Ids are unique across kinds, so users and groups can share a map. */
  private readonly byPrincipal: Map<Id, Entitlement>;
  /** It stays true once a group's entitlement is removed, which costs only look-ups. */
  #mayNameGroups: boolean;

  constructor(original?: Grants) {
    this.rules = original?.rules ?? NONE;
    this.byPrincipal = new Map(original?.byPrincipal);
    this.#mayNameGroups = original?.mayNameGroups ?? false;
  }

  get isEmpty(): boolean {
    return this.byPrincipal.size === 0 && this.rules.length === 0;
  }

  get mayNameGroups(): boolean {
    return this.#mayNameGroups;
  }

  ofUser(userId: Id): Entitlement | undefined {
    return this.byPrincipal.get(userId);
  }

  ofGroup(groupId: Id): Entitlement | undefined {
    return this.byPrincipal.get(groupId);
  }

  entitlements(): Iterable<Entitlement> {
    return this.byPrincipal.values();
  }

  addEntitlement(entitlement: Entitlement): void {
    this.#mayNameGroups ||= entitlement.groupId !== null;
    this.byPrincipal.set(principalOf(entitlement), entitlement);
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
