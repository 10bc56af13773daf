import type { Entities, Group, Id, User } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import { POLICY_KINDS, type Facts, type PolicyDelta, type PolicyKind } from '../model/facts.js';
import type { Viewer } from '../model/visibility.js';
import { PolicyIndex, type UserEntry } from '../policy/policy-index.js';
import { forEachInSlices, inSlices } from '../system/yielding.js';
import { OffsetCheckpoints, type OffsetCheckpoint } from './collections/offset-checkpoints.js';
import { UserTexts } from './collections/user-texts.js';
import type { Feed, Follower } from './feed.js';
import type { Touched } from './journal.js';
import type { Queries } from './queries.js';
import { chunks, groupBy } from './rows.js';

const IDS_AT_ONCE = 250;
const FACTS_AT_ONCE = 500;

/** The policy index of this process, kept current by the feed. */
export class LivePolicy implements Follower {
  readonly userTexts: UserTexts;
  private loaded = new PolicyIndex();
  /** What decisions use in place of `loaded` while that is half changed. */
  private standIn: PolicyIndex | undefined;
  private checkpoints = new OffsetCheckpoints();

  constructor(
    private readonly feed: Feed,
    private readonly staleSeconds: number,
  ) {
    feed.follow(this);
    this.userTexts = new UserTexts(feed);
  }

  /** False once the process has been out of touch with the database for too long to decide. */
  get isCurrent(): boolean {
    return this.feed.ageMs < this.staleSeconds * 1000;
  }

  /** Ask for it at each use, since a reload replaces it. Throws rather than hand out one that is too old. */
  get index(): PolicyIndex {
    if (this.isCurrent) return this.standIn ?? this.loaded;
    throw new GatehouseError(
      'TRANSPORT_ERROR',
      'This node has lost contact with its database, so it denies everything',
    );
  }

  /** Where the list of all users can be entered on the way to an offset, while the store is at that revision. */
  checkpoint(viewer: Viewer, offset: number): (OffsetCheckpoint & { revision: number }) | undefined {
    const { revision } = this.feed;
    return revision === undefined ? undefined : { ...this.checkpoints.before(viewer, offset), revision };
  }

  async load(snapshot: Queries, touched: Touched | 'everything'): Promise<() => void> {
    if (touched === 'everything') {
      const index = await loadIndex(snapshot);
      const checkpoints = await OffsetCheckpoints.of(index.users());
      return () => {
        this.loaded = index;
        this.standIn = undefined;
        this.checkpoints = checkpoints;
      };
    }
    const before = this.standIn ?? this.loaded;
    if (this.checkpoints.isLopsided) this.checkpoints = await OffsetCheckpoints.of(before.users());
    const delta = await loadDelta(snapshot, touched);
    const userIds = [...(touched.get('user') ?? [])];
    const facts = POLICY_KINDS.reduce((sum, kind) => sum + (touched.get(kind)?.size ?? 0), 0);
    if (facts > FACTS_AT_ONCE || this.standIn) return this.applyToFork(delta, userIds);
    return () => {
      for (const id of userIds) countUser(this.checkpoints, this.loaded.userById(id), -1);
      this.loaded.apply(delta);
      for (const id of userIds) countUser(this.checkpoints, this.loaded.userById(id), 1);
    };
  }

  /**
   * A large change is applied in slices, while decisions use a fork of the state before it. If the feed fails before it
   * has put the change in place, the fork stays, and the next delta holds this one too.
   */
  private async applyToFork(delta: PolicyDelta, userIds: readonly Id[]): Promise<() => void> {
    const before = (this.standIn ??= this.loaded.fork());
    await inSlices(this.loaded.applyInSteps(delta));
    const checkpoints = this.checkpoints.copy();
    await forEachInSlices(userIds, (id) => {
      countUser(checkpoints, before.userById(id), -1);
      countUser(checkpoints, this.loaded.userById(id), 1);
    });
    return () => {
      this.standIn = undefined;
      this.checkpoints = checkpoints;
      before.release();
    };
  }
}

function countUser(checkpoints: OffsetCheckpoints, user: UserEntry | undefined, change: 1 | -1): void {
  if (user) checkpoints.count(user, change);
}

export async function loadIndex(snapshot: Queries): Promise<PolicyIndex> {
  const index = new PolicyIndex();
  for (const kind of POLICY_KINDS) {
    for await (const page of snapshot.pages(kind)) {
      await inSlices(index.applyInSteps({ [kind]: { changed: await factsOf(snapshot, kind, page), removed: [] } }));
    }
  }
  return index;
}

/** What an index must be told after these objects were touched. */
export async function loadDelta(queries: Queries, touched: Touched): Promise<PolicyDelta> {
  const delta: Record<string, { changed: unknown[]; removed: Id[] }> = {};
  for (const kind of POLICY_KINDS) {
    const ids = touched.get(kind);
    if (!ids) continue;
    const changed: Facts[PolicyKind][] = [];
    const removed: Id[] = [];
    for (const chunk of chunks([...ids], IDS_AT_ONCE)) {
      const facts = await factsOf(queries, kind, await queries.find(kind, { id: chunk }));
      const present = new Set(facts.map(({ id }) => id));
      changed.push(...facts);
      removed.push(...chunk.filter((id) => !present.has(id)));
    }
    delta[kind] = { changed, removed };
  }
  return delta;
}

async function factsOf(queries: Queries, kind: PolicyKind, entities: Entities[PolicyKind][]) {
  if (kind === 'user') return userFacts(queries, entities as User[]);
  if (kind === 'group') return groupFacts(queries, entities as Group[]);
  return entities as Facts[PolicyKind][];
}

async function holdersOf(queries: Queries, link: 'memberships' | 'nestings', memberIds: Id[]) {
  const links = groupBy(await queries.links(link, 'memberId', memberIds), ({ memberId }) => memberId);
  return (memberId: Id) => links.get(memberId)?.map(({ holderId }) => holderId) ?? [];
}

async function groupFacts(queries: Queries, groups: Group[]): Promise<Facts['group'][]> {
  const ids = groups.map(({ id }) => id);
  const parentsOf = await holdersOf(queries, 'nestings', ids);
  return groups.map((group) => ({ ...group, parentIds: parentsOf(group.id) }));
}

async function userFacts(queries: Queries, users: User[]): Promise<Facts['user'][]> {
  const ids = users.map(({ id }) => id);
  const groupsOf = await holdersOf(queries, 'memberships', ids);
  const values = groupBy(await queries.values(ids), ({ userId }) => userId);
  return users.map((user) => ({
    id: user.id,
    name: user.name,
    nameKey: user.nameKey,
    dnKey: user.dnKey,
    firstName: user.firstName,
    lastName: user.lastName,
    email: user.email,
    locked: user.locked,
    startDate: user.startDate,
    endDate: user.endDate,
    sessionEpoch: user.sessionEpoch,
    ownerId: user.ownerId,
    public: user.public,
    groupIds: groupsOf(user.id),
    values: values.get(user.id)?.map(({ definitionId, value }) => [definitionId, value]) ?? [],
  }));
}
