import { checkProperty, firstPassword } from '../../admin/constraints.js';
import { checkSynchronisedFields, refuseIfSynchronised, setByDirectory } from '../../admin/directory-owned.js';
import type { Draft } from '../../model/defaults.js';
import type { User } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { checkFields } from '../../model/validation.js';
import { removePassword } from '../../store/remove-password.js';
import { dnKey, groupBy } from '../../store/rows.js';
import { setProperties, type PropertySetting, type UserSettings } from '../../store/values.js';
import { yieldToDecisions } from '../../system/yielding.js';
import type { UserRecord } from '../contents.js';
import { within, type Placed } from '../findings.js';
import { storedHashes } from '../passwords.js';
import { expiryFields, newHash, noteKeptPassword, updateAccount } from './accounts.js';
import type { MembershipImport } from './groups.js';
import { LoginObstacles } from './login-obstacles.js';
import { itemsOf } from './nested.js';
import { checkDirectory, type ImportRun } from './run.js';

type UserEntry = Placed<UserRecord>;

interface NewUser {
  entry: UserEntry;
  draft: Draft<'user'>;
  hash: string | undefined;
}

export async function applyProperties(run: ImportRun): Promise<void> {
  for (const entry of run.contents.sections.properties) {
    const { place, name, type } = entry;
    await run.findings.attempt(place, async () => {
      const existing = run.properties.find(name);
      if (!existing && !type) throw new GatehouseError('BAD_ARGS', `The new property ${quote(name)} needs a type`);
      const fields = run.fieldsOf('propertyDefinition', entry, place);
      await run.properties.save(existing, { ...fields, ...run.ownership(entry, place, existing) });
    });
  }
}

export async function pruneUsers({ tx, contents, options }: ImportRun): Promise<void> {
  const listed = contents.sections.users;
  if (!options.prune || !listed.declared) return;
  for await (const page of tx.pages('user')) {
    const unlisted = page.filter(({ nameKey, directory }) => directory === null && !listed.has(nameKey));
    await tx.remove('user', unlisted);
    await yieldToDecisions();
  }
}

/** A batch at a time, so that a million users take a fixed number of statements per thousand and little memory. */
export async function applyUsers(run: ImportRun, memberships: MembershipImport): Promise<void> {
  const { users } = run.contents.sections;
  const obstacles = new LoginObstacles(run);
  let done = 0;
  for (const batch of users.batches()) {
    const { saved, hashes } = await saveUsers(run, batch);
    await obstacles.count(
      saved.map(([user]) => user),
      hashes,
    );
    for (const [user, { pointers, place }] of saved) if (pointers) memberships.follow(user, pointers, place);
    await setProperties(run.tx, await settingsOf(run, saved));
    const joinings = saved.flatMap(([member, { groups, place }]) =>
      groups ? { member, groups: itemsOf(groups, place, 'groups') } : [],
    );
    await memberships.join('memberships', joinings);
    run.options.onProgress?.({ step: 'Writing users', done: (done += batch.length), total: users.size });
    await yieldToDecisions();
  }
}

/** `hashes` are those that the users end with, by folded name. */
async function saveUsers(run: ImportRun, batch: UserEntry[]) {
  const { tx, findings } = run;
  const found = await tx.find('user', { nameKey: batch.map(({ name }) => fold(name)) });
  const stored = new Map(found.map((user) => [user.nameKey, user]));
  const hashes = await storedHashes(tx, 'user', found);
  const saved: [User, UserEntry][] = [];
  const drafted: NewUser[] = [];

  for (const entry of batch) {
    const { name, place } = entry;
    const nameKey = fold(name);
    const existing = stored.get(nameKey);
    await findings.attempt(place, async () => {
      const hash = await newHash(run, 'user', entry, place, hashes.get(nameKey));
      if (hash !== undefined) hashes.set(nameKey, hash);
      const locked = lockOf(run, entry, existing);

      const given = Object.assign(run.fieldsOf('user', entry, place), expiryFields(run, entry, place));
      const fields = Object.assign(given, run.ownership(entry, place, existing), { name, locked });
      if (existing && entry.onlyNarrowsDates) keepNarrowerDates(fields, existing);
      if (hash !== undefined && entry.passwordExpiry === undefined) Object.assign(fields, expiryOf(entry));
      checkDirectory('user', entry, existing);
      if (existing) {
        if (existing.directory !== null) fields.name = existing.name;
        if (hash !== undefined) refuseIfSynchronised('user', existing, 'the password');
        checkSynchronisedFields(run.environment.directories, 'user', existing, fields);
        let user = await updateAccount(run, 'user', existing, fields, hash);
        if (entry.hasNoPassword && hash === undefined && hashes.has(nameKey)) {
          if (!run.options.resetPasswords) noteKeptPassword(run, name, place);
          else if (hashes.delete(nameKey)) user = await removePassword(tx, user);
        }
        saved.push([user, entry]);
        return;
      }
      Object.assign(fields, firstPassword(run.ownerOf(fields.ownerId), hash, tx.now, fields.passwordExpiry));
      checkFields('user', fields);
      drafted.push({ entry, draft: fields, hash });
    });
  }

  const newUsers = await withFreeDns(run, drafted);
  const inserted = await tx.insertMany(
    'user',
    newUsers.map(({ draft }) => draft),
  );
  const passwords = inserted.flatMap((user, index) => {
    const newUser = newUsers[index];
    if (newUser) saved.push([user, newUser.entry]);
    return newUser?.hash === undefined ? [] : { accountId: user.id, hash: newUser.hash };
  });
  await tx.insertPasswords('user', passwords);
  return { saved, hashes };
}

