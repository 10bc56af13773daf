import type { TabProps } from '../kinds/tab.js';
import { has, useIdentity } from '../session/identity.js';
import { Memberships, type Relation } from './Memberships.js';

const GROUPS: Relation = {
  title: 'Groups',
  field: 'groups',
  effectiveField: 'effectiveGroups',
  lists: 'holders',
  add: 'Add to groups',
  empty: 'This user is in no group.',
};

export default function UserGroupsTab(user: TabProps) {
  return <Memberships {...user} relation={GROUPS} mayChange={has(useIdentity(), 'MODIFY_GROUP')} />;
}
