import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Collection } from '../../admin/reading/collection.js';
import { formatInstant, parseInstant, type Instant } from '../../model/instants.js';
import type { Position } from '../../store/collections/listing.js';
import { table } from '../terminal.js';
import type { Answer, DeskFlags } from './desk.js';

const DEFAULT_LIMIT = 100;
const PAGE_SIZE = 5000;
const UNIT_MS = { m: 60_000, h: 3_600_000, d: 86_400_000 };

export interface LimitFlags extends DeskFlags {
  limit: number;
  all?: boolean;
}

export function withLimitFlags(command: Command): Command {
  return command
    .option('--limit <count>', 'the most to show', readCount, DEFAULT_LIMIT)
    .addOption(new Option('--all', 'show every one').conflicts('limit'));
}

export function readCount(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Expected a whole number from 1.');
  return Number(text);
}

export function readDate(text: string): Instant {
  const instant = parseInstant(text);
  if (instant !== undefined) return instant;
  throw new InvalidArgumentError('Expected a date such as 2030-01-31 or 2030-01-31T17:00+01:00.');
}

/** A date, or a time ago. */
export function readPastTime(text: string): Instant {
  const [, count, unit] = /^(\d{1,5})([mhd])$/.exec(text) ?? [];
  const instant = unit ? Date.now() - Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS] : parseInstant(text);
  if (instant !== undefined) return instant;
  throw new InvalidArgumentError('Expected a time ago such as 30m, 2h or 7d, or a date such as 2030-01-31T17:00Z.');
}

/** For a flag that may be repeated. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const isoTime = (instant: Instant | null | undefined) => (instant == null ? null : formatInstant(instant));

/** For people: to the second. */
export const shortTime = (time: string | null) => time?.replace(/\.\d+Z$/, 'Z');

export interface ListView<T, Shown> {
  /** In the plural. */
  noun: string;
  show: (page: T[]) => Shown[] | Promise<Shown[]>;
  /** By heading. */
  columns: Record<string, (shown: Shown) => string | null | undefined>;
}

export async function listAnswer<T extends Position, Shown>(
  collection: Collection<T>,
  flags: LimitFlags,
  { noun, show, columns }: ListView<T, Shown>,
): Promise<Answer & { json: Shown[] }> {
  const limit = flags.all ? Infinity : flags.limit;
  const shown: Shown[] = [];
  let [after, hasMore]: [string | null, boolean] = [null, true];
  while (hasMore && shown.length < limit) {
    const { nodes, pageInfo } = await collection.page({ first: Math.min(PAGE_SIZE, limit - shown.length), after });
    shown.push(...(await show(nodes)));
    after = pageInfo.endCursor;
    hasMore = pageInfo.hasNextPage;
  }
  if (shown.length === 0) return { json: shown, lines: [], notes: [`No ${noun} match.`] };
  const rowOf = (item: Shown) => Object.values(columns).map((cell) => cell(item));
  return {
    json: shown,
    lines: flags.json ? [] : table([Object.keys(columns), ...shown.map(rowOf)]),
    notes: hasMore ? [`There are more ${noun} than these ${limit}: add --limit or --all.`] : [],
  };
}
