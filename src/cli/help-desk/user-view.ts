import type { Collection } from '../../admin/reading/collection.js';
import { accountProblem } from '../../model/access.js';
import type { User } from '../../model/entities.js';
import { publicId } from '../../model/ids.js';
import { AccountRecovery } from '../../runtime/accounts.js';
import type { Position } from '../../store/collections/listing.js';
import { table } from '../terminal.js';
import { ALL, type Answer, type Desk } from './desk.js';
import { isoTime, shortTime, type ListView } from './lists.js';

export type ShownUser = Awaited<ReturnType<typeof showUser>>;

/** The fields have the names that GraphQL gives them. */
export async function showUser(
  desk: Desk,
  user: User,
  recovery = new AccountRecovery(desk.core, desk.admin.adminContexts),
) {
  const { id, name, firstName, lastName, email, directory, locked } = user;
  const [{ lockedOutUntil, totpEnrolled }, passwordEnd] = await Promise.all([
    recovery.statusOf(desk.caller, user),
    desk.reader.passwordEnd(user),
  ]);
  return {
    ...{ id: publicId('user', id), name, firstName, lastName, email, directory },
    status: statusOf(user, { isLockedOut: lockedOutUntil !== null, passwordEnd, now: desk.core.clock() }),
    locked,
    lockedOutUntil: isoTime(lockedOutUntil),
    startDate: isoTime(user.startDate),
    endDate: isoTime(user.endDate),
    passwordSetAt: isoTime(user.passwordSetAt),
    passwordExpiresAt: isoTime(passwordEnd),
    totpEnrolled,
    lastLoginAt: isoTime(user.lastLoginAt),
    createdAt: isoTime(user.createdAt),
  };
}

/** The first thing that keeps the user from logging in with a password. */
function statusOf(user: User, state: { isLockedOut: boolean; passwordEnd: number | null; now: number }): string {
  const { isLockedOut, passwordEnd, now } = state;
  if (user.locked) return 'locked';
  if (accountProblem({ ...user, startDate: null }, now)) return 'ended';
  if (accountProblem(user, now)) return 'not started';
  if (isLockedOut) return 'locked out';
  if (user.directory !== null) return 'active';
  if (user.passwordSetAt === null) return 'no password';
  return passwordEnd !== null && passwordEnd <= now ? 'password expired' : 'active';
}

const fullName = ({ firstName, lastName }: ShownUser) => [firstName, lastName].filter(Boolean).join(' ');

export function userList(desk: Desk): ListView<User, ShownUser> {
  const recovery = new AccountRecovery(desk.core, desk.admin.adminContexts);
  return {
    noun: 'users',
    show: (users) => Promise.all(users.map((user) => showUser(desk, user, recovery))),
    columns: {
      NAME: ({ name }) => name,
      STATUS: ({ status }) => status,
      'LAST LOGIN': ({ lastLoginAt }) => shortTime(lastLoginAt),
      EMAIL: ({ email }) => email,
      'FULL NAME': fullName,
    },
  };
}

const allOf = <T extends Position>(collection: Collection<T>) => collection.byRange(0, ALL);

export async function groupNames({ reader }: Desk, { id }: User, relation: 'groups' | 'effectiveGroups') {
  return (await allOf(reader.related('user', relation, id))).map(({ name }) => name);
}

export async function describeUser(desk: Desk, user: User): Promise<Answer> {
  const { reader } = desk;
  const shown = await showUser(desk, user);
  const owner = (await reader.byId('adminGroup', user.ownerId))?.name;
  const groups = await groupNames(desk, user, 'groups');
  const effectiveGroups = await groupNames(desk, user, 'effectiveGroups');
  const properties = [];
  for (const property of await allOf(reader.properties(user.id))) {
    properties.push({ name: property.definition.name, values: await reader.values(property) });
  }
  const lines = table([
    ['Name', shown.name],
    ['Full name', fullName(shown)],
    ['Email', shown.email],
    ['Status', shown.status],
    ['Locked out until', shortTime(shown.lockedOutUntil)],
    ['Start date', shortTime(shown.startDate)],
    ['End date', shortTime(shown.endDate)],
    ['Last login', shortTime(shown.lastLoginAt)],
    ['Password set', shortTime(shown.passwordSetAt)],
    ['Password expires', shortTime(shown.passwordExpiresAt)],
    ['Second factor', shown.totpEnrolled ? 'TOTP' : null],
    ['Groups', groups.join(', ')],
    ['Inherited groups', effectiveGroups.filter((name) => !groups.includes(name)).join(', ')],
    ['Directory', shown.directory],
    ['Owner', owner],
    ...properties.map(({ name, values }) => [`Property ${name}`, values.join(', ')]),
  ]);
  return { json: { ...shown, dn: user.dn, owner, groups, effectiveGroups, properties }, lines };
}
