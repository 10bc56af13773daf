import { HeaderMap, type ApolloServerPlugin, type GraphQLRequestListener } from '@apollo/server';
import { ApolloServerErrorCode } from '@apollo/server/errors';
import { parse, type DocumentNode, type GraphQLSchema, type ValidationRule } from 'graphql';
import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import { isKnown, longBodyRefusal, scanBody, SHORT_BODY_BYTES } from '../../http/admission.js';
import type { Caller } from '../../model/caller.js';
import { GatehouseError } from '../../model/errors.js';
import type { Services } from '../../services.js';
import { WorkerPool } from '../../system/worker-pool.js';
import { yieldToDecisions } from '../../system/yielding.js';
import type { GraphqlContext } from '../context.js';
import { limitRules } from '../limits.js';
import { isRefusal, parseQuery, refusal, validateQuery, type RejectedRequest } from './documents.js';
import { asksForTooMuchSchema, MOST_COPIES_OF_THE_SCHEMA } from './introspection-cost.js';
import type * as thread from './thread.js';

const THREAD = 'src/graphql/reading/thread.js';
/** Validation takes time by the square of a query's size. Within all three of these it takes a few milliseconds. */
const SHORT_QUERY = { characters: 4096, tokens: 256, errors: 3 };
/** Without a login, a body up to this size is read so that its refusal can name a closer cause. */
const ALWAYS_READ_BYTES = 256 * 1024;
/** While their thread has so much to do, callers without a login are refused any long body unread. */
const MOST_ANONYMOUS_JOBS = 2;
/** How many queries of callers without a login may wait for the event loop, and for their thread. */
export const MOST_ANONYMOUS_QUERIES = { loop: 500, thread: 20 };
/** As JSON writes a call of the field: with white space, commas or a comment before its arguments. */
const LOGIN_CALL = /login(?:[\s,]|\\[nrt]){0,100}[(#]/g;
const REMEMBERED_CHARACTERS = 512 * 1024;
/** Apollo must be given a document even for a request that is refused. */
const STAND_IN_QUERY = '{ __typename }';
const STAND_IN = parse(STAND_IN_QUERY);

interface ValidQuery {
  document: DocumentNode;
  /** Worked out when a caller without a login first sends it. */
  asksForTooMuchSchema?: boolean;
}

/**
 * Parses and validates in Apollo's place, which would do so without a pause and for anyone. Short requests are read on
 * the event loop and all others in a worker thread.
 */
export class RequestReader {
  private readonly valid = new LRUCache<string, ValidQuery>({ maxSize: REMEMBERED_CHARACTERS });
  private readonly rules: ValidationRule[];
  /** Callers without a login have a thread of their own, so that nobody else ever waits for them. */
  private readonly threads = {
    known: new WorkerPool<typeof thread>(THREAD, 2),
    anonymous: new WorkerPool<typeof thread>(THREAD, 1),
  };
  private readonly anonymousQueues = { loop: pLimit(1), thread: pLimit(1) };

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly services: Services,
  ) {
    this.rules = limitRules(services.limits);
  }

  /** Needs `documentStore: null`. Apollo then neither parses nor validates a request that has its document. */
  get plugin(): ApolloServerPlugin<GraphqlContext> {
    const listener: GraphQLRequestListener<GraphqlContext> = {
      didResolveSource: async (apollo) => {
        const { contextValue: context, source, queryHash } = apollo;
        const outcome = context.exchange.refusal ?? (await this.read(context, source, queryHash));
        if (isRefusal(outcome)) context.exchange.refusal = outcome;
        Object.assign(apollo, { document: isRefusal(outcome) ? STAND_IN : outcome });
      },
      responseForOperation: ({ contextValue: { exchange } }) => {
        if (!exchange.refusal) return Promise.resolve(null);
        const { status, ...singleResult } = exchange.refusal;
        return Promise.resolve({ http: { status, headers: new HeaderMap() }, body: { kind: 'single', singleResult } });
      },
    };
    return { requestDidStart: () => Promise.resolve(listener) };
  }

  /** Gives what Apollo is to take for the body. */
  async readLongBody(context: GraphqlContext, bytes: Buffer): Promise<unknown> {
    const { caller, exchange } = context;
    if (!isKnown(this.services, caller)) exchange.refusal = await this.refuseLongBody(caller, bytes);
    if (exchange.refusal) return { query: STAND_IN_QUERY };
    exchange.longBody = bytes;
    return this.threadsFor(context).call('outlineOf', bytes);
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.threads).map((pool) => pool.close()));
  }

  private async read(context: GraphqlContext, query: string, hash: string): Promise<DocumentNode | RejectedRequest> {
    const { exchange } = context;
    let valid = this.valid.get(hash);
    if (!valid) {
      const document = await this.check(context, query);
      if (isRefusal(document)) return document;
      this.valid.set(hash, (valid = { document }), { size: query.length });
    }
    if (!context.caller.admin && !context.caller.client) {
      if ((valid.asksForTooMuchSchema ??= asksForTooMuchSchema(valid.document))) return tooMuchSchema();
    }
    if (exchange.longBody) {
      const variables = await this.threadsFor(context).call('variablesOf', exchange.longBody);
      if (isRefusal(variables)) return variables;
      exchange.coercedVariables = variables.coerced;
    }
    return valid.document;
  }

  private async check(context: GraphqlContext, query: string): Promise<DocumentNode | RejectedRequest> {
    const inThread = () =>
      this.enqueue('thread', context, () => this.threadsFor(context).call('checkQuery', query, this.services.limits));
    if (query.length > SHORT_QUERY.characters) return inThread();
    const short = await this.enqueue('loop', context, () => this.checkShort(query));
    if (isRefusal(short)) return short;
    const outcome = short.isValid ? short.document : await inThread();
    // Only a document that is still tied to its text can be compiled.
    return isRefusal(outcome) ? outcome : short.document;
  }

  /** A document that is not yet known to be valid is for a thread to judge. */
  private async checkShort(query: string): Promise<{ document: DocumentNode; isValid: boolean } | RejectedRequest> {
    await yieldToDecisions();
    const document = parseQuery(query);
    if (isRefusal(document)) return document;
    if ((document.tokenCount ?? 0) > SHORT_QUERY.tokens) return { document, isValid: false };
    const invalid = validateQuery(this.schema, document, this.rules, SHORT_QUERY.errors);
    return invalid && invalid.errors.length <= SHORT_QUERY.errors ? invalid : { document, isValid: !invalid };
  }

  /** Without a login a query waits in a bounded queue, and is dropped if its client has gone by its turn. */
  private async enqueue<T>(
    place: 'loop' | 'thread',
    context: GraphqlContext,
    work: () => Promise<T>,
  ): Promise<T | RejectedRequest> {
    if (isKnown(this.services, context.caller)) return work();
    const queue = this.anonymousQueues[place];
    if (queue.pendingCount >= MOST_ANONYMOUS_QUERIES[place]) return tooManyQueries();
    return queue<[], T | RejectedRequest>(() => (context.exchange.socket?.destroyed ? tooManyQueries() : work()));
  }

  /** One that logs in is let through, since the rest of it runs in that login. */
  private async refuseLongBody(caller: Caller, bytes: Buffer): Promise<RejectedRequest | undefined> {
    const isWorthReading =
      bytes.length <= ALWAYS_READ_BYTES || (await scanBody(textOf(bytes), LOGIN_CALL, 1)).length > 0;
    if (!isWorthReading || this.threads.anonymous.load >= MOST_ANONYMOUS_JOBS) return this.refuse(caller, true);
    const fields = await this.threads.anonymous.call('rootFieldsOf', bytes);
    if (isRefusal(fields)) return fields;
    if (fields.names[0] === 'login') return undefined;
    const roots = [this.schema.getQueryType(), this.schema.getMutationType()];
    const needsLogin = fields.names.some((name) => roots.some((root) => root?.getFields()[name]));
    return this.refuse(caller, needsLogin);
  }

  private refuse(caller: Caller, needsLogin: boolean): RejectedRequest {
    const error = longBodyRefusal(this.services, caller, needsLogin);
    const refused = refusal([error], ApolloServerErrorCode.BAD_REQUEST);
    // As running the request would have answered.
    return error.code === 'NOT_CONNECTED' ? { ...refused, status: 200, data: null } : refused;
  }

  private threadsFor({ caller }: GraphqlContext): WorkerPool<typeof thread> {
    return isKnown(this.services, caller) ? this.threads.known : this.threads.anonymous;
  }
}

function* textOf(bytes: Buffer): Generator<string> {
  for (let start = 0; start < bytes.length;) yield bytes.toString('latin1', start, (start += SHORT_BODY_BYTES));
}

function tooManyQueries(): RejectedRequest {
  const error = new GatehouseError('LIMIT_EXCEEDED', 'Too many queries without a login are waiting; try again later');
  return { ...refusal([error], ApolloServerErrorCode.BAD_REQUEST), status: 429 };
}

function tooMuchSchema(): RejectedRequest {
  const message = `Without a login, introspection may ask for about ${MOST_COPIES_OF_THE_SCHEMA} times the whole schema at most`;
  return refusal([new GatehouseError('LIMIT_EXCEEDED', message)], ApolloServerErrorCode.GRAPHQL_VALIDATION_FAILED);
}
