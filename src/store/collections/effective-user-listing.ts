import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { Narrowing } from './conditions.js';
import { Listing, mostToSort, NO_PARENT, type Child, type Window } from './listing.js';
import { groupsBelow } from './nesting.js';

/** The users under groups. A page of a large group is found without reading all of its members. */
export class EffectiveUserListing extends Listing<'user'> {
  override async window(parentIds: readonly Id[], window: Window, mostRows: number): Promise<Child<'user'>[]> {
    const [parentId, another] = parentIds;
    if (parentId === undefined || another !== undefined) return super.window(parentIds, window, mostRows);
    const members = await this.membersOf(parentId, mostToSort(window));
    const search = { ...this.search, narrowings: [...(this.search.narrowings ?? []), members] };
    const users = new Listing(this.queries, 'user', this.viewer, search, undefined, this.ordering);
    const rows = await users.window([NO_PARENT], window, mostRows);
    for (const row of rows) row.parentId = parentId;
    return rows;
  }

  private async membersOf(groupId: Id, many: number): Promise<Narrowing> {
    const { queries } = this;
    const someMembers = sql`select 1 as found from reached cross join memberships m where m."holderId" = reached.id`;
    const groups = await this.run<{ id: Id; members: number }>(
      sql`
      ${groupsBelow(queries, this.viewer, [groupId])}
      select id, (select count(*) from (${someMembers} limit ${many}) counted) as members from reached`,
      false,
    );
    const ids = groups.map(({ id }) => id);
    if ((groups[0]?.members ?? 0) < many) {
      const members = sql`select m."memberId" from memberships m where ${queries.oneOf('m.holderId', ids)}`;
      return { condition: sql`o.id in (${members})`, isSelective: true };
    }
    // In this form both databases look up each user's few groups, and neither turns it into a join.
    const isInside = queries.dialect.oneOf(sql`m."holderId" + 0`, ids);
    return {
      condition: sql`(select 1 from memberships m where m."memberId" = o.id and ${isInside} limit 1) is not null`,
      isSelective: false,
    };
  }
}
