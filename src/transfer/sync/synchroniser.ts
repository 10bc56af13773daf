import type { Logger } from 'pino';
import { requireSuperuser } from '../../admin/guard.js';
import { Directory } from '../../directory/directory.js';
import type { DirectorySettings } from '../../directory/settings.js';
import { actorOf, SYSTEM, type Actor, type Caller } from '../../model/caller.js';
import { GatehouseError, publicError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { loadAccountStates } from '../../store/account-states.js';
import { withLease } from '../../store/leases.js';
import type { Queries } from '../../store/queries.js';
import type { Store } from '../../store/store.js';
import { loadSyncOutcomes, saveSyncOutcome } from '../../store/sync-outcomes.js';
import type { Transaction } from '../../store/transaction.js';
import { PeriodicTask } from '../../system/periodic-task.js';
import { forEachInSlices } from '../../system/yielding.js';
import type { Count } from '../summary.js';
import { confirmLifted } from './accounts.js';
import { applyPlan } from './apply.js';
import { directoryStatus, type DirectoryStatus } from './health.js';
import type { SyncedKind } from './match.js';
import { makePlan, type SyncPlan } from './plan.js';
import { describeCounts, reportOf, summarise, type SyncReport } from './report.js';
import { readSource, WHOLE_DIRECTORY } from './source.js';

export interface SyncOptions {
  dryRun?: boolean;
  /** Lifts `removalLimitPercent` for this run. */
  allowRemovals?: boolean;
}

export interface SyncTrial {
  report: SyncReport;
  /** Whether the run would be refused without `allowRemovals`. */
  exceedsRemovalLimit: boolean;
}

/** So few removals are normal however small the directory is, unless nothing is left. */
const FEW_REMOVALS = 10;
const MOST_LINES_IN_AN_ANSWER = 1000;
const MOST_WARNINGS_IN_THE_LOG = 20;

/** Keeps the store's copy of each directory current. A run changes everything in one transaction, or nothing. */
export class Synchroniser {
  /** Those that are synchronised. */
  readonly directories: readonly Directory[];
  private readonly stopping = new AbortController();
  private tasks: PeriodicTask[] = [];

  constructor(
    private readonly core: { store: Store; log: Logger },
    private readonly settings: readonly DirectorySettings[],
  ) {
    this.directories = settings.filter(({ sync }) => sync).map((each) => new Directory(each));
  }

  named(name: string): Directory {
    const found = this.directories.find((directory) => fold(directory.name) === fold(name));
    if (found) return found;
    throw new GatehouseError('OBJ_NOT_FOUND', `The settings have no directory ${quote(name)} to synchronise`);
  }

  /** A superuser's request, whose answer is kept short. */
  async request(caller: Caller, name: string, options: SyncOptions): Promise<SyncReport> {
    requireSuperuser(caller, 'synchronise a directory');
    return shortened(await this.run(this.named(name), actorOf(caller), options));
  }

  /** Every configured directory, with what any process last recorded of it. */
  async statuses(caller: Caller): Promise<DirectoryStatus[]> {
    requireSuperuser(caller, 'list the directories');
    const { store } = this.core;
    const outcomes = new Map((await loadSyncOutcomes(store)).map((outcome) => [outcome.directory, outcome]));
    return this.settings.map((each) => directoryStatus(each, outcomes.get(each.name), store.clock()));
  }

  /** Reads the directory without a lock. The function that it gives synchronises a private copy of the store. */
  async prepareTrial(name: string): Promise<(copy: Transaction) => Promise<SyncTrial>> {
    const directory = this.named(name);
    const source = await this.read(directory);
    return async (copy) => {
      const plan = await makePlan(copy, directory.settings, source, copy.now);
      const exceedsRemovalLimit = objectToRemovals(plan, directory.settings.removalLimitPercent) !== undefined;
      const report = shortened(reportOf(plan, true));
      await applyPlan(copy, plan);
      return { report, exceedsRemovalLimit };
    };
  }

  async run(directory: Directory, actor: Actor, options: SyncOptions = {}): Promise<SyncReport> {
    const work = () => this.synchronise(directory, actor, options);
    const recorded = () => this.recordOutcome(directory, work());
    const report = await (options.dryRun ? work() : withLease(this.core.store, `sync ${directory.name}`, recorded));
    if (report) return report;
    throw new GatehouseError('IN_USE', `The directory ${quote(directory.name)} is being synchronised already`);
  }

  /** Synchronises now, and then on each directory's timer. */
  start(): void {
    this.tasks = this.directories
      .filter(({ settings }) => settings.syncMinutes > 0)
      .map((directory) =>
        new PeriodicTask(() => this.runScheduled(directory)).every(directory.settings.syncMinutes * 60_000),
      );
    for (const task of this.tasks) void task.run();
  }

  /** Breaks off reads, and waits for a write that has begun. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.tasks.map((task) => task.stop()));
  }

  private async runScheduled(directory: Directory): Promise<void> {
    const { signal } = this.stopping;
    const log = this.core.log.child({ directory: directory.name });
    try {
      const report = await this.run(directory, SYSTEM);
      const warnings = shorten(report.warnings, MOST_WARNINGS_IN_THE_LOG);
      const [leftOut, cannotLogIn] = [totalsOf(report.summary.leftOut), totalsOf(report.summary.cannotLogIn)];
      log[warnings.length > 0 ? 'warn' : 'info'](
        { warnings, leftOut, cannotLogIn },
        `Synchronised ${summarise(report)}`,
      );
    } catch (error) {
      const elsewhere = error instanceof GatehouseError && error.code === 'IN_USE';
      if (!elsewhere && !signal.aborted) log.error({ err: error }, 'Synchronisation failed and changed nothing');
    }
  }

  private async recordOutcome({ name }: Directory, run: Promise<SyncReport>): Promise<SyncReport> {
    const { store, log } = this.core;
    // What the run did stands, whether or not it can be recorded.
    const save = (ending: Parameters<typeof saveSyncOutcome>[2]) =>
      saveSyncOutcome(store, name, ending).catch((err: unknown) =>
        log.error({ err, directory: name }, 'The outcome of a synchronisation could not be recorded'),
      );
    try {
      const report = await run;
      await save({ result: describeCounts(report), warningCount: report.warnings.length });
      return report;
    } catch (error) {
      // Active Directory ends its messages with a NUL, which PostgreSQL cannot store.
      const message = publicError(error, () => {}).message.replaceAll('\0', '');
      if (!this.stopping.signal.aborted) await save({ error: message });
      throw error;
    }
  }

  private async read(directory: Directory) {
    const known = { user: await this.knownIds('user', directory), group: await this.knownIds('group', directory) };
    const { signal } = this.stopping;
    const source = await readSource(directory.layout, await directory.read(known, signal), known);
    await confirmLifted(directory, source.users, await loadAccountStates(this.core.store, directory.name), signal);
    return source;
  }

  private async synchronise(directory: Directory, actor: Actor, options: SyncOptions): Promise<SyncReport> {
    const { store } = this.core;
    const { dryRun = false, allowRemovals = false } = options;
    const source = await this.read(directory);

    const prepare = async (queries: Queries) => {
      const plan = await makePlan(queries, directory.settings, source, store.clock());
      const objection = allowRemovals ? undefined : objectToRemovals(plan, directory.settings.removalLimitPercent);
      if (objection && !dryRun) throw new GatehouseError('LIMIT_EXCEEDED', objection);
      if (objection) plan.findings.warn('too many removals', WHOLE_DIRECTORY, objection);
      const report = reportOf(plan, dryRun);
      // It goes first, so that no shortened list loses it.
      if (objection) report.warnings.unshift(...report.warnings.splice(-1));
      return { plan, report };
    };
    // Most runs find nothing to do, and need not hold up other writers to learn that.
    const preview = await store.snapshot(prepare);
    if (dryRun || preview.report.changes.length + preview.plan.restrictions.length === 0) return preview.report;
    return store.write(actor, async (tx) => {
      const { plan, report } = await prepare(tx);
      await applyPlan(tx, plan);
      return report;
    });
  }

  private async knownIds(kind: SyncedKind, { name }: Directory): Promise<string[]> {
    const ids: string[] = [];
    for await (const page of this.core.store.pages(kind, { directory: name })) {
      await forEachInSlices(page, ({ externalId }) => externalId !== null && ids.push(externalId));
    }
    return ids;
  }
}

/** A reader that has lost its rights, or a mistyped filter, looks just like a directory that has been emptied. */
function objectToRemovals(plan: SyncPlan, limitPercent: number): string | undefined {
  for (const kind of ['user', 'group'] as const) {
    const { removed, storedCount } = plan[kind];
    const isFew = removed.length <= (removed.length === storedCount ? 1 : FEW_REMOVALS);
    if (isFew || removed.length * 100 <= storedCount * limitPercent) continue;
    return (
      `Synchronising ${quote(plan.directory)} would remove ${removed.length} of its ${storedCount} ${kind}s, more ` +
      `than removalLimitPercent (${limitPercent}) allows. If that is right, run gatehouse sync --allow-removals`
    );
  }
  return undefined;
}

const totalsOf = (counts: Count[]) => Object.fromEntries(counts.map(({ label, count }) => [label, count]));

const shortened = (report: SyncReport): SyncReport => ({
  ...report,
  changes: shorten(report.changes, MOST_LINES_IN_AN_ANSWER),
  warnings: shorten(report.warnings, MOST_LINES_IN_AN_ANSWER),
});

function shorten(lines: string[], most: number): string[] {
  return lines.length > most ? [...lines.slice(0, most), `… and ${lines.length - most} more`] : lines;
}
