import { sql } from 'kysely';
import type { Id } from '../../model/entities.js';
import type { Viewer } from '../../model/visibility.js';
import type { LivePolicy } from '../live-policy.js';
import type { Queries } from '../queries.js';
import { Listing, type Child, type Window } from './listing.js';

/** All the users whom a viewer sees, by name. A far range of them costs about as much as the first. */
export class UserListing extends Listing<'user'> {
  constructor(
    queries: Queries,
    viewer: Viewer,
    private readonly policy: LivePolicy,
  ) {
    super(queries, 'user', viewer);
  }

  override async window(parentIds: readonly Id[], window: Window, mostRows: number): Promise<Child<'user'>[]> {
    const isFromStart = !window.after && !window.before && !window.fromEnd;
    const checkpoint = isFromStart ? this.policy.checkpoint(this.viewer, window.offset) : undefined;
    if (!checkpoint?.offset) return super.window(parentIds, window, mostRows);
    const rows = await this.range(
      parentIds,
      { ...window, offset: window.offset - checkpoint.offset },
      mostRows,
      sql`o."nameKey" >= ${checkpoint.nameKey}`,
      // A write that this process has yet to see may have moved the checkpoint.
      sql`(select revision from state) = ${checkpoint.revision}`,
    );
    return rows.length > 0 ? rows : super.window(parentIds, window, mostRows);
  }
}
