import type { ColumnType } from '../dialects/dialect.js';

/** A type, with `?` where the column may be null, or a reference to the `id` of another table. */
export type ColumnDefinition = ColumnType | `${ColumnType}?` | { references: string; optional?: true; cascade?: true };

export interface TableDefinition {
  columns: Record<string, ColumnDefinition>;
  primaryKey: string[];
  unique?: string[][];
  /** An index leaves out the rows whose last column is null. */
  indexes?: string[][];
  checks?: string[];
}

export interface NewColumn {
  type: ColumnDefinition;
  /** An SQL expression over the row as it was, which gives each stored row its value. Without it they hold null. */
  from?: string;
}

/** Its parts happen in this order. */
export interface TableChange {
  add?: Record<string, NewColumn>;
  /** Gives a column another type, or other values. */
  change?: Record<string, Required<NewColumn>>;
  drop?: string[];
  /** From the old name to the new. */
  rename?: Record<string, string>;
  /** Unique indexes to drop, by the columns' old names. */
  dropUnique?: string[][];
  /** New indexes, by the columns' new names. */
  unique?: string[][];
  indexes?: string[][];
}

export function typeOf(column: ColumnDefinition): ColumnType {
  return typeof column === 'string' ? (column.replace('?', '') as ColumnType) : 'integer';
}

export function isOptional(column: ColumnDefinition | undefined): boolean {
  return typeof column === 'string' ? column.endsWith('?') : column?.optional === true;
}

export function isDropped(index: string[], { dropUnique = [] }: TableChange): boolean {
  return dropUnique.some((dropped) => dropped.join() === index.join());
}

/** The table after a change. It throws where the two databases would not end alike, or rows would be lost. */
export function alteredDefinition(table: string, before: TableDefinition, alteration: TableChange): TableDefinition {
  const { add = {}, change = {}, drop = [], rename = {} } = alteration;
  const refuse = (column: string, reason: string) => new Error(`The column ${table}.${column} ${reason}`);
  for (const column of [...Object.keys(change), ...drop, ...Object.keys(rename)]) {
    if (!(column in before.columns)) throw refuse(column, 'does not exist');
  }
  for (const column of [...Object.keys(add), ...Object.values(rename)]) {
    if (column in before.columns) throw refuse(column, 'exists already');
  }
  for (const column of [...Object.keys(change), ...drop]) {
    // SQLite would refuse, and PostgreSQL would drop the constraint in silence.
    if (before.primaryKey.includes(column) || before.checks?.some((check) => check.includes(`"${column}"`))) {
      throw refuse(column, 'is part of a primary key or a check, so it can only be renamed');
    }
  }
  const made = Object.entries<NewColumn>({ ...add, ...change });
  for (const [column, { type, from }] of made) {
    if (isOptional(type)) continue;
    if (typeof type !== 'string') throw refuse(column, 'is a new reference, which SQLite needs to be optional');
    if (from === undefined) throw refuse(column, 'is required, so it needs a value for the stored rows');
  }

  const renamed = (column: string) => rename[column] ?? column;
  const kept = (indexes: string[][] = []) =>
    indexes.filter((index) => !index.some((column) => drop.includes(column))).map((index) => index.map(renamed));
  const columns = { ...before.columns, ...Object.fromEntries(made.map(([column, { type }]) => [column, type])) };
  return {
    columns: Object.fromEntries(
      Object.entries(columns).flatMap(([column, type]) => (drop.includes(column) ? [] : [[renamed(column), type]])),
    ),
    primaryKey: before.primaryKey.map(renamed),
    unique: [...kept(before.unique?.filter((index) => !isDropped(index, alteration))), ...(alteration.unique ?? [])],
    indexes: [...kept(before.indexes), ...(alteration.indexes ?? [])],
    checks: before.checks?.map((check) => check.replace(/"(\w+)"/g, (_, column: string) => `"${renamed(column)}"`)),
  };
}

/** Each table after those that it refers to, and otherwise in the order given. */
export function inOrderOfReference(tables: ReadonlyMap<string, TableDefinition>): Map<string, TableDefinition> {
  const ordered = new Map<string, TableDefinition>();
  const place = (name: string, referrers: string[]) => {
    const definition = tables.get(name);
    if (!definition || ordered.has(name)) return;
    if (referrers.includes(name)) throw new Error(`The table ${name} refers to itself, so it could not be restored`);
    for (const column of Object.values(definition.columns)) {
      if (typeof column !== 'string') place(column.references, [...referrers, name]);
    }
    ordered.set(name, definition);
  };
  for (const name of tables.keys()) place(name, []);
  return ordered;
}
