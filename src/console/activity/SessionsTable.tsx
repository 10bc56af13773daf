import { Text } from '@mantine/core';
import { mutate } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { BulkButton } from '../kinds/BulkButton.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { DataTable } from '../shared/DataTable.js';
import { count, Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import type { Named } from '../shared/ObjectPicker.js';
import { notify } from '../shell/Notices.js';
import { useStacked, type StackableColumn } from './use-stacked.js';

const REVOKE = graphql(`
  mutation RevokeSession($id: ID!) {
    revokeSsoSession(id: $id)
  }
`);

export const endSession = ({ id }: { id: string }) => mutate(REVOKE, { id });

interface Session {
  id: string;
  user: Named | null;
  userName: string;
  createdAt: string;
  lastActiveAt: string;
  address: string | null;
  userAgent: string | null;
  types: string[];
}

const describe = ({ userName, address }: Session) => (address ? `${userName} at ${address}` : userName);

const USER: StackableColumn<Session> = {
  heading: 'User',
  select: 'userName user { id name }',
  cell: ({ user, userName }) => <ObjectLink kind="User" object={user} absent={userName} />,
};

const COLUMNS: StackableColumn<Session>[] = [
  {
    heading: 'Logged in',
    stacked: 'labelled',
    select: 'createdAt',
    cell: ({ createdAt }) => <Time value={createdAt} />,
  },
  {
    heading: 'Last active',
    stacked: 'labelled',
    select: 'lastActiveAt',
    cell: ({ lastActiveAt }) => <Time value={lastActiveAt} />,
  },
  {
    heading: 'Address and browser',
    stacked: 'line',
    select: 'address userAgent',
    cell: ({ address, userAgent }) => (
      <>
        {address ?? '–'}
        <Text size="xs" c="dimmed" lineClamp={2} miw={180} maw={420} title={userAgent ?? undefined}>
          {userAgent}
        </Text>
      </>
    ),
  },
  { heading: 'Passed', stacked: 'labelled', select: 'types', cell: ({ types }) => types.join(', ') },
  {
    heading: 'Action',
    select: 'id userName address',
    cell: (session) => (
      <ConfirmButton
        key={session.id}
        label="End"
        verb="End session"
        title={`End the session of ${describe(session)}?`}
        danger
        button={{ size: 'xs' }}
        onConfirm={() => endSession(session).then(() => notify('The session has ended.'))}
      >
        It ends on every node. The user can log in again.
      </ConfirmButton>
    ),
  },
];

interface SessionsTableProps {
  where: object;
  /** Leaves out the user's column and the selection of rows. */
  ofOneUser?: boolean;
  pageSize?: number;
  empty: string;
  prefix?: string;
}

const endSelected = (sessions: Session[], onDone: () => void) => (
  <BulkButton
    verb="End selected"
    subject={count(sessions.length, 'session')}
    rows={sessions.map((session) => ({ id: session.id, name: describe(session) }))}
    act={endSession}
    onDone={onDone}
    danger
  />
);

/** Whoever sees a session may end it. */
export function SessionsTable({ where, ofOneUser, pageSize, ...rest }: SessionsTableProps) {
  return (
    <DataTable<Session>
      label="sessions"
      collection={{ field: 'ssoSessions', filterType: 'SsoSessionFilter', where, pageSize }}
      columns={useStacked('Session', ofOneUser ? COLUMNS : [USER, ...COLUMNS])}
      bulkActions={ofOneUser ? undefined : endSelected}
      {...rest}
    />
  );
}
