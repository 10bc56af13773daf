import type { ColumnType } from 'kysely';
import type { AuditRecord, Id, Kind, Stored } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import { kindNames } from '../model/kinds.js';

/** Written as JSON text, and read back parsed. */
export type Json<T> = ColumnType<T, string, string>;

/** The tables of objects are reached through their kind's description, so they are typed by `Entities` instead. */
export type ObjectRow = Stored;

export const OBJECT_TABLES = kindNames('table');

/** The many-to-many relations. Each table has a `holderId` and a `memberId`. */
export const LINKS = {
  memberships: { holder: 'group', member: 'user' },
  nestings: { holder: 'group', member: 'group' },
  roleAssignments: { holder: 'adminRole', member: 'adminUser' },
} as const;

export type Link = keyof typeof LINKS;

export interface LinkRow {
  holderId: Id;
  memberId: Id;
}

/** A STRING is in `text`, and every other type in `number`. */
export interface ValueRow {
  userId: Id;
  definitionId: Id;
  position: number;
  text: string | null;
  textKey: string | null;
  number: number | null;
}

export const PASSWORD_TABLES = { user: 'userPasswords', adminUser: 'adminPasswords' } as const;

interface PasswordRow {
  accountId: Id;
  hash: string;
  /** Earlier hashes, newest first. */
  history: Json<string[]>;
}

export interface AdminSessionRow {
  tokenHash: string;
  adminUserId: Id;
  roleId: Id | null;
  sessionEpoch: number;
  /** Whether the login gave a code. */
  secondFactor: boolean;
  console: boolean;
  createdAt: Instant;
  lastUsedAt: Instant;
}

export type ObjectTable = (typeof OBJECT_TABLES)[Kind];
type ObjectTables = Record<ObjectTable, ObjectRow>;

export interface Tables extends ObjectTables, Record<Link, LinkRow> {
  /** One row. */
  state: { format: number; revision: number; nextId: Id };
  /** `touched` is null where too much changed to list it. */
  changes: { revision: number; createdAt: Instant; touched: ColumnType<Record<string, Id[]> | null, string, string> };
  auditRecords: AuditRecord;
  propertyValues: ValueRow;
  userPasswords: PasswordRow;
  adminPasswords: PasswordRow;
  dictionaryWords: { policyId: Id; word: string };
  adminSessions: AdminSessionRow;
  leases: { name: string; holder: string; expiresAt: Instant };
}
