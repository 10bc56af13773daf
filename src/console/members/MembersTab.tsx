import { Alert, SimpleGrid, Stack } from '@mantine/core';
import { useData } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { Loaded } from '../shared/Page.js';
import { Memberships, type Relation } from './Memberships.js';

const GROUP = graphql(`
  query GroupForMembers($id: ID!) {
    node(id: $id) {
      ... on Group {
        realm
        callerPermissions {
          modify {
            allowed
          }
          changeMembers {
            allowed
            reason
          }
        }
      }
    }
  }
`);

const USERS: Relation = {
  title: 'Users',
  field: 'users',
  effectiveField: 'effectiveUsers',
  lists: 'users',
  add: 'Add users',
  empty: 'No user is a member.',
};

const REALM_USERS: Relation = {
  ...USERS,
  title: 'Users of its groups',
  field: 'effectiveUsers',
  effectiveField: undefined,
};

const CHILDREN: Relation = {
  title: 'Child groups',
  field: 'children',
  lists: 'groups',
  add: 'Add child groups',
  empty: 'No group is inside this one.',
};

const PARENTS: Relation = {
  title: 'Parent groups',
  field: 'parents',
  lists: 'holders',
  add: 'Add to groups',
  empty: 'This group is inside no other.',
};

export default function MembersTab(group: TabProps) {
  return (
    <Loaded from={useData(GROUP, { id: group.id })}>
      {(data) => {
        const node = nodeOf(data);
        if (!node) return null;
        const { modify, changeMembers } = node.callerPermissions;
        const mayChange = changeMembers?.allowed ?? false;
        return (
          <Stack>
            {!mayChange && <Alert role="note">You cannot change the members. {changeMembers?.reason}.</Alert>}
            {node.realm && <Alert role="note">This is a realm, which holds only groups.</Alert>}
            <Memberships {...group} relation={node.realm ? REALM_USERS : USERS} mayChange={mayChange && !node.realm} />
            <SimpleGrid cols={{ base: 1, lg: node.realm ? 1 : 2 }}>
              <Memberships {...group} relation={CHILDREN} mayChange={mayChange} />
              {!node.realm && <Memberships {...group} relation={PARENTS} mayChange={modify.allowed} />}
            </SimpleGrid>
          </Stack>
        );
      }}
    </Loaded>
  );
}
