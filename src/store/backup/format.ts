import { z } from 'zod';
import { GatehouseError } from '../../model/errors.js';
import type { Dialect } from '../dialects/dialect.js';
import { tablesOf } from '../migrations/migrate.js';
import type { TableDefinition } from '../migrations/table-definition.js';

/*
 * A backup is gzipped JSON, a value a line: the header; for each table its heading, then an array for each row; and
 * the footer. It is the same from either database.
 */

export const header = z.object({
  gatehouseBackup: z.literal(1),
  /** Of the store. */
  format: z.int().positive(),
  version: z.string(),
  createdAt: z.iso.datetime(),
  revision: z.int(),
  nextId: z.int(),
  /** The key that its secrets are encrypted with, if they are. */
  secretsKeyId: z.string().optional(),
});
export const heading = z.object({ table: z.string(), columns: z.array(z.string()) });
export const footer = z.object({ rows: z.int() });

export type Header = z.output<typeof header>;

export interface BackupSummary {
  /** When the backup was made. */
  createdAt: string;
  rows: number;
}

/** Tables known only by name, for `withTables`. */
export type AnyTables = Record<string, Record<string, unknown>>;

/** These describe running processes and one database's files. Every other table is copied, whoever adds it. */
const TRANSIENT = ['changes', 'encryption', 'leases', 'nodes'];

/** Each after those that it refers to. */
export async function copiedTables(dialect: Dialect, format: number): Promise<[string, TableDefinition][]> {
  return [...(await tablesOf(dialect, format))].filter(([name]) => !TRANSIENT.includes(name));
}

export function damaged(reason: string): GatehouseError {
  return new GatehouseError('BAD_ARGS', `The backup is damaged: ${reason}. Nothing was changed`);
}
