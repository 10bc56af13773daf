import type { Entitlement, Id } from '../model/entities.js';
import type { RuleEntry } from './entries.js';

/** The entitlements and rules of one resource. */
export class Grants {
  readonly users: Map<Id, Entitlement>;
  readonly groups: Map<Id, Entitlement>;
  /** In order of creation. */
  rules: readonly RuleEntry[];

  constructor(original?: Grants) {
    this.users = new Map(original?.users);
    this.groups = new Map(original?.groups);
    this.rules = original?.rules ?? [];
  }

  get isEmpty(): boolean {
    return this.users.size === 0 && this.groups.size === 0 && this.rules.length === 0;
  }

  addEntitlement(entitlement: Entitlement): void {
    if (entitlement.userId !== null) this.users.set(entitlement.userId, entitlement);
    if (entitlement.groupId !== null) this.groups.set(entitlement.groupId, entitlement);
  }

  removeEntitlement(entitlement: Entitlement): void {
    const { userId, groupId } = entitlement;
    if (userId !== null && this.users.get(userId) === entitlement) this.users.delete(userId);
    if (groupId !== null && this.groups.get(groupId) === entitlement) this.groups.delete(groupId);
  }

  addRule(rule: RuleEntry): void {
    this.rules = [...this.rules, rule].sort((a, b) => a.id - b.id);
  }

  removeRule(rule: RuleEntry): void {
    this.rules = this.rules.filter((kept) => kept !== rule);
  }
}
