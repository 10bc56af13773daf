import { setByDirectory } from '../../admin/directory-owned.js';
import type { AdminGroup, Group, PasswordPolicy, User } from '../../model/entities.js';
import { FIELDS } from '../../model/kinds.js';
import { compareNames } from '../../model/names.js';
import { showValue } from '../../model/values.js';
import type { Queries, StoredValue } from '../../store/queries.js';
import { groupBy, pick } from '../../store/rows.js';
import type { Entry, Section } from '../document.js';
import { showApplication, showWebServer } from './resources.js';
import { sortedNames, ExportSource, type SourceOptions } from './source.js';

export type ExportedSections = { [S in Section]: AsyncIterable<Entry<S>[]> };

/**
 * The store as the lists of a policy document. Every key is written, since an absent one would keep whatever the
 * importing store has: so importing an export undoes what was changed after it.
 */
export async function exportSections(queries: Queries, options: SourceOptions): Promise<ExportedSections> {
  const source = await ExportSource.open(queries, options);
  const oneByOne =
    <From, To>(show: (source: ExportSource, object: From) => To | Promise<To>) =>
    async (batch: From[]) => {
      const shown: To[] = [];
      for (const object of batch) shown.push(await show(source, object));
      return shown;
    };
  return {
    passwordPolicies: source.each('passwordPolicy', oneByOne(showPasswordPolicy)),
    adminGroups: source.each('adminGroup', oneByOne(showAdminGroup)),
    properties: source.each('propertyDefinition', (all) =>
      all.map((one) => source.keys(FIELDS.propertyDefinition, one)),
    ),
    groups: source.each('group', (groups) => showGroups(source, groups)),
    users: source.each('user', (users) => showUsers(source, users)),
    webServers: source.each('webServer', oneByOne(showWebServer)),
    applications: source.each('application', oneByOne(showApplication)),
  };
}

async function showPasswordPolicy(source: ExportSource, policy: PasswordPolicy): Promise<Entry<'passwordPolicies'>> {
  return { ...source.keys(FIELDS.passwordPolicy, policy), dictionary: await source.queries.dictionary(policy.id) };
}

async function showAdminGroup(source: ExportSource, group: AdminGroup): Promise<Entry<'adminGroups'>> {
  const { queries } = source;
  const ownerId = group.id;
  const roles = (await queries.find('adminRole', { ownerId })).sort(compareNames);
  const admins = (await queries.find('adminUser', { ownerId })).sort(compareNames);
  const assignments = await queries.links(
    'roleAssignments',
    'memberId',
    admins.map(({ id }) => id),
  );
  const holds = new Set(assignments.map(({ memberId, holderId }) => `${memberId} ${holderId}`));
  const account = await source.accounts('adminUser', admins);
  return {
    ...source.keys(FIELDS.adminGroup, group),
    roles: roles.map((role) => source.keys(FIELDS.adminRole, role)),
    admins: admins.map((admin) => ({
      // The first spreads only put the password's keys in their place.
      ...pick(admin, ['name', 'public']),
      ...account(admin),
      ...source.keys(FIELDS.adminUser, admin),
      roles: sortedNames(roles.filter(({ id }) => holds.has(`${admin.id} ${id}`))),
    })),
  };
}

async function showGroups(source: ExportSource, groups: Group[]): Promise<Entry<'groups'>[]> {
  const links = await source.queries.links(
    'nestings',
    'memberId',
    groups.map(({ id }) => id),
  );
  const parents = groupBy(links, ({ memberId }) => memberId);
  return groups.map((group) => {
    const { id, directory } = group;
    const { name, description, realm, ...local } = source.keys(FIELDS.group, group);
    const own = directory === null ? { description, realm } : { directory };
    return { name, ...own, ...local, parents: source.groupNames(parents.get(id)) };
  });
}

async function showUsers(source: ExportSource, users: User[]): Promise<Entry<'users'>[]> {
  const ids = users.map(({ id }) => id);
  const groups = groupBy(await source.queries.links('memberships', 'memberId', ids), ({ memberId }) => memberId);
  const values = groupBy(await source.queries.values(ids), ({ userId }) => userId);
  const account = await source.accounts('user', users);
  return users.map((user) => {
    const { id, directory } = user;
    const { name, firstName, lastName, email, dn, ...local } = source.keys(FIELDS.user, user);
    const theirs = setByDirectory(source.options.directories, user);
    return {
      name,
      ...(directory === null ? { ...account(user), dn } : { directory }),
      ...local,
      ...(theirs.locked && { locked: undefined }),
      ...(theirs.endDate && { endDate: undefined }),
      groups: source.groupNames(groups.get(id)),
      properties: showValues(source, values.get(id) ?? [], theirs.propertyKeys),
    };
  });
}

function showValues(source: ExportSource, stored: StoredValue[], synchronised: readonly string[]) {
  const properties = [...groupBy(stored, ({ definitionId }) => source.get('propertyDefinition', definitionId))]
    .filter(([{ nameKey }]) => !synchronised.includes(nameKey))
    .sort(([a], [b]) => compareNames(a, b))
    .map(([{ name, type }, rows]) => {
      const values = rows.map(({ value }) => showValue(type, value));
      return [name, values.length === 1 ? (values[0] ?? null) : values] as const;
    });
  return Object.fromEntries(properties);
}
