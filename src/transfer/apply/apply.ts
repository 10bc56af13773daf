import type { Transaction } from '../../store/transaction.js';
import type { ColumnUse, Contents } from '../contents.js';
import type { Finding } from '../findings.js';
import type { Summary } from '../summary.js';
import { applyAdminGroups, applyPasswordPolicies } from './administration.js';
import { applyApplications } from './applications.js';
import { applyGroups, MembershipImport } from './groups.js';
import { ImportPlan, type PlannedChange, type Tally } from './plan.js';
import { ImportRun, type ApplyOptions, type ImportEnvironment } from './run.js';
import { applyProperties, applyUsers, pruneUsers } from './users.js';
import { applyWebServers } from './web-servers.js';

export interface ImportReport {
  /** Of the kinds that change. It is empty when the store says what the files say. */
  tallies: Tally[];
  changes: PlannedChange[];
  /** Whether `changes` lists all that `tallies` counts. */
  complete: boolean;
  /** The first of `warningCount`. */
  warnings: Finding[];
  warningCount: number;
  columns: ColumnUse[];
  summary: Summary;
}

/** Makes the store say what the files say. It throws, naming every bad place, rather than do so in part. */
export async function applyContents(
  tx: Transaction,
  contents: Contents,
  options: ApplyOptions,
  environment: ImportEnvironment,
): Promise<ImportReport> {
  const plan = new ImportPlan(tx);
  tx.onAudit = (entry) => plan.note(entry);
  const run = new ImportRun(tx, contents, options, environment);
  await run.load();

  await applyPasswordPolicies(run);
  await applyAdminGroups(run);

  // These go early, to free their patterns and DNs for what the files bring.
  await run.applications.removePruned();
  await pruneUsers(run);
  await run.groups.removePruned();

  await applyProperties(run);
  await applyGroups(run);
  const memberships = new MembershipImport(run);
  await applyUsers(run, memberships);
  await memberships.finish();
  await applyWebServers(run);
  await applyApplications(run);
  run.findings.refuseOnErrors();

  // These go late, when nothing in the files uses them any more.
  for (const catalog of [run.properties, run.webServers, run.adminGroups, run.passwordPolicies]) {
    await catalog.removePruned();
  }
  run.findings.refuseOnErrors();

  tx.onAudit = undefined;
  const { warnings, warningCount, counters } = run.findings;
  return { ...(await plan.finish()), warnings, warningCount, columns: contents.columns, summary: counters.summary() };
}
