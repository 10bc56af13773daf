import { sql } from 'kysely';
import type { Id, PasswordPolicy, PropertyDefinition } from '../model/entities.js';
import { checkText, fold } from '../model/names.js';
import { showValue, type PropertyValue } from '../model/values.js';
import { each, map } from '../policy/steps.js';
import { inSlices } from '../system/yielding.js';
import type { AuditEntry } from './audit-records.js';
import { deleteInBatches } from './bulk.js';
import type { Journal } from './journal.js';
import { chunks, groupBy } from './rows.js';
import type { ValueRow } from './tables.js';

const WORDS_AT_ONCE = 1000;

/** Values as `readValue` gives them. An empty list unsets the property. */
export interface PropertySetting {
  definition: Pick<PropertyDefinition, 'id' | 'name' | 'type'>;
  values: readonly PropertyValue[];
}

export interface UserSettings {
  user: { id: Id; name: string };
  /** At most one for each definition. Properties that are not listed stay. */
  settings: readonly PropertySetting[];
}

const USERS_AT_ONCE = 1000;

/** Sets users' properties, and returns the ids of the users for whom that changed something. */
export async function setProperties(tx: Journal, users: readonly UserSettings[]): Promise<Id[]> {
  const changedIds: Id[] = [];
  for (const chunk of chunks(users, USERS_AT_ONCE)) {
    const storedValues = await tx.values(chunk.map(({ user }) => user.id));
    const stored = groupBy(storedValues, ({ userId }) => userId);
    const rows: ValueRow[] = [];
    const audits: AuditEntry[] = [];

    for (const { user, settings } of chunk) {
      const before: [string, PropertyValue[]][] = [];
      const after: typeof before = [];
      const involvedIds: Id[] = [];
      for (const { definition, values } of settings) {
        const old = (stored.get(user.id) ?? []).filter((row) => row.definitionId === definition.id);
        if (old.length === values.length && old.every(({ value }, index) => value === values[index])) continue;
        if (old.length > 0) await unset(tx, user.id, definition.id);
        values.forEach((value, position) => rows.push(valueRow(user.id, definition.id, position, value)));
        involvedIds.push(definition.id);
        before.push([definition.name, old.map(({ value }) => showValue(definition.type, value))]);
        after.push([definition.name, values.map((value) => showValue(definition.type, value))]);
      }
      if (after.length === 0) continue;
      audits.push({
        action: 'SET_PROPERTIES',
        kind: 'user',
        object: user,
        involvedIds,
        before: tx.isNew(user.id) ? undefined : { properties: Object.fromEntries(before) },
        after: { properties: Object.fromEntries(after) },
      });
    }

    const ids = audits.map(({ object }) => object.id);
    await tx.insertRows('propertyValues', rows);
    await tx.audit(audits);
    await raiseVersions(tx, 'users', ids);
    tx.touch('user', ids);
    changedIds.push(...ids);
  }
  return changedIds;
}

/** Replaces a policy's list of forbidden passwords, and returns whether it differed. */
export async function setDictionary(tx: Journal, policy: PasswordPolicy, words: readonly string[]): Promise<boolean> {
  const wanted = new Set<string>();
  await inSlices(each(words, (word) => wanted.add(fold(checkText(word, 'A dictionary word')))));
  wanted.delete('');
  if (await isDictionary(tx, policy, wanted)) return false;

  let oldWords = 0;
  await deleteInBatches(tx, 'dictionaryWords', 'policyId', policy.id, 'word', (gone) => (oldWords += gone.length));
  const rows = await inSlices(map([...wanted], (word) => ({ policyId: policy.id, word })));
  await tx.insertRows('dictionaryWords', rows);
  await raiseVersions(tx, 'passwordPolicies', [policy.id]);
  const counts = { before: { words: oldWords }, after: { words: wanted.size } };
  await tx.audit([{ action: 'SET_DICTIONARY', kind: 'passwordPolicy', object: policy, ...counts }]);
  return true;
}

async function isDictionary(tx: Journal, { id }: PasswordPolicy, words: ReadonlySet<string>): Promise<boolean> {
  const stored = tx.db.selectFrom('dictionaryWords').select('word').where('policyId', '=', id).orderBy('word');
  for (let count = 0, last = ''; ;) {
    const page = await stored.where('word', '>', last).limit(WORDS_AT_ONCE).execute();
    if (page.length === 0) return count === words.size;
    for (const { word } of page) if (!words.has((last = word))) return false;
    count += page.length;
  }
}

function valueRow(userId: Id, definitionId: Id, position: number, value: PropertyValue): ValueRow {
  return typeof value === 'string'
    ? { userId, definitionId, position, text: value, textKey: fold(value), number: null }
    : { userId, definitionId, position, text: null, textKey: null, number: Number(value) };
}

async function unset(tx: Journal, userId: Id, definitionId: Id): Promise<void> {
  await tx.db
    .deleteFrom('propertyValues')
    .where('userId', '=', userId)
    .where('definitionId', '=', definitionId)
    .execute();
}

/** For a change to something that an update of the object can replace, but that is kept in another table. */
export async function raiseVersions(tx: Journal, table: 'users' | 'adminUsers' | 'passwordPolicies', ids: Id[]) {
  const oldIds = ids.filter((id) => !tx.isNew(id));
  if (oldIds.length === 0) return;
  await tx.db
    .updateTable(table)
    .set({ version: sql`version + 1` })
    .where(tx.oneOf('id', oldIds))
    .execute();
}
