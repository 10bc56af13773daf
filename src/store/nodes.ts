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

export const HEARTBEAT_MS = 10_000;
/** A node that has not reported for this long counts as stopped. */
export const LIVE_MS = 3 * HEARTBEAT_MS;

/** `secretsKeyIds` are those in the node's key file, comma-separated. */
type NodeTables = { nodes: NodeRow & { secretsKeyIds: string | null } };

// A node writes only its own row, so on PostgreSQL it need not wait for the write lock behind a long import.
const background = ({ dialect }: Queries) => dialect.backgroundDb.withTables<NodeTables>();

export async function saveNode(store: Queries, node: NodeRow): Promise<void> {
  const secretsKeyIds = store.dialect.keyFile.ids().join();
  await background(store)
    .insertInto('nodes')
    .values({ ...node, secretsKeyIds })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ lastSeenAt: node.lastSeenAt, secretsKeyIds }))
    .execute();
}

export async function removeNode(store: Queries, id: string): Promise<void> {
  await background(store).deleteFrom('nodes').where('id', '=', id).execute();
}

export async function forgetNodes(store: Queries, unseenSince: Instant): Promise<void> {
  await background(store).deleteFrom('nodes').where('lastSeenAt', '<', unseenSince).execute();
}

/** Oldest first. */
export function nodesSeenSince({ db }: Queries, since: Instant): Promise<NodeTables['nodes'][]> {
  return db
    .withTables<NodeTables>()
    .selectFrom('nodes')
    .selectAll()
    .where('lastSeenAt', '>=', since)
    .orderBy('startedAt')
    .orderBy('id')
    .execute();
}

export async function nodesWithoutKey(queries: Queries, keyId: string, now: Instant): Promise<NodeRow[]> {
  const live = await nodesSeenSince(queries, now - LIVE_MS);
  return live.filter(({ secretsKeyIds }) => !secretsKeyIds?.split(',').includes(keyId));
}
