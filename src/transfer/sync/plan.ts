import { isDeepStrictEqual } from 'node:util';
import { ownedBy } from '../../admin/constraints.js';
import { attributeKey, valuesOf } from '../../directory/attributes.js';
import type { DirectorySettings } from '../../directory/settings.js';
import type { Entities, Fields, Id, Owned, PropertyDefinition } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { loadAccountStates } from '../../store/account-states.js';
import type { Queries } from '../../store/queries.js';
import { chunks, groupBy } from '../../store/rows.js';
import type { PropertySetting } from '../../store/values.js';
import { forEachInSlices } from '../../system/yielding.js';
import { placeOfEntry, type Findings } from '../findings.js';
import { readTypedText } from '../read/values.js';
import { accountReason, EXPIRED_PASSWORD_REASON } from '../summary.js';
import { AccountSettler, UNRESTRICTED, type Restrictions } from './accounts.js';
import { matchEntries, type MatchedEntry, type SyncedKind } from './match.js';
import {
  UNFIT_VALUE,
  WHOLE_DIRECTORY,
  type SyncSource,
  type SourceEntry,
  type SourceGroup,
  type SourceUser,
} from './source.js';

/** An object as it is to be. */
export interface PlannedObject<K extends SyncedKind> extends MatchedEntry<K> {
  /** The fields that differ from the stored ones. */
  patch: Partial<Fields<K>>;
  /** The properties that differ. */
  properties: PropertySetting[];
}

export interface KindPlan<K extends SyncedKind> {
  created: PlannedObject<K>[];
  updated: PlannedObject<K>[];
  removed: Entities[K][];
  /** How many the directory owned before. */
  storedCount: number;
}

export interface Membership {
  group: PlannedObject<'group'>;
  member: PlannedObject<'user'> | PlannedObject<'group'>;
}

export interface LinkPlan {
  added: Membership[];
  removed: Membership[];
}

export interface SyncPlan {
  directory: string;
  ownership: Owned;
  user: KindPlan<'user'>;
  group: KindPlan<'group'>;
  memberships: LinkPlan;
  nestings: LinkPlan;
  /** Those that differ from the stored ones. */
  restrictions: [PlannedObject<'user'>, Restrictions][];
  findings: Findings;
}

const ROWS_AT_ONCE = 500;

/** What must change for the store to mirror `source`. Nothing is written. */
export function makePlan(
  queries: Queries,
  settings: DirectorySettings,
  source: SyncSource,
  now: Instant,
): Promise<SyncPlan> {
  return new Planner(queries, settings, source).plan(now);
}

class Planner {
  private readonly findings: Findings;

  constructor(
    private readonly queries: Queries,
    private readonly settings: DirectorySettings,
    private readonly source: SyncSource,
  ) {
    this.findings = source.findings.branch();
  }

  async plan(now: Instant): Promise<SyncPlan> {
    const ownership = await this.ownership();
    const users = await this.match('user', this.source.users);
    const groups = await this.match('group', this.source.groups);
    this.dropTakenDns(users.targets, users.foreign);
    const restrictions = await this.settleAccounts(users.targets, now);
    await this.planProperties(users.targets);
    return {
      directory: this.settings.name,
      ownership,
      user: await sortOut(users),
      group: await sortOut(groups),
      memberships: await this.planLinks('memberships', groups.targets, users.targets),
      nestings: await this.planLinks('nestings', groups.targets, groups.targets),
      restrictions,
      findings: this.findings,
    };
  }

  private async ownership(): Promise<Owned> {
    const { name, owner } = this.settings;
    const group = await this.queries.first('adminGroup', { nameKey: fold(owner) });
    if (group) return ownedBy(group, this.settings);
    const message = `The owner ${quote(owner)} of the directory ${quote(name)} is not an administrative group`;
    throw new GatehouseError('INVALID_REFERENCE', message);
  }

  private async match<K extends SyncedKind, Entry extends SourceEntry<K>>(kind: K, entries: readonly Entry[]) {
    const own: Entities[K][] = [];
    const foreign: Entities[K][] = [];
    for await (const page of this.queries.pages(kind)) {
      await forEachInSlices(page, (stored) => (stored.directory === this.settings.name ? own : foreign).push(stored));
    }
    const { matches, removed } = await matchEntries({ kind, entries, own, foreign, findings: this.findings });
    const targets: (PlannedObject<K> & { source: Entry })[] = [];
    await forEachInSlices(matches, (match) => {
      targets.push({ ...match, patch: { ...match.source.fields, name: match.name }, properties: [] });
    });
    return { targets, removed, foreign, storedCount: own.length };
  }

  /** A DN names one user. The entry's user can do without, since its logins go by id. */
  private dropTakenDns(users: PlannedObject<'user'>[], foreign: Entities['user'][]): void {
    const holders = new Map(foreign.map(({ dnKey, name }) => [dnKey, name]));
    for (const { source, patch, name } of users) {
      const holder = holders.get(source.dnKey);
      holders.set(source.dnKey, holder ?? name);
      if (holder === undefined) continue;
      patch.dn = null;
      this.findings.leaveOut(
        'DN that is taken',
        placeOfEntry(source.entry),
        `The user ${quote(holder)} has this DN, so ${quote(name)} gets none`,
      );
    }
  }

