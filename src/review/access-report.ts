import type { Id, User } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import type { UserEntry } from '../policy/entries.js';
import { explain } from '../policy/explain.js';
import type { ResourceMatch } from '../policy/find.js';
import type { VisiblePolicy } from '../policy/visible-policy.js';
import { map } from '../policy/steps.js';
import { chunks } from '../store/rows.js';
import { forEachInSlices, inSlices } from '../system/yielding.js';
import { csvLine, type Cell } from './csv.js';
import { reasonFor } from './explanation.js';
import { nameResource, type ResourceName } from './resource-names.js';

const USERS_AT_ONCE = 500;

export const RESOURCE_COLUMNS = ['application', 'function', 'webServer', 'uri'] as const;
const PERSON_COLUMNS = ['firstName', 'lastName', 'email'] as const;

export function resourceCells(name: ResourceName | null): Cell[] {
  return RESOURCE_COLUMNS.map((column) => name?.[column] ?? null);
}

/** The last columns of a report on these resources. A report without conditions has none, as its readers expect. */
export function conditionColumns(names: readonly (ResourceName | null)[]) {
  const isNeeded = names.some((name) => name && (name.conditional || name.methods.length > 0));
  return {
    headings: isNeeded ? ['methods', 'conditional', 'networks'] : [],
    cellsOf: (name: ResourceName | null): Cell[] =>
      isNeeded
        ? [name?.methods.join(' ') ?? null, String(name?.conditional ?? false), name?.networks.join(' ') ?? null]
        : [],
  };
}

/** An access review as CSV: a line for each user and each finding, with the reason for the access. */
export async function accessReport(
  visible: VisiblePolicy,
  users: readonly UserEntry[],
  findings: readonly ResourceMatch[],
  now: Instant,
  fetchUsers: (users: readonly UserEntry[]) => Promise<User[]>,
): Promise<string> {
  const named = await inSlices(
    map(findings, (finding) => ({ finding, name: finding.resource ? nameResource(visible, finding.resource) : null })),
  );
  const conditions = conditionColumns(named.map(({ name }) => name));
  const lines = [
    csvLine(['user', ...PERSON_COLUMNS, ...RESOURCE_COLUMNS, 'returnCode', 'reason', ...conditions.headings]),
  ];
  for (const chunk of chunks(users, USERS_AT_ONCE)) {
    const stored = new Map<Id, User>((await fetchUsers(chunk)).map((user) => [user.id, user]));
    const pairs = chunk.flatMap((user) => named.map((found) => ({ user, ...found })));
    await forEachInSlices(pairs, ({ user, finding, name }) => {
      const reasoning = explain(visible, user, finding, now);
      const person = PERSON_COLUMNS.map((column) => stored.get(user.id)?.[column] ?? null);
      const decision = [reasoning.code, reasonFor(visible, reasoning)];
      lines.push(csvLine([user.name, ...person, ...resourceCells(name), ...decision, ...conditions.cellsOf(name)]));
    });
  }
  return lines.join('');
}
