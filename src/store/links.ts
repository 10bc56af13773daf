import { mention } from '../model/describe.js';
import type { Id } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import { yieldToDecisions } from '../system/yielding.js';
import { insertAtOnce } from './bulk.js';
import { endSessionsInRole } from './admin-sessions.js';
import { ROWS_PER_STATEMENT, type Journal } from './journal.js';
import { chunks, groupBy } from './rows.js';
import { LINKS, type Link, type LinkRow } from './tables.js';
import { raiseVersions } from './values.js';

interface End {
  id: Id;
  name: string;
}

/** A group and its user or child, or a role and its administrator. */
export interface Pair {
  holder: End & { realm?: boolean };
  member: End;
}

export function refuseUsersIfRealm(group: Pair['holder']): void {
  if (!group.realm) return;
  const message = `The ${mention('group', group)} is a realm, which can contain only groups`;
  throw new GatehouseError('OPERATION_NOT_APPLICABLE', message);
}

/** Adds the pairs that are missing, and returns how many those were. */
export async function addLinks(tx: Journal, link: Link, pairs: readonly Pair[]): Promise<number> {
  if (link === 'memberships') for (const { holder } of pairs) refuseUsersIfRealm(holder);
  const added: Pair[] = [];
  for (const chunk of chunks(pairs, ROWS_PER_STATEMENT)) {
    const wanted = chunk.map(({ holder, member }) => ({ holderId: holder.id, memberId: member.id }));
    const rows = await insertAtOnce<LinkRow>(
      tx,
      link,
      wanted,
      'on conflict do nothing returning "holderId", "memberId"',
    );
    added.push(...(rows.length === chunk.length ? chunk : among(chunk, rows)));
    await yieldToDecisions();
  }
  return record(tx, link, 'ADD_MEMBERS', added);
}

/** Removes the pairs that exist, and returns how many those were. */
export async function removeLinks(tx: Journal, link: Link, pairs: readonly Pair[]): Promise<number> {
  const removed: Pair[][] = [];
  for (const [holderId, held] of groupBy(pairs, ({ holder }) => holder.id)) {
    const memberIds = held.map(({ member }) => member.id);
    const rows = await tx.db
      .deleteFrom(link)
      .where('holderId', '=', holderId)
      .where(tx.oneOf('memberId', memberIds))
      .returning(['holderId', 'memberId'])
      .execute();
    removed.push(among(held, rows));
    if (link === 'roleAssignments') await endSessionsInRole(tx, holderId, memberIds);
    await yieldToDecisions();
  }
  return record(tx, link, 'REMOVE_MEMBERS', removed.flat());
}

function among(pairs: Pair[], rows: LinkRow[]): Pair[] {
  const keys = new Set(rows.map(({ holderId, memberId }) => `${holderId} ${memberId}`));
  return pairs.filter(({ holder, member }) => keys.delete(`${holder.id} ${member.id}`));
}

async function record(tx: Journal, link: Link, action: 'ADD_MEMBERS' | 'REMOVE_MEMBERS', pairs: Pair[]) {
  const { holder: kind, member: memberKind } = LINKS[link];
  const memberIds = pairs.map(({ member }) => member.id);
  tx.touch(memberKind, memberIds);
  if (link === 'roleAssignments') await raiseVersions(tx, 'adminUsers', memberIds);
  for (const held of groupBy(pairs, ({ holder }) => holder.id).values()) {
    const members = { [`${memberKind}s`]: held.map(({ member }) => member.name) };
    const change = action === 'ADD_MEMBERS' ? { after: members } : { before: members };
    const involvedIds = held.map(({ member }) => member.id);
    await tx.audit(held.slice(0, 1).map(({ holder }) => ({ action, kind, object: holder, involvedIds, ...change })));
  }
  return pairs.length;
}
