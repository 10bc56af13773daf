import type { Budget } from '../admin/reading/budget.js';
import type { Collection } from '../admin/reading/collection.js';
import type { Id } from '../model/entities.js';
import { withMethods } from '../model/methods.js';
import { compareKeys, compareNames, fold } from '../model/names.js';
import type { Viewer } from '../model/visibility.js';
import type { UserEntry } from '../policy/entries.js';
import type { PolicyChange, Difference, TargetImpact } from '../policy/impact/impact.js';
import { VisiblePolicy } from '../policy/visible-policy.js';
import { each, map, sorted, type Steps } from '../policy/steps.js';
import { inSlices } from '../system/yielding.js';
import { conditionColumns, RESOURCE_COLUMNS, resourceCells } from './access-report.js';
import { csvLine } from './csv.js';
import { listCollection } from './lists.js';
import {
  describeOrigins,
  describeResource,
  markConditional,
  nameResource,
  type ResourceName,
} from './resource-names.js';
import { drawTree, type Branch } from './tree.js';

/** Who gains and who loses which resource. */
export interface Impact {
  /** Pairs of a user and a resource. */
  gains: number;
  losses: number;
  usersGaining: number;
  usersLosing: number;
  /** How many of `resources` can be reached from other networks than before. */
  networkChanges: number;
  resources: Collection<ResourceImpact>;
  /** A human-readable summary. */
  text(): Promise<string>;
  /** A line for every gain and loss. */
  csv(): Promise<string>;
}

/** The change in access to one resource, or to the paths that pass from one pattern to another. */
export interface ResourceImpact {
  /** Its place in the list. */
  id: number;
  description: string;
  /** What such a request finds before and after the change: null for nothing. */
  before: ResourceName | null;
  after: ResourceName | null;
  /** Set where paths change hands, or no pattern matches them. */
  webServer: string | null;
  examplePath: string | null;
  /** The method to go with it, where that matters. */
  exampleMethod: string | null;
  /** Whether it can be reached from other networks than before. That alone makes no gainer or loser. */
  networksChange: boolean;
  gainers: Collection<AffectedUser>;
  losers: Collection<AffectedUser>;
}

/** A user who may not be in the store yet. */
export interface AffectedUser {
  id: Id;
  name: string;
  nameKey: string;
}

type Row = Omit<ResourceImpact, 'id' | 'gainers' | 'losers'> &
  Pick<TargetImpact, 'gainers' | 'losers'> & { key: string };

const RESOURCES_SHOWN = 50;
const NAMES_SHOWN = 10;

export function* showImpact(
  change: PolicyChange,
  viewer: Viewer,
  difference: Difference,
  budget: Budget,
): Steps<Impact> {
  const visiblePolicies = {
    before: new VisiblePolicy(change.before, viewer),
    after: new VisiblePolicy(change.after, viewer),
  };
  const unsorted = yield* map(difference.targets, (impact) => rowOf(visiblePolicies, impact));
  const rows = yield* sorted(unsorted, (a, b) => compareKeys(a.key, b.key));
  const totals = {
    gains: rows.reduce((sum, { gainers }) => sum + gainers.length, 0),
    losses: rows.reduce((sum, { losers }) => sum + losers.length, 0),
    usersGaining: difference.gainers.size,
    usersLosing: difference.losers.size,
    networkChanges: rows.filter(({ networksChange }) => networksChange).length,
  };

  const users = (entries: UserEntry[]) =>
    listCollection<AffectedUser>('name', () => byName(entries), budget).ofSize(entries.length);
  const resources = () =>
    inSlices(
      map([...rows.entries()], ([id, row]) => ({ ...row, id, gainers: users(row.gainers), losers: users(row.losers) })),
    );
  return {
    ...totals,
    resources: listCollection<ResourceImpact>('id', resources, budget),
    text: async () => drawTree({ label: headline(totals), branches: await branchesOf(rows) }),
    csv: () => {
      budget.spend(totals.gains + totals.losses + totals.networkChanges);
      return inSlices(csvOf(rows));
    },
  };
}

const byName = (users: UserEntry[]) => inSlices(sorted(users, compareNames));

