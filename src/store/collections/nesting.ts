// Membership through nested groups. A path counts only if the viewer sees every group on it.
import { sql, type RawBuilder } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
import type { Queries } from '../queries.js';
import { seenThrough } from './kinds.js';

/** A statement that gives `parentId` and `id`, perhaps the same pair more than once. */
export type Pairs = (queries: Queries, viewer: Viewer, parentIds: readonly Id[]) => RawBuilder<unknown>;

const andSeen = (viewer: Viewer, group: string) =>
  viewer.superuser ? sql`` : sql`and ${seenThrough(viewer, 'groups', group)}`;

/** Defines `reached`. `union` drops the rows that it has had, which ends a cycle. */
function reachedFrom(start: RawBuilder<unknown>, viewer: Viewer, direction: 'up' | 'down') {
  const [near, far] = direction === 'up' ? ['n.memberId', 'n.holderId'] : ['n.holderId', 'n.memberId'];
  return sql`
    with recursive reached ("parentId", id) as (
      ${start}
      union
      select reached."parentId", ${sql.ref(far)} from reached cross join nestings n
      where ${sql.ref(near)} = reached.id ${andSeen(viewer, far)}
    )`;
}

/** Defines `reached` as each group with itself and those inside it. */
export const groupsBelow: Pairs = (queries, viewer, groupIds) =>
  reachedFrom(sql`select g.id, g.id from "groups" g where ${queries.oneOf('g.id', groupIds)}`, viewer, 'down');

/** An empty group gives a row too, so that the number of rows bounds the work. */
export const effectiveUsers: Pairs = (...asked) => sql`
  ${groupsBelow(...asked)}
  select reached."parentId", m."memberId" as id from reached left join memberships m on m."holderId" = reached.id`;

export const effectiveGroups: Pairs = (queries, viewer, userIds) => {
  const direct = sql`
    select m."memberId", m."holderId" from memberships m
    where ${queries.oneOf('m.memberId', userIds)} ${andSeen(viewer, 'm.holderId')}`;
  return sql`${reachedFrom(direct, viewer, 'up')} select "parentId", id from reached`;
};
