import { resourceKindOf } from '../../model/describe.js';
import { KIND_LABELS, type Attached, type Entities, type Id, type Kind } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { formatInstant } from '../../model/instants.js';
import { withMethods } from '../../model/methods.js';
import { showValue } from '../../model/values.js';
import type { AuditEntry } from '../../store/audit-records.js';
import type { Row } from '../../store/rows.js';
import type { Transaction } from '../../store/transaction.js';

export type ChangeAction = 'CREATE' | 'UPDATE' | 'DELETE';

export interface PlannedChange {
  action: ChangeAction;
  /** As messages name it: `user`, `URL`, `membership`. */
  kind: string;
  description: string;
}

export interface Tally {
  kind: string;
  created: number;
  updated: number;
  deleted: number;
}

const MOST_LISTED_OF_A_SORT = 200;
const COUNTERS = { CREATE: 'created', UPDATE: 'updated', DELETE: 'deleted' } as const;
const DERIVED_FIELD = /Key$|^(pattern|sessionEpoch|passwordSetAt)$/;
const INSTANT_FIELD = /Date$|At$/;
const REFERENCES: Record<string, Kind> = { ownerId: 'adminGroup', passwordPolicyId: 'passwordPolicy' };

/** What an import changes. It is told by the audit, so it misses nothing that a deletion takes along. */
export class ImportPlan {
  private readonly tallies = new Map<string, Tally>();
  private readonly listed: { action: ChangeAction; kind: string; describe: () => Promise<string> }[] = [];
  private readonly updatedIds = new Set<Id>();
  /** The deleted objects that a description may have to name. */
  private readonly deleted = new Map<Id, unknown>();
  private readonly namedUserIds = new Set<Id | null>();

  constructor(private readonly tx: Transaction) {}

  note(entry: AuditEntry): void {
    const { action, kind, object } = entry;
    if (action === 'ADD_MEMBERS' || action === 'REMOVE_MEMBERS') return this.noteMembers(entry);
    if (action === 'DELETE' && kind !== 'entitlement' && (kind !== 'user' || this.namedUserIds.has(object.id))) {
      this.deleted.set(object.id, object);
    }
    const isUpdate = action !== 'CREATE' && action !== 'DELETE';
    if (isUpdate && this.tx.isNew(object.id)) return;
    const isCounted = isUpdate && this.updatedIds.has(object.id);
    if (isUpdate) this.updatedIds.add(object.id);
    const describe = async () =>
      (await this.name(kind, object)) + (isUpdate ? `: ${await this.difference(entry)}` : '');
    const isListed = this.count(isUpdate ? 'UPDATE' : action, KIND_LABELS[kind], isCounted ? 0 : 1, describe);
    if (isListed && kind === 'entitlement') this.namedUserIds.add((object as Entities['entitlement']).userId);
  }

  async finish(): Promise<{ tallies: Tally[]; changes: PlannedChange[]; complete: boolean }> {
    const changes: PlannedChange[] = [];
    for (const { action, kind, describe } of this.listed) changes.push({ action, kind, description: await describe() });
    const tallies = [...this.tallies.values()];
    const most = Math.max(0, ...tallies.flatMap(({ created, updated, deleted }) => [created, updated, deleted]));
    return { tallies, changes, complete: most <= MOST_LISTED_OF_A_SORT };
  }

  private count(action: ChangeAction, kind: string, amount: number, describe: () => Promise<string>): boolean {
    const tally = this.tallies.get(kind) ?? { kind, created: 0, updated: 0, deleted: 0 };
    this.tallies.set(kind, tally);
    const isListed = (tally[COUNTERS[action]] += amount) <= MOST_LISTED_OF_A_SORT;
    if (isListed) this.listed.push({ action, kind, describe });
    return isListed;
  }

  private noteMembers({ kind, object, before, after }: AuditEntry): void {
    for (const [members, names] of Object.entries((after ?? before) as Record<string, string[]>)) {
      const label = KIND_LABELS[members.slice(0, -1) as Kind];
      for (const name of names) {
        const describe = async () => `${label} ${quote(name)} in ${KIND_LABELS[kind]} ${await this.name(kind, object)}`;
        this.count(after ? 'CREATE' : 'DELETE', 'membership', 1, describe);
      }
    }
  }

  private async name(kind: Kind, object: { name?: string }): Promise<string> {
    switch (kind) {
      case 'url':
      case 'serverTree': {
        const { uri, methods, webServerId } = object as Entities['serverTree'] & { methods?: readonly string[] };
        return `${withMethods(quote(uri), methods)} on ${await this.nameOf('webServer', webServerId)}`;
      }
      case 'function': {
        const { name, applicationId } = object as Entities['function'];
        return `${quote(name)} of ${await this.nameOf('application', applicationId)}`;
      }
      case 'entitlement': {
        const { accessible, userId, groupId, ...attached } = object as Entities['entitlement'];
        const principal = userId === null ? 'group' : 'user';
        const who = `${principal} ${await this.nameOf(principal, userId ?? groupId ?? 0)}`;
        return `${accessible ? 'allow' : 'deny'} ${who} for ${await this.resource(attached)}`;
      }
      case 'rule': {
        const { category, definitionId, operator, value, ...attached } = object as Entities['rule'];
        const { name, type } = await this.find('propertyDefinition', definitionId);
        const condition = `${quote(name)} ${operator} ${JSON.stringify(showValue(type, value))}`;
        return `${category} if ${condition} for ${await this.resource(attached)}`;
      }
      default:
        return quote(object.name ?? '');
    }
  }

  private async difference({ action, before, after = {} }: AuditEntry): Promise<string> {
    if (action === 'SET_PASSWORD') return 'a new password';
    if (action === 'REMOVE_PASSWORD') return 'no password';
    const fieldsOf = (fields: object = {}) =>
      (action === 'SET_PROPERTIES' ? (fields as Row).properties : fields) as Row;
    const show = async (field: string, value: unknown) => {
      if (typeof value !== 'number') return typeof value === 'string' ? quote(value) : JSON.stringify(value);
      const reference = REFERENCES[field];
      if (reference) return this.nameOf(reference, value);
      return INSTANT_FIELD.test(field) ? formatInstant(value) : String(value);
    };
    const parts: string[] = [];
    for (const [field, value] of Object.entries(fieldsOf(after))) {
      if (action === 'UPDATE' && DERIVED_FIELD.test(field)) continue;
      const label = Object.hasOwn(REFERENCES, field) ? field.slice(0, -2) : field;
      parts.push(`${label} ${await show(field, fieldsOf(before)[field])} → ${await show(field, value)}`);
    }
    return parts.join(', ') || 'matched anew';
  }

  private async resource(attached: Attached): Promise<string> {
    const kind = resourceKindOf(attached);
    return `${KIND_LABELS[kind]} ${await this.nameOf(kind, attached.resourceId)}`;
  }

  private async nameOf(kind: Kind, id: Id): Promise<string> {
    return this.name(kind, (await this.find(kind, id)) as object);
  }

  private async find<K extends Kind>(kind: K, id: Id): Promise<Entities[K]> {
    return (this.deleted.get(id) as Entities[K] | undefined) ?? this.tx.get(kind, id);
  }
}
