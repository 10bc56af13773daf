// Locks and end dates. A reader that has lost the right to see an attribute finds the same entry as if the attribute had
// been deleted, so a restriction is lifted only when the entry or the server says so.
import { NEVER_ABSENT } from '../../directory/account-state.js';
import type { Directory } from '../../directory/directory.js';
import type { DirectorySettings } from '../../directory/settings.js';
import type { Fields, User } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import type { StoredAccountState } from '../../store/account-states.js';
import { forEachInSlices } from '../../system/yielding.js';
import { placeOfEntry, type Findings } from '../findings.js';
import type { SourceUser } from './source.js';

export type Restrictions = Omit<StoredAccountState, 'userId'>;

export const UNRESTRICTED: Restrictions = { lockedBy: null, endedBy: null, endDate: null, localEndDate: null };

const UNKNOWN_STATE = 'unknown account state';

const shows = ({ entry }: SourceUser, attribute: string) => attribute === 'dn' || entry.attributes.has(attribute);

/** Asks the server about each restriction that an entry no longer shows. `stored` is by the entry's id. */
export async function confirmLifted(
  directory: Directory,
  users: readonly SourceUser[],
  stored: ReadonlyMap<string, Restrictions>,
  signal: AbortSignal,
): Promise<void> {
  const doubtful = new Map<string, SourceUser[]>();
  await forEachInSlices(users, (user) => {
    const { lockedBy, endedBy } = stored.get(user.externalId) ?? UNRESTRICTED;
    for (const attribute of [lockedBy, endedBy]) {
      if (attribute === null || shows(user, attribute) || NEVER_ABSENT.includes(attribute)) continue;
      if (!doubtful.get(attribute)?.push(user)) doubtful.set(attribute, [user]);
    }
  });
  for (const [attribute, list] of doubtful) {
    const lacking = await directory.usersWithout(
      attribute,
      list.map(({ externalId }) => externalId),
      signal,
    );
    for (const user of list) if (lacking.has(user.externalId)) (user.lifted ??= []).push(attribute);
  }
}

interface Account {
  source: SourceUser;
  stored: User | undefined;
  /** Gets the lock and the dates. */
  patch: Partial<Fields<'user'>>;
}

export class AccountSettler {
  constructor(
    private readonly type: DirectorySettings['type'],
    private readonly now: Instant,
    private readonly findings: Findings,
  ) {}

  /** Gives the restrictions to store in place of `before`. */
  settle(account: Account, before: Restrictions): Restrictions {
    const { source, stored, patch } = account;
    const { problem } = source.state;
    if (problem) this.findings.warn(UNKNOWN_STATE, placeOfEntry(source.entry), `${problem}, so the user is locked`);
    const lockedBy = this.lockOf(account, before);
    // The directory lifts only a lock of its own making, so that an administrator's lock stays.
    patch.disabledInDirectory = lockedBy !== null && !(stored?.locked && !stored.disabledInDirectory);
    if (patch.disabledInDirectory || stored?.disabledInDirectory) patch.locked = patch.disabledInDirectory;

    const end = this.endOf(account, before);
    patch.endDate = end.endDate;
    // An account may not end before it starts, and the end is the directory's to say.
    if (stored?.startDate != null && end.endDate !== null && end.endDate < stored.startDate) patch.startDate = null;
    return { ...(end.endedBy === null ? UNRESTRICTED : end), lockedBy };
  }

  private lockOf({ source, stored }: Account, before: Restrictions): string | null {
    const { disabledBy, startDate = this.now, startedBy } = source.state;
    if (disabledBy !== undefined) return disabledBy;
    if (startDate > this.now) return startedBy ?? null;
    // AD LDS has neither of the two.
    if (this.type === 'activeDirectory' && shows(source, 'samaccountname') && !shows(source, 'useraccountcontrol')) {
      const isLocked = !stored || stored.disabledInDirectory;
      const outcome = stored ? `stays ${isLocked ? 'locked' : 'as it is'}` : 'is locked';
      this.findings.warn(
        UNKNOWN_STATE,
        placeOfEntry(source.entry),
        `It shows no userAccountControl, so the user ${outcome}; let bindDn read it`,
      );
      return isLocked ? 'useraccountcontrol' : null;
    }
    return this.isHidden(source, before.lockedBy, 'the user stays locked') ? before.lockedBy : null;
  }

  /** The earlier of the directory's end date and an administrator's. */
  private endOf({ source, stored }: Account, before: Restrictions): Omit<Restrictions, 'lockedBy'> {
    const isAsLeft = before.endedBy !== null && stored?.endDate === before.endDate;
    const own = isAsLeft ? before.localEndDate : (stored?.endDate ?? null);
    // Where the entry has accountExpires, the directory alone sets the end date.
    const localEndDate = shows(source, 'accountexpires') ? null : own;
    let { endDate = null, endedBy = null } = source.state;
    if (
      this.isHidden(source, before.endedBy, 'the end date stays') &&
      (before.endDate ?? Infinity) <= (endDate ?? Infinity)
    ) {
      ({ endDate, endedBy } = before);
    }
    if (localEndDate !== null && localEndDate < (endDate ?? Infinity))
      return { ...UNRESTRICTED, endDate: localEndDate };
    return { endDate, endedBy, localEndDate };
  }

  private isHidden(source: SourceUser, attribute: string | null, outcome: string): boolean {
    if (attribute === null || shows(source, attribute) || source.lifted?.includes(attribute)) return false;
    const cause = `It no longer shows ${attribute}, and the server does not confirm that this is gone`;
    this.findings.warn(
      UNKNOWN_STATE,
      placeOfEntry(source.entry),
      `${cause}, so ${outcome}; let bindDn read and search it`,
    );
    return true;
  }
}
