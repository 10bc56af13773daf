import type { Instant } from '../model/instants.js';
import type { Queries } from './queries.js';

export interface NodeRow {
  /** New at each start. */
  id: string;
  name: string;
  url: string;
  version: string;
  startedAt: Instant;
  lastSeenAt: Instant;
}

type NodeTables = { nodes: NodeRow };

// A node writes only its own row, so on PostgreSQL it need not wait for the write lock behind a long import.
const background = ({ dialect }: Queries) => dialect.backgroundDb.withTables<NodeTables>();

export async function saveNode(store: Queries, node: NodeRow): Promise<void> {
  await background(store)
    .insertInto('nodes')
    .values(node)
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ lastSeenAt: node.lastSeenAt }))
    .execute();
}

export async function removeNode(store: Queries, id: string): Promise<void> {
  await background(store).deleteFrom('nodes').where('id', '=', id).execute();
}

export async function forgetNodes(store: Queries, unseenSince: Instant): Promise<void> {
  await background(store).deleteFrom('nodes').where('lastSeenAt', '<', unseenSince).execute();
}

/** Oldest first. */
export function nodesSeenSince({ db }: Queries, since: Instant): Promise<NodeRow[]> {
  return db
    .withTables<NodeTables>()
    .selectFrom('nodes')
    .selectAll()
    .where('lastSeenAt', '>=', since)
    .orderBy('startedAt')
    .orderBy('id')
    .execute();
}
