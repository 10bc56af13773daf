import type { Logger } from 'pino';
import { briefly, PeriodicTask } from '../system/periodic-task.js';

const BATCH_MS = 500;
const READER_WAITS_MS = 3000;
const SHUTDOWN_WAITS_MS = 5000;

/** Stores in the background what requests have noted in memory. `write` does nothing while nothing waits. */
export class BatchWriter {
  private readonly task: PeriodicTask;

  constructor(log: Logger, complaint: string, write: (stopping: AbortSignal) => Promise<void>) {
    this.task = new PeriodicTask(write, (err) => log.warn({ err }, complaint));
  }

  start(): void {
    this.task.every(BATCH_MS);
  }

  /** For a reader, who should see all that this node has noted, but not wait behind a long import. */
  flush(): Promise<void> {
    return briefly(this.writeAll(), READER_WAITS_MS);
  }

  stop(): Promise<void> {
    return briefly(
      this.task.stop().then(() => this.writeAll()),
      SHUTDOWN_WAITS_MS,
    );
  }

  private async writeAll(): Promise<void> {
    // A run that is under way has taken its batch already.
    await this.task.run();
    await this.task.run();
  }
}
