// graphql-js and graphql-jit run a query without a pause for as long as its resolvers give plain values. So once a
// request has proved long and the slice is used up, they are given promises, which a later slice resolves.
import {
  defaultFieldResolver,
  getNullableType,
  GraphQLString,
  isIntrospectionType,
  isLeafType,
  isListType,
  isObjectType,
  responsePathAsArray,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import type { WorkQueue } from '../system/work-queue.js';
import { FEW_ITEMS, mustYield, nextSlice } from '../system/yielding.js';
import { inheritReading } from './selection.js';

/** A request with no more steps than these never looks at the clock. A step is a resolver's call or a list's item. */
const FREE_STEPS = 256;
/** A field of Query or Mutation may do real work. */
const STEPS_OF_A_ROOT_FIELD = 32;
const CHARACTERS_IN_A_STEP = 256;
const ITEMS_IN_A_TURN = 8;

type Data = Record<string | number, unknown> | null | undefined;
type Resolver = GraphQLFieldResolver<unknown, { pace?: Pace } | undefined>;

/** To the executor a promise, in a fraction of the memory, which the garbage collector must copy while it waits. */
class WaitingItem {
  constructor(
    private readonly turn: Promise<void>,
    private readonly item: unknown,
  ) {}

  then(complete: (item: unknown) => unknown): Promise<unknown> {
    return this.turn.then(complete.bind(undefined, this.item));
  }
}

/** How far one request has come, and where its steps wait. */
export class Pace {
  private steps = 0;
  private lastList: Promise<unknown> | undefined;
  private readonly withheld: { path: (string | number)[]; strings: unknown[] }[] = [];

  constructor(private readonly queue: () => WorkQueue) {}

  get isLong(): boolean {
    return this.steps > FREE_STEPS;
  }

  count(steps: number): void {
    this.steps += steps;
  }

  /** Does the work at once, or in a later slice. */
  run<T>(work: () => T): T | Promise<T> {
    return this.isLong && mustYield() ? this.queue().enqueue(undefined).then(work) : work();
  }

  /** The executor completes each item as it takes it, so the clock is asked between them. */
  *items(items: Iterable<unknown>): Generator<unknown> {
    let turn: Promise<void> | undefined;
    let waiting = 0;
    for (const item of items) {
      if ((turn || mustYield()) && waiting++ % ITEMS_IN_A_TURN === 0) turn = this.queue().enqueue(undefined);
      yield turn ? new WaitingItem(turn, item) : item;
    }
  }

  /** One after another: one batch may give many, and the promises for all their items would fill the heap. */
  longList(items: unknown[]): Promise<Iterable<unknown>> {
    const list = Promise.resolve(this.lastList)
      .then(nextSlice)
      .then(() => this.queue().emptied)
      .then(() => this.items(items));
    this.lastList = list;
    return list;
  }

  /** The executor would copy a long list of strings without a pause, so it gets an empty one. */
  withhold(strings: unknown[], { path }: GraphQLResolveInfo): [] {
    this.withheld.push({ path: responsePathAsArray(path), strings });
    return [];
  }

  /** Puts the withheld lists in their places, unless an error has removed those. */
  restoreLists(data: unknown): void {
    for (const { path, strings } of this.withheld) {
      const parent = path.slice(0, -1).reduce((object, key) => object?.[key] as Data, data as Data);
      if (parent) parent[path.at(-1) as string] = strings;
    }
  }
}

/** graphql-js has one set of introspection types for all schemas. Without a `pace` in the context they run as before. */
const pacedIntrospection = new WeakSet<object>();

/** Changes the schema's resolvers, so that a request whose context has a `pace` yields to decisions. */
export function withPacing(schema: GraphQLSchema): GraphQLSchema {
  const roots = [schema.getQueryType(), schema.getMutationType()];
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    if (pacedIntrospection.has(type)) continue;
    if (isIntrospectionType(type)) pacedIntrospection.add(type);
    for (const field of Object.values(type.getFields())) {
      const isPlain = field.resolve === defaultFieldResolver || isIntrospectionType(type);
      if (isPlain && !isListType(getNullableType(field.type))) continue;
      field.resolve = inheritReading(field, paced(field, roots.includes(type) ? STEPS_OF_A_ROOT_FIELD : 1));
    }
  }
  return schema;
}

function paced({ resolve = defaultFieldResolver, type }: GraphQLField<unknown, unknown>, steps: number): Resolver {
  const nullable = getNullableType(type);
  const isList = isListType(nullable);
  const hasObjects = isList && !isLeafType(getNullableType(nullable.ofType));
  const hasStrings = isList && getNullableType(nullable.ofType) === GraphQLString;
  // Only these can turn a short request into a long one.
  const mayBeLarge = isList || isLeafType(nullable);

  const handOver = (pace: Pace, value: unknown, info: GraphQLResolveInfo): unknown => {
    if (typeof value === 'string') pace.count(value.length / CHARACTERS_IN_A_STEP);
    if (!Array.isArray(value)) return value;
    pace.count(value.length);
    if (!pace.isLong) return value;
    if (value.length <= FEW_ITEMS) return hasObjects ? pace.items(value) : value;
    if (hasObjects) return pace.longList(value);
    return hasStrings ? pace.withhold(value, info) : value;
  };

  const finish = (pace: Pace, result: unknown, info: GraphQLResolveInfo): unknown => {
    if (!(result instanceof Promise)) return handOver(pace, result, info);
    if (!mayBeLarge && !pace.isLong) return result;
    // One batch may settle thousands of these at once.
    return result.then(
      (value) => pace.run(() => handOver(pace, value, info)),
      (error: unknown) =>
        pace.run(() => {
          throw error;
        }),
    );
  };

  return (source, args, context, info) => {
    const pace = context?.pace;
    if (!pace) return resolve(source, args, context, info);
    pace.count(steps);
    if (!pace.isLong) return finish(pace, resolve(source, args, context, info), info);
    return pace.run(() => finish(pace, resolve(source, args, context, info), info));
  };
}
