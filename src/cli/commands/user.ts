import { InvalidArgumentError, Option, type Command } from 'commander';
import { refuseIfSynchronised } from '../../admin/directory-owned.js';
import { ownerOf } from '../../admin/kinds/handler.js';
import type { User } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import type { OrderField } from '../../model/ordering.js';
import { clearLockout } from '../../runtime/accounts.js';
import { groupBy } from '../../store/rows.js';
import { atDesk, deskCommand, type Answer, type Desk, type DeskFlags } from '../help-desk/desk.js';
import { collect, listAnswer, readCount, readDate, withLimitFlags, type LimitFlags } from '../help-desk/lists.js';
import { announcePassword, linkIssuer, newPassword, withPasswordFlags } from '../help-desk/new-password.js';
import type { PasswordFlags } from '../help-desk/new-password.js';
import { describeUser, showUser, userList } from '../help-desk/user-view.js';

interface AddFlags extends PasswordFlags {
  firstName?: string;
  lastName?: string;
  email?: string;
  group?: string[];
  property?: [name: string, value: string][];
  startDate?: Instant;
  endDate?: Instant;
  owner?: string;
}

const SORTS = {
  name: 'NAME',
  'last-name': 'LAST_NAME',
  email: 'EMAIL',
  created: 'CREATED_AT',
  'end-date': 'END_DATE',
  'last-login': 'LAST_LOGIN_AT',
} satisfies Record<string, OrderField>;

interface ListFlags extends LimitFlags {
  group?: string;
  locked?: boolean;
  lockedOut?: boolean;
  withoutSecondFactor?: boolean;
  expiring?: number;
  sort: keyof typeof SORTS;
  reverse?: boolean;
}

export function addUserCommand(program: Command): void {
  const user = program.command('user').description('add, show, list, lock, unlock and delete users, and set passwords');
  const named = <Flags>(
    command: string,
    description: string,
    work: (desk: Desk, name: string, flags: Flags) => Promise<Answer>,
  ) =>
    deskCommand(user, command)
      .description(description)
      .argument('<name>', 'the login name')
      .action((name: string, flags: Flags & DeskFlags) => atDesk(flags, (desk) => work(desk, name, flags)));

  withPasswordFlags(
    named('add', 'make a user, with groups and a password', add)
      .option('--first-name <name>', 'the first name')
      .option('--last-name <name>', 'the last name')
      .option('--email <address>', 'the email address')
      .option('--group <group>', 'an existing group to join; may be repeated', collect)
      .option('--property <name=value>', 'a value of an existing property; may be repeated', collectProperty)
      .option('--start-date <date>', 'when the account begins to work', readDate)
      .option('--end-date <date>', 'when it stops working', readDate)
      .option('--owner <group>', 'the administrative group that owns the user'),
  );
  named('show', "show a user's status, groups and properties", async (desk, name) =>
    describeUser(desk, await desk.reader.require('user', { name })),
  );
  withLimitFlags(deskCommand(user, 'list'))
    .description('list or search users')
    .argument('[text]', 'words that the names or the email address must hold')
    .option('--group <group>', 'only its members, those of nested groups included')
    .option('--locked', 'only those whom an administrator or a directory has locked')
    .option('--locked-out', 'only those who are locked out after failed logins')
    .option('--without-second-factor', 'only those who have no second factor')
    .option('--expiring <days>', 'only those whose account or password ends within so many days', readCount)
    .addOption(new Option('--sort <field>', 'the order').choices(Object.keys(SORTS)).default('name'))
    .option('--reverse', 'in descending order')
    .action((text: string | undefined, flags: ListFlags) => atDesk(flags, (desk) => list(desk, text, flags)));
  named('lock', 'keep a user out until unlocked, and end all their sessions', lock);
  named('unlock', 'lift a lock, and end a lockout after failed logins', unlock);
  withPasswordFlags(named('password', "set a user's password, which ends their sessions and a lockout", setPassword));
  named('delete', 'delete a user for good, with their sessions, memberships and entitlements', remove);
}

function collectProperty(text: string, earlier: AddFlags['property'] = []): AddFlags['property'] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Expected NAME=VALUE.');
  return [...earlier, [name, value]];
}

async function changed(desk: Desk, user: User, sentence: string, more?: Answer & { json: object }): Promise<Answer> {
  const shown = await showUser(desk, user);
  const status = ['active', 'locked'].includes(shown.status) ? '' : ` Status: ${shown.status}.`;
  return { json: { ...shown, ...more?.json }, lines: [sentence + status, ...(more?.lines ?? [])], notes: more?.notes };
}

