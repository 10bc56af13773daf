import { sql, type ColumnDefinitionBuilder, type CreateTableBuilder, type Kysely } from 'kysely';
import type { ColumnType, Dialect } from '../dialects/dialect.js';
import type { Tables } from '../tables.js';
import { alteredDefinition, isDropped, isOptional, typeOf } from './table-definition.js';
import type { ColumnDefinition, NewColumn, TableChange, TableDefinition } from './table-definition.js';

export type { ColumnDefinition, TableDefinition };

export type Step = (schema: SchemaBuilder) => Promise<void>;

/** A text column whose value only code can work out from another. */
export interface DerivedText {
  column: string;
  from: string;
  derive: (text: string) => string | null;
}

const ROWS_DERIVED_AT_ONCE = 500;

/** SQLite adds a required column only with a default. */
const ZERO_VALUES: Record<ColumnType, string> = {
  integer: '0',
  float: '0',
  boolean: 'false',
  text: "''",
  json: "'null'",
};

/**
 * Lets a migration describe a table once for both databases. It is a migration's only way to the database, so `tables`,
 * from which backups are made and restored, knows every column.
 */
export class SchemaBuilder {
  constructor(
    private readonly db: Kysely<Tables>,
    private readonly dialect: Dialect,
    readonly tables = new Map<string, TableDefinition>(),
  ) {}

  async createTable(name: string, definition: TableDefinition): Promise<void> {
    const { columns, primaryKey, checks = [] } = definition;
    let table: CreateTableBuilder<string, string> = this.db.schema.createTable(name);
    for (const [column, type] of Object.entries(columns)) {
      table = table.addColumn(column, this.dialect.columnTypes[typeOf(type)], (plain) => constrained(plain, type));
    }
    table = table.addPrimaryKeyConstraint(`${name}_key`, primaryKey);
    checks.forEach((check, index) => (table = table.addCheckConstraint(`${name}_check_${index}`, sql.raw(check))));
    if (primaryKey.length > 1) table = table.modifyEnd(this.dialect.clusteredSuffix);
    await table.execute();
    for (const indexed of indexesOf(definition)) await this.createIndex(name, definition, indexed);
    this.tables.set(name, definition);
  }

  /** Works in place. Copying to a new table, SQLite's usual way, would delete every row that refers to this one. */
  async alterTable(name: string, alteration: TableChange): Promise<void> {
    const before = this.tables.get(name);
    if (!before) throw new Error(`There is no table ${name} to alter`);
    const after = alteredDefinition(name, before, alteration);
    const { add = {}, change = {}, drop = [], rename = {} } = alteration;
    const table = this.db.schema.alterTable(name);

    const touched = [...Object.keys(change), ...drop, ...Object.keys(rename)];
    const standing = new Set<string>();
    for (const indexed of indexesOf(before)) {
      const stays = !isDropped(indexed, alteration) && !indexed.some((column) => touched.includes(column));
      if (stays) standing.add(indexName(name, indexed));
      else await this.db.schema.dropIndex(indexName(name, indexed)).execute();
    }
    for (const [column, made] of Object.entries(add)) await this.addColumn(name, column, made);
    for (const [column, made] of Object.entries(change)) await this.addColumn(name, `${column}_changed`, made);
    for (const column of [...Object.keys(change), ...drop]) await table.dropColumn(column).execute();
    for (const column of Object.keys(change)) await table.renameColumn(`${column}_changed`, column).execute();
    for (const [column, newName] of Object.entries(rename)) await table.renameColumn(column, newName).execute();
    for (const indexed of indexesOf(after)) {
      if (!standing.has(indexName(name, indexed))) await this.createIndex(name, after, indexed);
    }
    this.tables.set(name, after);
  }

  /** Runs one statement that changes rows, in SQL that both databases take. */
  async changeRows(statement: `${'insert' | 'update' | 'delete'} ${string}`): Promise<void> {
    await sql.raw(statement).execute(this.db);
  }

  /** Fills columns in every row of a table that has an `id`. Null gives null. */
  async deriveText(table: string, columns: readonly DerivedText[]): Promise<void> {
    const sources = sql.join(columns.map(({ from }) => sql.id(from)));
    // Both databases name the columns of `values` column1, column2 and so on.
    const targets = sql.join(columns.map(({ column }, place) => sql.raw(`"${column}" = v.column${place + 2}`)));
    for (let after = 0; ;) {
      const { rows } = await sql<{ id: number } & Record<string, string | null>>`
        select id, ${sources} from ${sql.table(table)} where id > ${after} order by id limit ${ROWS_DERIVED_AT_ONCE}
      `.execute(this.db);
      const last = rows.at(-1);
      if (!last) return;
      const tuples = rows.map((row) => {
        const derived = columns.map(({ from, derive }) => (row[from] == null ? null : derive(row[from])));
        return sql`(cast(${row.id} as bigint), ${sql.join(derived)})`;
      });
      await sql`
        update ${sql.table(table)} as t set ${targets} from (values ${sql.join(tuples)}) as v where t.id = v.column1
      `.execute(this.db);
      after = last.id;
    }
  }

  private async addColumn(table: string, column: string, { type, from }: NewColumn): Promise<void> {
    await this.db.schema
      .alterTable(table)
      .addColumn(column, this.dialect.columnTypes[typeOf(type)], (plain) =>
        constrained(isOptional(type) ? plain : plain.defaultTo(sql.raw(ZERO_VALUES[typeOf(type)])), type),
      )
      .execute();
    if (from !== undefined) await this.changeRows(`update "${table}" set "${column}" = ${from}`);
  }

  private async createIndex(table: string, { columns, unique }: TableDefinition, indexed: string[]): Promise<void> {
    let index = this.db.schema.createIndex(indexName(table, indexed)).on(table).columns(indexed);
    if (unique?.includes(indexed)) index = index.unique();
    const last = indexed.at(-1) ?? '';
    if (isOptional(columns[last])) index = index.where(sql.ref(last), 'is not', null);
    await index.execute();
  }
}

const indexesOf = ({ unique = [], indexes = [] }: TableDefinition) => [...unique, ...indexes];
const indexName = (table: string, indexed: string[]) => [table, ...indexed].join('_');

function constrained(plain: ColumnDefinitionBuilder, column: ColumnDefinition): ColumnDefinitionBuilder {
  const built = isOptional(column) ? plain : plain.notNull();
  if (typeof column === 'string') return built;
  return built.references(`${column.references}.id`).onDelete(column.cascade ? 'cascade' : 'no action');
}
