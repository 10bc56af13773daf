import type { Command } from 'commander';
import type { Group, User } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { atDesk, deskCommand, type Answer, type Desk, type DeskFlags } from '../help-desk/desk.js';
import { collect } from '../help-desk/lists.js';

type Change = 'add' | 'remove';

interface MemberFlags extends DeskFlags {
  subgroup?: string[];
}

const OUTCOMES = {
  add: { changed: 'is now a member of', unchanged: 'was already a member of' },
  remove: { changed: 'is no longer a direct member of', unchanged: 'was not a direct member of' },
};

export function addGroupCommand(program: Command): void {
  const group = program.command('group').description("change a group's members");
  const descriptions = { add: 'put users or groups into a group', remove: 'take users or groups out of a group' };
  for (const change of ['add', 'remove'] as const) {
    deskCommand(group, `${change}-member`)
      .description(`${descriptions[change]}, all or none`)
      .argument('<group>', 'the group')
      .argument('[user...]', 'login names')
      .option('--subgroup <group>', 'a group as the member; may be repeated', collect)
      .action((name: string, users: string[], flags: MemberFlags, command: Command) => {
        const { subgroup: groups = [] } = flags;
        if (users.length + groups.length === 0) command.error('error: name a user, or a group with --subgroup');
        return atDesk(flags, (desk) => changeMembers(desk, change, name, { users, groups }));
      });
  }
}

async function changeMembers(desk: Desk, change: Change, name: string, names: Record<'users' | 'groups', string[]>) {
  const { admin, caller, reader, core } = desk;
  const refs = { users: names.users.map((name) => ({ name })), groups: names.groups.map((name) => ({ name })) };
  const group = await reader.require('group', { name });
  const outcomes = async (kind: 'user' | 'group', members: (User | Group)[]) => {
    const ids = members.map(({ id }) => id);
    const links = await core.store.links(kind === 'user' ? 'memberships' : 'nestings', 'memberId', ids);
    const present = new Set(links.filter(({ holderId }) => holderId === group.id).map(({ memberId }) => memberId));
    return members.map(({ id, name }) => ({ kind, name, changed: present.has(id) === (change === 'remove') }));
  };
  const users = await reader.requireAll('user', refs.users);
  const groups = await reader.requireAll('group', refs.groups);
  const members = [...(await outcomes('user', users)), ...(await outcomes('group', groups))];
  await admin.changeMembers(caller, change, { name }, refs);

  const stillMembers = change === 'remove' ? await inheritingMembers(desk, group, users) : [];
  return {
    json: { group: group.name, members, stillMembers },
    lines: members.map(({ kind, name, changed }) => {
      const outcome = OUTCOMES[change][changed ? 'changed' : 'unchanged'];
      return `The ${kind} ${quote(name)} ${outcome} ${quote(group.name)}.`;
    }),
    notes: stillMembers.map(
      (user) => `warning: ${quote(user)} still belongs to ${quote(group.name)} through a nested group.`,
    ),
  } satisfies Answer;
}

async function inheritingMembers({ reader }: Desk, group: Group, users: User[]): Promise<string[]> {
  const found = await Promise.all(
    users.map(({ id }) => reader.related('user', 'effectiveGroups', id).byName(group.name)),
  );
  return users.filter((_user, index) => found[index]).map(({ name }) => name);
}
