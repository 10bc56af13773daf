import type { Reader } from '../admin/reading/reader.js';
import type { Caller } from '../model/caller.js';
import type { Services } from '../services.js';
import { WorkQueue } from '../system/work-queue.js';
import { Pace } from './pacing.js';
import type { RejectedRequest } from './reading/documents.js';

/** What the route, the request's reader and the executor hand to each other past Apollo. */
interface Exchange {
  /** Destroyed once the client has gone. */
  socket?: { destroyed: boolean };
  /** A body that was too long to parse on the event loop. Its variables are still in it. */
  longBody?: Buffer;
  coercedVariables?: Record<string, unknown>;
  refusal?: RejectedRequest;
  longAnswer?: Buffer[];
}

/** What the resolvers of one request share. Apollo gives them a shallow copy. */
export class GraphqlContext {
  readonly exchange: Exchange = {};
  /** An administrator's steps wait where the reader's batches look for them. */
  readonly pace = new Pace(() => (this.caller.admin ? this.reader.budget.queue : (this.queue ??= new WorkQueue())));
  private queue: WorkQueue | undefined;

  constructor(
    readonly services: Services,
    public caller: Caller,
  ) {}

  /** Throws unless the caller is an administrator. */
  get reader(): Reader {
    return this.services.admin.reader(this.caller);
  }
}
