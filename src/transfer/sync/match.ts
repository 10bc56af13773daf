import type { Entities } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { forEachInSlices } from '../../system/yielding.js';
import { placeOfEntry, type Findings } from '../findings.js';
import type { SourceEntry } from './source.js';

export type SyncedKind = 'user' | 'group';

/** An entry with the object that stands for it, or will. */
export interface MatchedEntry<K extends SyncedKind, Entry = SourceEntry<K>> {
  source: Entry;
  stored: Entities[K] | undefined;
  name: string;
}

interface Matching<K extends SyncedKind, Entry> {
  kind: K;
  entries: readonly Entry[];
  /** The directory's objects. */
  own: readonly Entities[K][];
  /** Every other object of the kind. */
  foreign: readonly Entities[K][];
  findings: Findings;
}

/**
 * Pairs entries with stored objects by id, and settles their names. Where a name is not to be had, a new entry is
 * skipped and a known one keeps the name that it has, which may in turn be one that another entry wanted.
 */
export async function matchEntries<K extends SyncedKind, Entry extends SourceEntry<K>>(
  matching: Matching<K, Entry>,
): Promise<{ matches: MatchedEntry<K, Entry>[]; removed: Entities[K][] }> {
  const { kind, entries, own, foreign, findings } = matching;
  const unmatched = new Map(own.map((stored) => [stored.externalId, stored]));
  const foreigners = new Map(foreign.map((stored) => [stored.nameKey, stored]));
  const claims = new Map<string, MatchedEntry<K, Entry>>();
  const movers: MatchedEntry<K, Entry>[] = [];

  await forEachInSlices(entries, (source) => {
    const stored = unmatched.get(source.externalId);
    unmatched.delete(source.externalId);
    const name = source.name ?? stored?.name;
    if (name === undefined) return;
    if (fold(name) === stored?.nameKey) claims.set(stored.nameKey, { source, stored, name });
    else movers.push({ source, stored, name });
  });

  const turnAway = (first: MatchedEntry<K, Entry>) => {
    for (let loser: MatchedEntry<K, Entry> | undefined = first; loser;) {
      const { source, stored, name }: MatchedEntry<K, Entry> = loser;
      const holder = describeHolder(kind, foreigners.get(fold(name)));
      const outcome = stored ? `it stays ${quote(stored.name)}` : 'it is skipped';
      findings.leaveOut(
        'name that is taken',
        placeOfEntry(source.entry),
        `The name ${quote(name)} belongs to ${holder}, so ${outcome}`,
      );
      if (!stored) return;
      loser = claims.get(stored.nameKey);
      claims.set(stored.nameKey, { source, stored, name: stored.name });
    }
  };
  // Renames come before newcomers.
  await forEachInSlices(
    [...movers.filter(({ stored }) => stored), ...movers.filter(({ stored }) => !stored)],
    (mover) => {
      const key = fold(mover.name);
      if (claims.has(key) || foreigners.has(key)) turnAway(mover);
      else claims.set(key, mover);
    },
  );
  return { matches: [...claims.values()], removed: [...unmatched.values()] };
}

function describeHolder(kind: SyncedKind, holder: { directory: string | null } | undefined): string {
  if (!holder) return 'another entry';
  return holder.directory === null ? `a local ${kind}` : `a ${kind} of the directory ${quote(holder.directory)}`;
}
