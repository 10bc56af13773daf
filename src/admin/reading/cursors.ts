import { GatehouseError } from '../../model/errors.js';
import type { Ordering, Position } from '../../store/collections/ordering.js';

/** As much of a list's order as its cursors depend on. The direction is no part of it. */
export type CursorOrder = Pick<Ordering, 'name' | 'key'>;

/** A cursor holds only what the caller may read of the object itself. */
export function writeCursor({ id, nameKey = '', sortKey = null }: Position, order?: CursorOrder): string {
  const text = order?.name ? JSON.stringify([order.name, id, nameKey, sortKey]) : `${id}:${nameKey}`;
  return Buffer.from(text).toString('base64url');
}

export function readCursor(argument: string, cursor: string, order?: CursorOrder): Position {
  const text = Buffer.from(cursor, 'base64url').toString();
  const position = order?.name ? sortedPosition(text, order) : plainPosition(text);
  if (position) return position;
  throw new GatehouseError('BAD_ARGS', `\`${argument}\` is not a cursor from an earlier page in the same order`);
}

function plainPosition(text: string): Position | undefined {
  const [, id, nameKey] = /^(\d{1,15}):(\P{Cc}*)$/u.exec(text) ?? [];
  return id === undefined ? undefined : { id: Number(id), nameKey };
}

const isInteger = (value: unknown): value is number => Number.isSafeInteger(value);
// PostgreSQL refuses to be asked about a NUL.
const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');

function sortedPosition(text: string, { name, key }: CursorOrder): Position | undefined {
  const [marked, id, nameKey, sortKey] = parseList(text);
  if (marked !== name || !isInteger(id) || !isText(nameKey)) return undefined;
  if (!key || (key.isOptional && sortKey === null)) return { id, nameKey, sortKey: null };
  const fits = key.type === 'number' ? isInteger : isText;
  return fits(sortKey) ? { id, nameKey, sortKey } : undefined;
}

function parseList(text: string): unknown[] {
  try {
    const value: unknown = JSON.parse(text);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}