function rowOf(visiblePolicies: Record<'before' | 'after', VisiblePolicy>, impact: TargetImpact): Row {
  const nameOn = (side: 'before' | 'after') => {
    const { resource } = impact[side];
    return resource ? nameResource(visiblePolicies[side], resource) : null;
  };
  const [before, after] = [nameOn('before'), nameOn('after')];
  const webServer = impact.paths?.webServer.name ?? null;
  const examplePath = impact.paths?.example ?? null;
  const exampleMethod = impact.paths?.method ?? null;
  const example = examplePath && exampleMethod ? `${exampleMethod} ${examplePath}` : examplePath;
  const description = markConditional(describeTarget(before, after, webServer, example), after ?? before);
  const key = fold(`${(after ?? before)?.application ?? ''}\0${description}`);
  const { gainers, losers, networksChange } = impact;
  return { description, before, after, webServer, examplePath, exampleMethod, networksChange, gainers, losers, key };
}

function describeTarget(
  before: ResourceName | null,
  after: ResourceName | null,
  server: string | null,
  path: string | null,
) {
  const resource = after ?? before;
  if (!resource) return `paths on ${server} that no pattern matches, such as ${path}`;
  if (path === null) return `${describeResource(resource)}${before ? (after ? '' : ' (deleted)') : ' (new)'}`;
  const pattern = (name: ResourceName | null) => (name?.uri ? withMethods(name.uri, name.methods) : 'no pattern');
  return `paths on ${server} that pass from ${pattern(before)} to ${pattern(after)}, such as ${path}`;
}

const counted = (number: number, one: string, many: string) =>
  `${number.toLocaleString('en')} ${number === 1 ? one : many}`;

type Totals = Omit<Impact, 'resources' | 'text' | 'csv'>;

function headline(totals: Totals): string {
  if (totals.networkChanges === 0) return describeTotals(totals);
  const networks = `The networks of ${counted(totals.networkChanges, 'resource', 'resources')} change.`;
  return totals.gains + totals.losses === 0 ? networks : `${describeTotals(totals)}. ${networks}`;
}

function describeTotals({ gains, losses, usersGaining, usersLosing }: Totals): string {
  if (gains + losses === 0) return 'Nobody gains or loses access.';
  const gaining = `${counted(gains, 'gain', 'gains')} for ${counted(usersGaining, 'user', 'users')}`;
  return `Access changes: ${gaining}, ${counted(losses, 'loss', 'losses')} for ${counted(usersLosing, 'user', 'users')}`;
}

async function branchesOf(rows: Row[]): Promise<Branch[]> {
  const names = async (users: UserEntry[], one: string, many: string): Promise<Branch[]> => {
    const shown = (await byName(users)).slice(0, NAMES_SHOWN).map(({ name }) => name);
    const rest = users.length > NAMES_SHOWN ? ', …' : '';
    return users.length === 0 ? [] : [{ label: `${counted(users.length, one, many)}: ${shown.join(', ')}${rest}` }];
  };
  const branches: Branch[] = [];
  for (const { description, before, after, networksChange, gainers, losers } of rows.slice(0, RESOURCES_SHOWN)) {
    const origins = `was reachable from ${describeOrigins(before)}, and will be from ${describeOrigins(after)}`;
    const sides = [
      ...(networksChange ? [{ label: origins }] : []),
      ...(await names(gainers, 'user gains', 'users gain')),
      ...(await names(losers, 'user loses', 'users lose')),
    ];
    branches.push({ label: description, branches: sides });
  }
  const hidden = rows.length - RESOURCES_SHOWN;
  return hidden > 0 ? [...branches, { label: `and ${counted(hidden, 'more resource', 'more resources')}` }] : branches;
}

function* csvOf(rows: Row[]): Steps<string> {
  const conditions = conditionColumns(rows.flatMap(({ before, after }) => [before, after]));
  const lines = [csvLine(['change', 'user', ...RESOURCE_COLUMNS, 'description', ...conditions.headings])];
  for (const row of rows) {
    const named = row.after ?? row.before;
    const cells = [...resourceCells(named), row.description, ...conditions.cellsOf(named)];
    if (row.networksChange) lines.push(csvLine(['networks', null, ...cells]));
    for (const [change, users] of [
      ['gain', row.gainers],
      ['loss', row.losers],
    ] as const) {
      const line = ({ name }: UserEntry) => lines.push(csvLine([change, name, ...cells]));
      yield* each(yield* sorted(users, compareNames), line);
    }
  }
  return lines.join('');
}