async function add(desk: Desk, name: string, flags: AddFlags): Promise<Answer> {
  const { admin, caller } = desk;
  const { firstName, lastName, email, startDate, endDate, group = [], property = [] } = flags;
  const hasPassword = flags.passwordStdin ?? flags.generatePassword;
  if (flags.mustChange && !hasPassword) {
    throw new GatehouseError('BAD_ARGS', '--must-change needs --password-stdin or --generate-password');
  }
  const owner = flags.owner === undefined ? undefined : { name: flags.owner };
  const { id: ownerId } = await ownerOf(admin.adminContexts.access(caller), { owner });
  const password = hasPassword ? await newPassword(desk, ownerId, flags) : undefined;
  const groups = group.map((each) => ({ name: each }));
  const properties = [...groupBy(property, ([each]) => fold(each)).values()].map((given) => ({
    name: given[0]?.[0] ?? '',
    values: given.map(([, value]) => value),
  }));
  const input = { name, firstName, lastName, email, startDate, endDate, owner, groups, properties, password };
  const issueLink = flags.link ? await linkIssuer(desk) : undefined;
  let handover = announcePassword(password, flags);
  const { id } = await admin.create(caller, 'user', input, async ({ tx }, { id }) => {
    const user = await tx.get('user', id);
    if (flags.mustChange) {
      await tx.update('user', user, { passwordExpiry: 'FORCED', passwordExpiresAt: tx.now }, 'SET_PASSWORD_EXPIRY');
    }
    if (issueLink) handover = await issueLink(tx, user);
  });
  const user = await desk.core.store.get('user', id);
  const joined = group.length > 0 ? `, in ${group.map(quote).join(', ')}` : '';
  return changed(desk, user, `Added the user ${quote(user.name)}${joined}.`, handover);
}

async function list(desk: Desk, text: string | undefined, flags: ListFlags): Promise<Answer> {
  const { reader } = desk;
  const { group, locked, lockedOut, withoutSecondFactor, expiring } = flags;
  const filter = {
    ...{ text, locked, lockedOut },
    hasSecondFactor: withoutSecondFactor && false,
    expiring: expiring === undefined ? undefined : { withinDays: expiring },
  };
  const order = { field: SORTS[flags.sort], direction: flags.reverse ? 'DESC' : 'ASC' } as const;
  const users =
    group === undefined
      ? reader.collection('user', filter, order)
      : reader.related('group', 'effectiveUsers', (await reader.require('group', { name: group })).id, filter, order);
  return listAnswer(users, flags, userList(desk));
}

async function lock(desk: Desk, name: string): Promise<Answer> {
  const user = await desk.admin.update(desk.caller, 'user', { name }, { locked: true });
  return changed(desk, user, `The user ${quote(user.name)} is locked, and has no session any more.`);
}

async function unlock(desk: Desk, name: string): Promise<Answer> {
  const { admin, caller } = desk;
  const user = await admin.adminContexts.write(caller, async (context) =>
    clearLockout(context.tx, await admin.updateIn(context, 'user', { name }, { locked: false })),
  );
  return changed(desk, user, `The user ${quote(user.name)} is neither locked nor locked out.`);
}

async function setPassword(desk: Desk, name: string, flags: PasswordFlags): Promise<Answer> {
  const found = await desk.reader.require('user', { name });
  if (flags.link) {
    const issueLink = await linkIssuer(desk);
    const handover = await desk.admin.adminContexts.write(desk.caller, async ({ tx }) =>
      issueLink(tx, await tx.get('user', found.id)),
    );
    return changed(desk, found, `Made a link for ${quote(found.name)}.`, handover);
  }
  // Before anyone types a password in vain.
  refuseIfSynchronised('user', found, 'the password');
  const password = await newPassword(desk, found.ownerId, flags);
  const user = await desk.admin.passwords.set(desk.caller, 'user', { name }, password, flags.mustChange);
  const sentence = `Set the password of ${quote(user.name)}, and ended their sessions.`;
  return changed(desk, user, sentence, announcePassword(password, flags));
}

async function remove({ admin, caller, reader }: Desk, given: string): Promise<Answer> {
  const { name } = await reader.require('user', { name: given });
  const id = await admin.delete(caller, 'user', { name });
  return { json: { id, name, deleted: true }, lines: [`Deleted the user ${quote(name)}.`] };
}