function lockOf({ contents, findings }: ImportRun, entry: UserEntry, existing: User | undefined): boolean | undefined {
  const { name, place, locked, pointers, unknownState } = entry;
  if (locked || pointers?.some(([by, role]) => by === 'role' && contents.disablingRoles.has(role))) return true;
  if (unknownState === undefined) return locked;
  const outcome = existing ? 'its lock stays as it is' : 'it is locked';
  findings.warn('unknown account state', place, `${quote(name)} may be disabled, as ${unknownState}, so ${outcome}`);
  return existing ? undefined : true;
}

function keepNarrowerDates(fields: Partial<User>, { startDate, endDate }: User): void {
  if (fields.endDate != null) fields.endDate = Math.min(fields.endDate, endDate ?? Infinity);
  const start = Math.max(fields.startDate ?? -Infinity, startDate ?? -Infinity);
  // An account may not start after its end.
  if (start > -Infinity) fields.startDate = Math.min(start, fields.endDate ?? endDate ?? Infinity);
}

function expiryOf({ passwordEnd }: UserEntry): Partial<User> {
  if (passwordEnd === undefined) return {};
  return passwordEnd === 'now'
    ? { passwordExpiry: 'FORCED' }
    : { passwordExpiry: 'DATE', passwordExpiresAt: passwordEnd };
}

/** A bulk insert would refuse a repeated DN without saying whose it is. */
async function withFreeDns({ tx, findings }: ImportRun, newUsers: NewUser[]): Promise<NewUser[]> {
  const keys = newUsers.map(({ entry: { dn, place } }) =>
    dn ? findings.check(within(place, 'dn'), () => dnKey(dn)) : null,
  );
  const found = await tx.find('user', { dnKey: keys.filter((key) => key != null) });
  const holders = new Map(found.map((user) => [user.dnKey, user.name]));
  return newUsers.filter(({ entry }, index) => {
    const key = keys[index];
    if (key == null) return key === null;
    const holder = holders.get(key);
    if (holder === undefined) holders.set(key, entry.name);
    else
      findings.error(
        within(entry.place, 'dn'),
        `The user ${quote(holder)} has the DN ${quote(entry.dn ?? '')} already`,
      );
    return holder === undefined;
  });
}

async function settingsOf(run: ImportRun, saved: [User, UserEntry][]): Promise<UserSettings[]> {
  const isComplete = ([user]: [User, UserEntry]) =>
    run.options.prune && run.contents.usersWithAllProperties.has(user.nameKey) && !run.tx.isNew(user.id);
  const completeIds = saved.filter(isComplete).map(([{ id }]) => id);
  const stored = groupBy(await run.tx.values(completeIds), ({ userId }) => userId);

  return saved.flatMap(([user, { properties, place }]) => {
    if (!properties) return [];
    const { directories } = run.environment;
    const settings: PropertySetting[] = [];
    for (const [name, given] of Object.entries(properties)) {
      const where = within(place, 'properties', name);
      const definition = run.properties.resolve(name, where);
      if (!definition) continue;
      run.findings.check(where, () => {
        checkProperty(directories, user, definition, settings);
        const values = [given ?? []].flat().map((value) => run.readValue(definition, value));
        settings.push({ definition, values });
      });
    }
    for (const { definitionId } of stored.get(user.id) ?? []) {
      const definition = run.properties.get(definitionId);
      if (!definition || settings.some((setting) => setting.definition.id === definitionId)) continue;
      if (!setByDirectory(directories, user).propertyKeys.includes(definition.nameKey))
        settings.push({ definition, values: [] });
    }
    return { user, settings };
  });
}