  private async settleAccounts(users: (PlannedObject<'user'> & { source: SourceUser })[], now: Instant) {
    const stored = await loadAccountStates(this.queries, this.settings.name);
    const settler = new AccountSettler(this.settings.type, now, this.findings);
    const changed: SyncPlan['restrictions'] = [];
    await forEachInSlices(users, (target) => {
      const before = stored.get(target.source.externalId) ?? UNRESTRICTED;
      const after = settler.settle(target, before);
      if (!isDeepStrictEqual(before, after)) changed.push([target, after]);
      const { locked = false, startDate = null, endDate = null } = { ...target.stored, ...target.patch };
      const byPassword = target.source.state.passwordEnd === 'now' ? EXPIRED_PASSWORD_REASON : undefined;
      const reason = accountReason({ locked, startDate, endDate }, now) ?? byPassword;
      if (reason) this.findings.counters.cannotLogIn.add(reason, target.name);
    });
    return changed;
  }

  private async planProperties(users: PlannedObject<'user'>[]): Promise<void> {
    const mapped: [PropertyDefinition, attribute: string][] = [];
    for (const [name, attribute] of Object.entries(this.settings.properties)) {
      const definition = await this.queries.first('propertyDefinition', { nameKey: fold(name) });
      const key = attributeKey(attribute);
      const warn = (message: string) => this.findings.warn('property that stays empty', WHOLE_DIRECTORY, message);
      if (!definition) warn(`There is no property definition ${quote(name)} for the attribute ${attribute} to fill`);
      else if (users.length > 0 && users.every(({ source }) => valuesOf(source.entry, key).length === 0)) {
        warn(
          `No user shows the attribute ${attribute} for the property ${quote(name)}; check its name, and that bindDn may read it`,
        );
      }
      if (definition) mapped.push([definition, key]);
    }
    if (mapped.length === 0) return;

    for (const chunk of chunks(users, ROWS_AT_ONCE)) {
      const storedValues = groupBy(await this.queries.values(storedIds(chunk)), ({ userId }) => userId);
      await forEachInSlices(chunk, ({ source: { entry }, stored, properties }) => {
        for (const [definition, attribute] of mapped) {
          const read = (text: string) =>
            this.findings.tolerate(UNFIT_VALUE, placeOfEntry(entry), () =>
              readTypedText(definition, text, { pointIsDecimal: true }),
            ) ?? [];
          // A directory gives values in no fixed order, so they are compared as a set.
          const values = new Set(valuesOf(entry, attribute).flatMap(read));
          const old =
            (stored && storedValues.get(stored.id))?.filter((row) => row.definitionId === definition.id) ?? [];
          const same = old.length === values.size && old.every(({ value }) => values.has(value));
          if (!same) properties.push({ definition, values: [...values] });
        }
      });
    }
  }

  /** Only what the directory's groups hold. A local group keeps its members, wherever they come from. */
  private async planLinks(
    link: 'memberships' | 'nestings',
    groups: (PlannedObject<'group'> & { source: SourceGroup })[],
    members: Membership['member'][],
  ): Promise<LinkPlan> {
    const bySource = new Map<object, Membership['member']>(members.map((member) => [member.source, member]));
    const byId = new Map(members.map((member) => [member.stored?.id, member]));
    const plan: LinkPlan = { added: [], removed: [] };
    for (const group of groups) {
      const rows = group.stored ? await this.queries.links(link, 'holderId', [group.stored.id]) : [];
      // Members that are to be removed are not in `byId`; their memberships go with them.
      const surplus = new Set(rows.flatMap(({ memberId }) => byId.get(memberId) ?? []));
      await forEachInSlices<object>(link === 'memberships' ? group.source.users : group.source.children, (source) => {
        const member = bySource.get(source);
        if (member && member !== group && !surplus.delete(member)) plan.added.push({ group, member });
      });
      for (const member of surplus) plan.removed.push({ group, member });
    }
    return plan;
  }
}

async function sortOut<K extends SyncedKind>(
  matched: { targets: PlannedObject<K>[] } & Pick<KindPlan<K>, 'removed' | 'storedCount'>,
): Promise<KindPlan<K>> {
  const plan: KindPlan<K> = { created: [], updated: [], removed: matched.removed, storedCount: matched.storedCount };
  await forEachInSlices(matched.targets, (target) => {
    const { stored, patch, properties } = target;
    if (!stored) return plan.created.push(target);
    const differences = Object.entries(patch).filter(
      ([field, value]) => value !== undefined && value !== stored[field as keyof Entities[K]],
    );
    target.patch = Object.fromEntries(differences) as Partial<Fields<K>>;
    if (differences.length > 0 || properties.length > 0) plan.updated.push(target);
  });
  return plan;
}

function storedIds(targets: readonly PlannedObject<'user'>[]): Id[] {
  return targets.flatMap(({ stored }) => stored?.id ?? []);
}
