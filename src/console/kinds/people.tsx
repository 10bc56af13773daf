import { Badge, Button } from '@mantine/core';
import { Link } from 'react-router';
import { useData } from '../api/client.js';
import { dateTime, flag, password, references, text } from '../forms/fields.js';
import { graphql } from '../generated/index.js';
import { has, isSuperuser } from '../session/identity.js';
import type { Column, Filter } from '../shared/DataTable.js';
import { named, USERS } from '../shared/ObjectPicker.js';
import { CREATED, DESCRIPTION, TEAM, textColumn, timeColumn } from './columns.js';
import { DESCRIPTION_FIELD, NAME_FIELD, OWNERSHIP_FIELDS } from './common-fields.js';
import { GroupDeletionImpact } from './GroupDeletionImpact.js';
import type { Kind, Row } from './kind.js';

export const ACCOUNT_FIELDS = [
  text('name', 'Login name', { required: true }),
  text('firstName', 'First name'),
  text('lastName', 'Last name'),
  text('email', 'Email'),
  password('password', 'Password', { when: 'create', description: 'Leave it empty to set one later.' }),
  dateTime('startDate', 'Start date', { description: 'The account is inactive before this time.' }),
  dateTime('endDate', 'End date', { description: 'The account expires at this time.' }),
  flag('locked', 'Locked'),
];

function statusOf({ locked, lockedOutUntil, startDate, endDate }: Row): string | undefined {
  const isPast = (instant: unknown) => new Date(instant as string) <= new Date();
  if (locked) return 'Locked';
  if (endDate && isPast(endDate)) return 'Expired';
  if (startDate && !isPast(startDate)) return 'Not started';
  return lockedOutUntil ? 'Locked out' : undefined;
}

export const accountColumns = (moreStatus = ''): Column<Row>[] => [
  textColumn('First name', 'firstName', 'FIRST_NAME'),
  textColumn('Last name', 'lastName', 'LAST_NAME'),
  textColumn('Email', 'email', 'EMAIL'),
  {
    heading: 'Status',
    select: `locked startDate endDate ${moreStatus}`,
    cell: (row) => (
      <Badge color={statusOf(row) ? 'red' : 'green'} miw="max-content">
        {statusOf(row) ?? 'Active'}
      </Badge>
    ),
  },
];

const STATUS: Filter = {
  name: 'status',
  label: 'Status',
  options: [
    { value: 'locked', label: 'Locked', where: { locked: true } },
    { value: 'locked-out', label: 'Locked out', where: { lockedOut: true } },
    { value: 'expiring', label: 'Expiring in 30 days', where: { expiring: { withinDays: 30 } } },
    { value: 'no-second-factor', label: 'No second factor', where: { hasSecondFactor: false } },
  ],
};

const directoryRemark = ({ directory }: Row) =>
  typeof directory === 'string' ? `Synchronised from the directory ${directory}.` : undefined;

const REALM_COUNT = graphql(`
  query RealmCount {
    realms {
      size
    }
  }
`);

/** Realms serve old clients, so only a site that has some is shown them. */
function RealmsButton() {
  if (!useData(REALM_COUNT, {}).data?.realms.size) return null;
  return (
    <Button component={Link} to="/realms" variant="default">
      Realms
    </Button>
  );
}

export const User: Kind = {
  name: 'User',
  singular: 'user',
  plural: 'users',
  argument: 'user',
  collection: USERS,
  fields: [
    ...ACCOUNT_FIELDS,
    references('groups', 'Groups', named('groups')),
    text('dn', 'Distinguished name', { isFor: isSuperuser, description: 'For LDAP and certificate logins.' }),
    ...OWNERSHIP_FIELDS,
  ],
  columns: [...accountColumns('lockedOutUntil'), timeColumn('Last login', 'lastLoginAt', 'LAST_LOGIN_AT')],
  filters: [STATUS],
  select: 'directory',
  remark: directoryRemark,
  transferable: true,
  mayCreate: (identity) => has(identity, 'CREATE_USER'),
  deletion: 'Their memberships, entitlements and sessions end too.',
};

export const Group: Kind = {
  name: 'Group',
  singular: 'group',
  plural: 'groups',
  argument: 'group',
  collection: named('groups'),
  fields: [NAME_FIELD, DESCRIPTION_FIELD, ...OWNERSHIP_FIELDS],
  columns: [DESCRIPTION, textColumn('Directory', 'directory'), TEAM, CREATED],
  mayCreate: (identity) => has(identity, 'CREATE_GROUP'),
  deletion: 'Its memberships and entitlements go too, so its members may gain or lose access.',
  DeletionImpact: GroupDeletionImpact,
  select: 'directory realm',
  remark: directoryRemark,
  transferable: true,
  ListActions: RealmsButton,
};

/** Its type is Group, so its page is a group's. */
export const Realm: Kind = {
  ...Group,
  alias: { noun: 'Realm', path: 'realms' },
  singular: 'realm',
  plural: 'realms',
  argument: 'realm',
  collection: named('realms'),
  columns: [DESCRIPTION, TEAM, CREATED],
  mayCreate: (identity) => has(identity, 'CREATE_REALM'),
  remark: () => 'A realm holds only groups, and serves old clients.',
  ListActions: undefined,
};
