import type { Core } from '../core.js';
import type { Caller } from '../model/caller.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../model/instants.js';
import type { RuntimeService } from '../runtime/service.js';
import { trimAuditLog, trimFeed } from '../store/retention.js';
import { briefly, PeriodicTask } from '../system/periodic-task.js';
import { Metrics } from './metrics.js';
import { NodeRegistry, type ServerNode } from './registry.js';
import type { OperationsSettings } from './settings.js';

/** What keeps a server running: its place among the nodes, retention and metrics. */
export class OperationsService {
  readonly metrics: Metrics;
  private readonly registry: NodeRegistry;
  private readonly retention: PeriodicTask;

  constructor(
    private readonly core: Core,
    private readonly runtime: RuntimeService,
    private readonly settings: OperationsSettings,
  ) {
    this.metrics = new Metrics(core, runtime);
    this.registry = new NodeRegistry(core, settings.node);
    this.retention = new PeriodicTask(
      (stopping) => this.sweep(stopping),
      (err) => core.log.warn({ err }, 'Cannot delete what is past its retention'),
    );
  }

  /** Runs in a server, once it listens at `url`. */
  async start(url: string): Promise<void> {
    this.retention.every(this.settings.retention.sweepMinutes * MINUTE_MS);
    await this.registry.join(url);
  }

  async stop(): Promise<void> {
    await Promise.all([briefly(this.retention.stop()), this.registry.leave()]);
  }

  /** Oldest first. Whoever may ask for a decision may ask where else to get one. */
  async liveNodes(caller: Caller): Promise<ServerNode[]> {
    this.runtime.levels.require(caller, 'checks');
    return this.registry.live();
  }

  /** Every node sweeps. Two at once do no harm. */
  private async sweep(stopping: AbortSignal): Promise<void> {
    const { store, settledClock, log } = this.core;
    const { feedHours, auditDays } = this.settings.retention;
    const now = settledClock();
    await trimFeed(store, Math.floor(now - feedHours * HOUR_MS), stopping);
    const records = auditDays === 0 ? 0 : await trimAuditLog(store, Math.floor(now - auditDays * DAY_MS), stopping);
    if (records > 0) log.info({ records, auditDays }, 'Deleted old audit records');
    if (stopping.aborted) return;
    await this.registry.forgetDead();
    await this.runtime.eventRecorder.deleteOld(stopping);
    await this.runtime.sessions.deleteEnded(stopping);
    await this.runtime.forgetExpired();
  }
}
