import { operation, type Rows } from '../../context.js';
import { many, one, type XmlValues } from '../../table/types.js';
import { BY_NAME, BY_OWNER, collectionRows, type Scope } from '../collections.js';
import { objectRows } from '../objects.js';
import { NEW_OWNER, Ref } from '../types.js';
import { defineView, OWNER, showSingle, single, type View } from '../view.js';

export const GROUP = defineView({
  kind: 'group',
  noun: 'Group',
  doc: 'A group of users and other groups, or a realm.',
  fields: OWNER,
});

export const REALM: View<'group'> = { ...GROUP, noun: 'Realm', plural: 'Realms', element: 'realm', label: 'realm' };

const criteria = { ...BY_NAME, ...BY_OWNER };
const child: Scope = ['group', 'parents', 'Those that hold this group directly.'];

const writeRows = (view: View<'group'>, realm: boolean) =>
  objectRows(
    view,
    { create: NEW_OWNER, toCreate: () => ({ realm }) },
    realm ? (ref, { services, caller }) => services.admin.realm(caller, ref) : undefined,
  );

export const MEMBERS = { group: one(Ref, 'A group or a realm.'), childUser: many(Ref), childGroup: many(Ref) };

export function toMembers({ group, childUser, childGroup }: XmlValues<typeof MEMBERS>) {
  return { group, users: childUser, groups: childGroup };
}

const membersRow = (name: string, change: 'add' | 'remove', doc: string) =>
  operation(name, {
    doc,
    input: MEMBERS,
    output: single(GROUP),
    run: async (input, context) => {
      const group = await context.services.admin.changeMembers(context.caller, change, input.group, toMembers(input));
      return showSingle(GROUP, context, group);
    },
  });

export const groupRows: Rows = [
  ...collectionRows(GROUP, {
    criteria,
    // A group's parents include its realms.
    toFilter: (given, scoped) => (scoped ? given : { ...given, realm: false }),
    scopes: {
      user: ['user', 'groups', 'Those that this user is a direct member of.'],
      parent: ['group', 'children', 'Those that this group or realm holds directly.'],
      child,
      effectiveUser: ['user', 'effectiveGroups', 'Those that this user is in, directly or through nested groups.'],
    },
  }),
  ...writeRows(GROUP, false),
  ...collectionRows(REALM, { criteria, toFilter: (given) => ({ ...given, realm: true }), scopes: { child } }),
  ...writeRows(REALM, true),
  membersRow('addChild', 'add', 'Adds users and groups to a group. One that is there already is no error.'),
  membersRow('removeChild', 'remove', 'Removes users and groups from a group. One that is not there is no error.'),
];
