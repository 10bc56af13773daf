import { sql, type CreateTableBuilder, type Kysely } from 'kysely';
import type { ColumnType, Dialect } from '../dialects/dialect.js';
import type { Tables } from '../tables.js';

/** A type, with `?` where the column may be null, or a reference to the `id` of another table. */
export type Column = ColumnType | `${ColumnType}?` | { references: string; optional?: true; cascade?: true };

export interface TableDefinition {
  columns: Record<string, Column>;
  primaryKey: string[];
  unique?: string[][];
  /** An index leaves out the rows whose last column is null. */
  indexes?: string[][];
  checks?: string[];
}

/** Lets a migration describe a table once for both databases. */
export class SchemaBuilder {
  constructor(
    readonly db: Kysely<Tables>,
    private readonly dialect: Dialect,
  ) {}

  async createTable(name: string, definition: TableDefinition): Promise<void> {
    const { columns, primaryKey, unique = [], indexes = [], checks = [] } = definition;
    let table: CreateTableBuilder<string, string> = this.db.schema.createTable(name);
    for (const [column, type] of Object.entries(columns)) table = this.addColumn(table, column, type);
    table = table.addPrimaryKeyConstraint(`${name}_key`, primaryKey);
    checks.forEach((check, index) => (table = table.addCheckConstraint(`${name}_check_${index}`, sql.raw(check))));
    if (primaryKey.length > 1) table = table.modifyEnd(this.dialect.clusteredSuffix);
    await table.execute();

    for (const indexed of [...unique, ...indexes]) {
      let index = this.db.schema
        .createIndex([name, ...indexed].join('_'))
        .on(name)
        .columns(indexed);
      if (unique.includes(indexed)) index = index.unique();
      const last = indexed.at(-1) ?? '';
      if (isOptional(columns[last])) index = index.where(sql.ref(last), 'is not', null);
      await index.execute();
    }
  }

  private addColumn(table: CreateTableBuilder<string, string>, name: string, column: Column) {
    const type = typeof column === 'string' ? (column.replace('?', '') as ColumnType) : 'integer';
    return table.addColumn(name, this.dialect.columnTypes[type], (plain) => {
      const built = isOptional(column) ? plain : plain.notNull();
      if (typeof column === 'string') return built;
      return built.references(`${column.references}.id`).onDelete(column.cascade ? 'cascade' : 'no action');
    });
  }
}

function isOptional(column: Column | undefined): boolean {
  return typeof column === 'string' ? column.endsWith('?') : column?.optional === true;
}
