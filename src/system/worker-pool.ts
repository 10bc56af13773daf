import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import pLimit, { type LimitFunction } from 'p-limit';
import { GatehouseError } from '../model/errors.js';
import { joinPieces } from './json-pieces.js';
import { packagePath } from './package.js';
import type { Job, JobResult } from './worker-thread.js';
import { inSlices } from './yielding.js';

const IDLE_MS = 10 * 60_000;
/** About the main thread's, so that a thread accepts nothing that is nested too deeply for that. */
const STACK_MB = 1.2;

type Functions<Module> = { [Name in keyof Module]: (...args: never[]) => unknown };

/** Also where the source runs as it is, as in the tests: a thread can load only JavaScript. */
const builtFile = (path: string) => pathToFileURL(packagePath('dist', path));

/**
 * Calls the functions of a module in worker threads, for work that cannot stop half way. A thread starts when it is
 * needed and ends when it has long been idle. Results are plain data, and are read in slices however large they are.
 */
export class WorkerPool<Module extends Functions<Module>> {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly queue: LimitFunction;
  private readonly calls = new Set<Promise<unknown>>();
  private isClosed = false;

  /** `modulePath` is as in `src/store/thing.js`. */
  constructor(
    private readonly modulePath: string,
    mostThreads: number,
  ) {
    this.queue = pLimit(mostThreads);
  }

  /** How many calls are running or waiting. */
  get load(): number {
    return this.calls.size;
  }

  async call<Name extends keyof Module & string>(
    name: Name,
    ...args: Parameters<Module[Name]>
  ): Promise<Awaited<ReturnType<Module[Name]>>> {
    const call = this.queue(() => this.run({ name, args }));
    this.calls.add(call);
    const outcome = await call.finally(() => this.calls.delete(call));
    if ('error' in outcome)
      throw outcome.code ? new GatehouseError(outcome.code, outcome.error.message) : outcome.error;
    return (await inSlices(joinPieces(piecesOf(outcome)))) as Awaited<ReturnType<Module[Name]>>;
  }

  /** Waits for the calls that have begun, since ending a thread inside a native library can end the process. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled(this.calls);
    await Promise.all([...this.idle.keys()].map((worker) => this.end(worker)));
  }

  /** A thread that fails, as when its memory runs out, takes only its own job with it. */
  private async run(job: Job): Promise<JobResult> {
    if (this.isClosed) throw new GatehouseError('TRANSPORT_ERROR', 'The server is stopping');
    const [worker = this.start()] = this.idle.keys();
    this.forget(worker);
    worker.ref();
    worker.postMessage(job);
    const [outcome] = (await once(worker, 'message')) as [JobResult];
    worker.unref();
    this.idle.set(worker, setTimeout(() => void this.end(worker), IDLE_MS).unref());
    return outcome;
  }

  private start(): Worker {
    const worker = new Worker(builtFile('src/system/worker-thread.js'), {
      workerData: builtFile(this.modulePath).href,
      // Some of the process's flags, such as --input-type, would stop a thread.
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MB },
    });
    return worker.on('error', () => this.forget(worker));
  }

  private async end(worker: Worker): Promise<void> {
    this.forget(worker);
    await worker.terminate();
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}

function* piecesOf({ bytes, lengths }: { bytes: Uint8Array; lengths: number[] }): Generator<string> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let start = 0;
  for (const length of lengths) yield buffer.toString('utf8', start, (start += length));
}
