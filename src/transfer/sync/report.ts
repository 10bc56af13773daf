import { quote } from '../../model/errors.js';
import type { Summary } from '../summary.js';
import type { SyncedKind } from './match.js';
import type { KindPlan, Membership, SyncPlan, PlannedObject } from './plan.js';

export interface SyncCounts {
  created: number;
  updated: number;
  removed: number;
}

/** What a synchronisation did or, in a dry run, would do. */
export interface SyncReport {
  directory: string;
  dryRun: boolean;
  users: SyncCounts;
  groups: SyncCounts;
  membersAdded: number;
  membersRemoved: number;
  /** A line for each change. */
  changes: string[];
  warnings: string[];
  summary: Summary;
}

/** Call it before the plan is applied, while that still holds the old names. */
export function reportOf(
  { directory, user, group, memberships, nestings, findings }: SyncPlan,
  dryRun: boolean,
): SyncReport {
  const members = (kind: SyncedKind, verb: string, preposition: string, list: Membership[]) =>
    list.map(({ group, member }) => `${verb} ${kind} ${quote(member.name)} ${preposition} ${quote(group.name)}`);
  return {
    directory,
    dryRun,
    users: count(user),
    groups: count(group),
    membersAdded: memberships.added.length + nestings.added.length,
    membersRemoved: memberships.removed.length + nestings.removed.length,
    changes: [
      ...describe('user', user),
      ...describe('group', group),
      ...members('user', 'add', 'to', memberships.added),
      ...members('group', 'add', 'to', nestings.added),
      ...members('user', 'take', 'out of', memberships.removed),
      ...members('group', 'take', 'out of', nestings.removed),
    ],
    warnings: findings.warnings.map(findings.showWarning),
    summary: findings.counters.summary(),
  };
}

function count<K extends SyncedKind>({ created, updated, removed }: KindPlan<K>): SyncCounts {
  return { created: created.length, updated: updated.length, removed: removed.length };
}

function describe<K extends SyncedKind>(kind: K, { created, updated, removed }: KindPlan<K>): string[] {
  return [
    ...created.map(({ name }) => `create ${kind} ${quote(name)}`),
    ...updated.map((target) => `update ${kind} ${quote(target.stored?.name ?? target.name)}: ${differences(target)}`),
    ...removed.map(({ name }) => `remove ${kind} ${quote(name)}`),
  ];
}

function differences<K extends SyncedKind>({ name, patch, properties }: PlannedObject<K>): string {
  const fields = Object.keys(patch).map((field) => (field === 'name' ? `name to ${quote(name)}` : field));
  return [...fields, ...properties.map(({ definition }) => `property ${quote(definition.name)}`)].join(', ');
}

export const summarise = (report: SyncReport) => `${report.directory}: ${describeCounts(report)}`;

export function describeCounts({ users, groups, membersAdded, membersRemoved }: SyncReport): string {
  const counts = ({ created, updated, removed }: SyncCounts) =>
    `${created} created, ${updated} updated, ${removed} removed`;
  const members = `${membersAdded} added, ${membersRemoved} removed`;
  return `users ${counts(users)}; groups ${counts(groups)}; members ${members}`;
}
