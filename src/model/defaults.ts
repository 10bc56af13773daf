import type { Fields } from './entities.js';
import { fieldsWhere, type NamesWith } from './fields.js';
import { byKind, type Kind, type TableOf } from './kinds.js';

/** What a new object has in the fields that its maker leaves out. */
export const DEFAULTS = byKind((table): Record<string, unknown> =>
  Object.fromEntries(fieldsWhere(table, (field) => 'default' in field).map(([name, field]) => [name, field.default])),
);

/** The fields of a new object: those with a default may be left out. */
export type Draft<K extends Kind> = Omit<Fields<K>, NamesWith<TableOf<K>, { default: unknown }>> & Partial<Fields<K>>;

export const DEFAULT_ADMIN_GROUP = 'Default Administrative Group';
export const DEFAULT_ADMIN_ROLE = 'Default Administrative Role';
export const DEFAULT_PASSWORD_POLICY = 'Default Password Policy';
export const FIRST_SUPERUSER = 'admin';
