import { valuesOf } from '../../directory/entries.js';
import type { DirectorySettings } from '../../directory/settings.js';
import type { Entities, Fields, Id, Owned, PropertyDefinition } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Queries } from '../../store/queries.js';
import { chunks, groupBy } from '../../store/rows.js';
import type { PropertySetting } from '../../store/values.js';
import { readTypedText } from '../read/values.js';
import { matchEntries, type Match, type SyncedKind } from './match.js';
import { orWarn, warning, type Source, type SourceEntry, type SourceGroup } from './source.js';
import { inTurns } from './turns.js';

/** An object as it is to be. */
export interface Target<K extends SyncedKind> extends Match<K> {
  /** The fields that differ from the stored ones. */
  patch: Partial<Fields<K>>;
  /** The properties that differ. */
  properties: PropertySetting[];
}

export interface KindPlan<K extends SyncedKind> {
  created: Target<K>[];
  updated: Target<K>[];
  removed: Entities[K][];
  /** How many the directory owned before. */
  storedCount: number;
}

export interface Membership {
  group: Target<'group'>;
  member: Target<'user'> | Target<'group'>;
}

export interface LinkPlan {
  added: Membership[];
  removed: Membership[];
}

export interface Plan {
  directory: string;
  ownership: Owned;
  user: KindPlan<'user'>;
  group: KindPlan<'group'>;
  memberships: LinkPlan;
  nestings: LinkPlan;
  warnings: string[];
}

const ROWS_AT_ONCE = 500;

/** What must change for the store to mirror `source`. Nothing is written. */
export function makePlan(queries: Queries, settings: DirectorySettings, source: Source): Promise<Plan> {
  return new Planner(queries, settings, source).plan();
}

class Planner {
  private readonly warnings: string[];

  constructor(
    private readonly queries: Queries,
    private readonly settings: DirectorySettings,
    private readonly source: Source,
  ) {
    this.warnings = [...source.warnings];
  }

  async plan(): Promise<Plan> {
    const ownership = await this.ownership();
    const users = await this.match('user', this.source.users);
    const groups = await this.match('group', this.source.groups);
    this.dropTakenDns(users.targets, users.foreign);
    await inTurns(users.targets, settleAccount);
    await this.planProperties(users.targets);
    return {
      directory: this.settings.name,
      ownership,
      user: await sortOut(users),
      group: await sortOut(groups),
      memberships: await this.planLinks('memberships', groups.targets, users.targets),
      nestings: await this.planLinks('nestings', groups.targets, groups.targets),
      warnings: this.warnings,
    };
  }

  private async ownership(): Promise<Owned> {
    const { name, owner, public: isPublic } = this.settings;
    const group = await this.queries.first('adminGroup', { nameKey: fold(owner) });
    if (group) return { ownerId: group.id, public: isPublic ?? !group.defaultPrivate };
    const message = `The owner ${quote(owner)} of the directory ${quote(name)} is no administrative group`;
    throw new GatehouseError('INVALID_REFERENCE', message);
  }

  private async match<K extends SyncedKind, Entry extends SourceEntry<K>>(kind: K, entries: readonly Entry[]) {
    const own: Entities[K][] = [];
    const foreign: Entities[K][] = [];
    for await (const page of this.queries.pages(kind)) {
      await inTurns(page, (stored) => (stored.directory === this.settings.name ? own : foreign).push(stored));
    }
    const { matches, removed } = await matchEntries({ kind, entries, own, foreign, warnings: this.warnings });
    const targets: (Target<K> & { source: Entry })[] = [];
    await inTurns(matches, (match) => {
      targets.push({ ...match, patch: { ...match.source.fields, name: match.name }, properties: [] });
    });
    return { targets, removed, foreign, storedCount: own.length };
  }

  /** A DN names one user. The entry's user can do without, since its logins go by id. */
  private dropTakenDns(users: Target<'user'>[], foreign: Entities['user'][]): void {
    const holders = new Map(foreign.map(({ dnKey, name }) => [dnKey, name]));
    for (const { source, patch, name } of users) {
      const holder = holders.get(source.dnKey);
      holders.set(source.dnKey, holder ?? name);
      if (holder === undefined) continue;
      patch.dn = null;
      this.warnings.push(warning(source.entry, `The user ${quote(holder)} has this DN, so ${quote(name)} gets none`));
    }
  }

  private async planProperties(users: Target<'user'>[]): Promise<void> {
    const mapped: [PropertyDefinition, attribute: string][] = [];
    for (const [name, attribute] of Object.entries(this.settings.properties)) {
      const definition = await this.queries.first('propertyDefinition', { nameKey: fold(name) });
      if (definition) mapped.push([definition, attribute.toLowerCase()]);
      else this.warnings.push(`There is no property definition ${quote(name)} for the attribute ${attribute} to fill`);
    }
    if (mapped.length === 0) return;

    for (const chunk of chunks(users, ROWS_AT_ONCE)) {
      const storedValues = groupBy(await this.queries.values(storedIds(chunk)), ({ userId }) => userId);
      await inTurns(chunk, ({ source: { entry }, stored, properties }) => {
        for (const [definition, attribute] of mapped) {
          const read = (text: string) =>
            orWarn(this.warnings, entry, () => readTypedText(definition, text, { pointIsDecimal: true })) ?? [];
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
    groups: (Target<'group'> & { source: SourceGroup })[],
    members: Membership['member'][],
  ): Promise<LinkPlan> {
    const bySource = new Map<object, Membership['member']>(members.map((member) => [member.source, member]));
    const byId = new Map(members.map((member) => [member.stored?.id, member]));
    const plan: LinkPlan = { added: [], removed: [] };
    for (const group of groups) {
      const rows = group.stored ? await this.queries.links(link, 'holderId', [group.stored.id]) : [];
      // Members that are to be removed are not in `byId`; their memberships go with them.
      const surplus = new Set(rows.flatMap(({ memberId }) => byId.get(memberId) ?? []));
      await inTurns<object>(link === 'memberships' ? group.source.users : group.source.children, (source) => {
        const member = bySource.get(source);
        if (member && member !== group && !surplus.delete(member)) plan.added.push({ group, member });
      });
      for (const member of surplus) plan.removed.push({ group, member });
    }
    return plan;
  }
}

/** The directory lifts only a lock of its own making, so that an administrator's lock stays. */
function settleAccount({ stored, patch }: Target<'user'>): void {
  if (stored?.locked && !stored.disabledInDirectory) patch.disabledInDirectory = false;
  else if (patch.disabledInDirectory) patch.locked = true;
  else if (stored?.disabledInDirectory) patch.locked = false;
  // An account may not end before it starts, and the end is the directory's to say.
  if (stored?.startDate != null && patch.endDate != null && patch.endDate < stored.startDate) patch.startDate = null;
}

async function sortOut<K extends SyncedKind>(
  matched: { targets: Target<K>[] } & Pick<KindPlan<K>, 'removed' | 'storedCount'>,
): Promise<KindPlan<K>> {
  const plan: KindPlan<K> = { created: [], updated: [], removed: matched.removed, storedCount: matched.storedCount };
  await inTurns(matched.targets, (target) => {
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

function storedIds(targets: readonly Target<'user'>[]): Id[] {
  return targets.flatMap(({ stored }) => stored?.id ?? []);
}
