// The legacy permission checker: each method is one question to the code that guards the operation itself.
import type { ManagedKind } from '../../src/admin/inputs.js';
import { CHECKED_ACTIONS, type PermissionQuestion } from '../../src/admin/permission-checker.js';
import { operation, readerOf, type SoapContext, type Rows } from '../context.js';
import { boolean, enumeration, one, optional, string, type XmlFields, type XmlValues } from '../table/types.js';
import { ADMIN_GROUP, ADMIN_ROLE, ADMIN_USER } from './kinds/administrators.js';
import { APPLICATION, APPLICATION_URL, FUNCTION } from './kinds/applications.js';
import { ENTITLEMENT, SMART_RULE } from './kinds/grants.js';
import { GROUP, REALM } from './kinds/groups.js';
import { PASSWORD_POLICY } from './kinds/password-policies.js';
import { PROPERTY_DEFINITION } from './kinds/properties.js';
import { SERVER_TREE, WEB_SERVER } from './kinds/servers.js';
import { USER } from './kinds/users.js';
import { targetOf } from './objects.js';
import { NEW_OWNER, Ref } from './types.js';
import type { View } from './view.js';

type CheckedKind = PermissionQuestion['kind'];

const IN_APPLICATION = { application: optional(Ref, 'Where it would be made. Without it, the role alone is asked.') };
const ON_SERVER = { webServer: optional(Ref, 'Where it would be made.'), uri: optional(string) };

/** Each kind, with what `checkCreate…` may say about the object to come. */
const KINDS: [View<ManagedKind>, XmlFields?][] = [
  [USER, NEW_OWNER],
  [GROUP, NEW_OWNER],
  [REALM, NEW_OWNER],
  [PROPERTY_DEFINITION, NEW_OWNER],
  [WEB_SERVER, NEW_OWNER],
  [SERVER_TREE, { ...NEW_OWNER, ...ON_SERVER }],
  [APPLICATION, NEW_OWNER],
  [FUNCTION, IN_APPLICATION],
  [APPLICATION_URL, { ...IN_APPLICATION, ...ON_SERVER }],
  [ENTITLEMENT, IN_APPLICATION],
  [SMART_RULE, IN_APPLICATION],
  [PASSWORD_POLICY],
  [ADMIN_GROUP],
  [ADMIN_ROLE, NEW_OWNER],
  [ADMIN_USER, NEW_OWNER],
];

const kindOf = (view: View<ManagedKind>): CheckedKind => (view === REALM ? 'realm' : view.kind);

function check<Input extends XmlFields>(
  name: string,
  deed: string,
  input: Input,
  question: (input: XmlValues<Input>, context: SoapContext) => PermissionQuestion | Promise<PermissionQuestion>,
) {
  return operation(name, {
    doc: `Whether the caller may ${deed}.`,
    input,
    output: { allowed: one(boolean), reason: optional(string, 'Why not.') },
    run: async (given, context) =>
      context.services.admin.checkPermission(context.caller, await question(given, context)),
  });
}

function kindChecks([view, place = {}]: (typeof KINDS)[number]): Rows {
  const kind = kindOf(view);
  const onObject = (verb: 'Modify' | 'Delete', action: 'MODIFY' | 'DELETE') =>
    check(
      `check${verb}${view.noun}`,
      `${verb.toLowerCase()} the ${view.label}`,
      { [view.element]: one(Ref) },
      (input) => ({
        action,
        kind,
        object: targetOf(view, input),
      }),
    );
  return [
    check(`checkCreate${view.noun}`, `create a new ${view.label}`, place, (input) => ({
      ...input,
      action: 'CREATE',
      kind,
    })),
    onObject('Modify', 'MODIFY'),
    onObject('Delete', 'DELETE'),
  ];
}

const userInGroup = (name: string, deed: string) =>
  check(name, deed, { user: one(Ref), group: one(Ref) }, ({ user, group }) => ({
    action: 'CHANGE_MEMBERS',
    kind: 'group',
    object: group,
    user,
  }));

const groupInRealm = (name: string, deed: string) =>
  check(name, deed, { group: one(Ref), realm: one(Ref) }, ({ group, realm }) => ({
    action: 'CHANGE_MEMBERS',
    kind: 'realm',
    object: realm,
    group,
  }));

const onDefaultPolicy = (name: string, deed: string, action: 'VIEW' | 'MODIFY') =>
  check(name, deed, {}, async (_input, context) => {
    const { name: policy } = await readerOf(context).defaultPasswordPolicy();
    return { action, kind: 'passwordPolicy', object: { name: policy } };
  });

/** The kind `webServer` is WEB_SERVER, as in GraphQL. */
const KIND_NAMES = new Map(KINDS.map(([view]) => [kindOf(view).replace(/[A-Z]/g, '_$&').toUpperCase(), kindOf(view)]));

const QUESTION = {
  action: one(enumeration('CheckedAction', 'What the caller would do.', CHECKED_ACTIONS)),
  kind: one(enumeration('ObjectKind', 'A kind of object.', [...KIND_NAMES.keys()])),
  object: optional(Ref, 'For every action but CREATE.'),
  ...NEW_OWNER,
  ...IN_APPLICATION,
  ...ON_SERVER,
  user: optional(Ref, 'For CHANGE_MEMBERS: the user who would join or leave.'),
  group: optional(Ref, 'For CHANGE_MEMBERS: the group that would join or leave.'),
};

export const permissionRows: Rows = [
  check('checkPermission', 'take an action on a kind of object', QUESTION, (question) => ({
    ...question,
    kind: KIND_NAMES.get(question.kind) as CheckedKind,
  })),
  ...KINDS.flatMap(kindChecks),
  userInGroup('checkAddUserToGroup', 'add the user to the group'),
  userInGroup('checkRemoveUserFromGroup', 'remove the user from the group'),
  groupInRealm('checkAddGroupToRealm', 'add the group to the realm'),
  groupInRealm('checkRemoveGroupFromRealm', 'remove the group from the realm'),
  check('checkChangePassword', "set the user's password", { user: one(Ref) }, ({ user }) => ({
    action: 'SET_PASSWORD',
    kind: 'user',
    object: user,
  })),
  onDefaultPolicy('checkViewPasswordPolicy', 'see password policies', 'VIEW'),
  onDefaultPolicy('checkSetDefaultPasswordPolicy', 'choose the default password policy', 'MODIFY'),
];
