import type { Id, Owned } from '../../model/entities.js';
import { compareKeys } from '../../model/names.js';
import { firstWhere } from '../../model/sorted-lists.js';
import { seesUser, type Viewer } from '../../model/visibility.js';
import { each } from '../../policy/steps.js';
import { inSlices } from '../../system/yielding.js';

const SEGMENTS = 1000;
/** The database walks this far in a few milliseconds. */
const LONG_SEGMENT = 20_000;
const PUBLIC = 0;

type CountedUser = Owned & { nameKey: string };

/** A folded name, and how many of the users whom a viewer sees come before it. */
export interface OffsetCheckpoint {
  nameKey: string;
  offset: number;
}

/**
 * Divides the order of users' names into segments, and counts the users in each. A database can reach an offset only
 * by walking there, and with these it starts from the nearest name.
 */
export class OffsetCheckpoints {
  /** The counts of the users who are seen alike: the public ones, and each owner's private ones. */
  private readonly audiences = new Map<Id, Owned & { counts: Int32Array }>();
  private readonly totals: Int32Array;
  private mostInASegment = Infinity;
  /** Whether so many users have gathered in one segment that it is time to divide them anew. */
  isLopsided = false;

  /** `starts` are the first names of the segments, in order. */
  constructor(private readonly starts: readonly string[] = ['']) {
    this.totals = new Int32Array(starts.length);
  }

  static async of(users: readonly CountedUser[]): Promise<OffsetCheckpoints> {
    const step = Math.ceil(users.length / SEGMENTS);
    const sample = users.filter((_, position) => position % step === 0).map(({ nameKey }) => nameKey);
    const checkpoints = new OffsetCheckpoints(['', ...sample.sort(compareKeys)]);
    await inSlices(each(users, (user) => checkpoints.count(user, 1)));
    checkpoints.mostInASegment = Math.max(...checkpoints.totals) + LONG_SEGMENT;
    return checkpoints;
  }

  copy(): OffsetCheckpoints {
    const copy = new OffsetCheckpoints(this.starts);
    copy.totals.set(this.totals);
    for (const [key, audience] of this.audiences)
      copy.audiences.set(key, { ...audience, counts: audience.counts.slice() });
    copy.mostInASegment = this.mostInASegment;
    copy.isLopsided = this.isLopsided;
    return copy;
  }

  count(user: CountedUser, change: 1 | -1): void {
    const key = user.public ? PUBLIC : user.ownerId;
    let audience = this.audiences.get(key);
    if (!audience) {
      audience = { ownerId: user.ownerId, public: user.public, counts: new Int32Array(this.starts.length) };
      this.audiences.set(key, audience);
    }
    const segment = firstWhere(this.starts, (start) => compareKeys(start, user.nameKey) > 0) - 1;
    const total = (this.totals[segment] ?? 0) + change;
    this.totals[segment] = total;
    audience.counts[segment] = (audience.counts[segment] ?? 0) + change;
    this.isLopsided ||= total > this.mostInASegment;
  }

  /** The last checkpoint at or before an offset. */
  before(viewer: Viewer, offset: number): OffsetCheckpoint {
    const seen = [...this.audiences.values()].filter((audience) => seesUser(viewer, audience));
    let checkpoint = { nameKey: '', offset: 0 };
    let passed = 0;
    for (const [segment, nameKey] of this.starts.entries()) {
      if (passed > offset) break;
      checkpoint = { nameKey, offset: passed };
      for (const { counts } of seen) passed += counts[segment] ?? 0;
    }
    return checkpoint;
  }
}
