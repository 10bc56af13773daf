import type { Kysely } from 'kysely';
import { GatehouseError } from '../../model/errors.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Tables } from '../tables.js';
import { createAdministrationTables } from './format-1/administration.js';
import { createCoordinationTables } from './format-1/coordination.js';
import { createDirectoryTables, createResourceTables } from './format-1/policy.js';
import { createRuntimeTables } from './format-1/runtime.js';
import { SchemaBuilder } from './schema-builder.js';

type Step = (schema: SchemaBuilder) => Promise<void>;

/** Entry n takes a store from format n to n + 1. A released entry is never edited: add another. */
const MIGRATIONS: Step[][] = [
  [
    createCoordinationTables,
    createAdministrationTables,
    createDirectoryTables,
    createResourceTables,
    createRuntimeTables,
  ],
];

export const STORE_FORMAT = MIGRATIONS.length;

/** Brings a store to the present format in one transaction, or refuses it untouched. */
export async function migrate(dialect: Dialect): Promise<void> {
  // Looking first lets a process start while another holds the write lock.
  if ((await readFormat(dialect.db)) === STORE_FORMAT) return;
  await dialect.db.transaction().execute(async (db) => {
    await dialect.lockForWriting(db);
    const schema = new SchemaBuilder(db, dialect);
    const format = await readFormat(db);
    if (format === 0) {
      await schema.createTable('state', {
        columns: { format: 'integer', revision: 'integer', nextId: 'integer' },
        primaryKey: ['format'],
      });
      await db.insertInto('state').values({ format, revision: 0, nextId: 1 }).execute();
    }
    for (const step of MIGRATIONS.slice(format).flat()) await step(schema);
    await db.updateTable('state').set({ format: STORE_FORMAT }).execute();
  });
}

async function readFormat(db: Kysely<Tables>): Promise<number> {
  const tables = await db.introspection.getTables();
  if (!tables.some(({ name }) => name === 'state')) return 0;
  const { format } = await db.selectFrom('state').select('format').executeTakeFirstOrThrow();
  if (format > STORE_FORMAT) {
    throw new GatehouseError(
      'OPERATION_NOT_SUPPORTED',
      `The store has format ${format}, from a newer Gatehouse; this one reads up to format ${STORE_FORMAT}`,
    );
  }
  return format;
}
