import { checkMembers, checkSynchronisedFields } from '../../admin/directory-owned.js';
import { describePointer, type GroupPointer } from '../../directory/implied-members.js';
import type { Group, Id } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { addLinks, removeLinks, type Pair } from '../../store/links.js';
import { chunks, groupBy } from '../../store/rows.js';
import { userNamesBy, type UserKey } from '../../store/user-names.js';
import { yieldToDecisions } from '../../system/yielding.js';
import type { MemberList, Mentioned } from '../contents.js';
import type { Place } from '../findings.js';
import { itemsOf, type Item } from './nested.js';
import { checkDirectory, type ImportRun } from './run.js';

const MEMBERS_AT_ONCE = 2000;

type GroupLink = 'memberships' | 'nestings';
type Member = Pair['member'];

/** A user or a group, and the groups that a file puts it in. */
export interface Joining {
  member: Member;
  groups: Item<string>[];
}

export async function applyGroups(run: ImportRun): Promise<void> {
  const { groups: catalog, findings, contents } = run;
  for (const entry of contents.sections.groups) {
    const { place, name, realm } = entry;
    await findings.attempt(place, async () => {
      const existing = catalog.find(name);
      checkDirectory('group', entry, existing);
      const fields = { ...run.fieldsOf('group', entry, place), ...run.ownership(entry, place, existing) };
      if (existing?.directory != null) fields.name = existing.name;
      checkSynchronisedFields(run.environment.directories, 'group', existing, { ...fields, realm });
      // A group becomes a realm later, once the files have had their chance to take its users away.
      await catalog.save(existing, { ...fields, realm: existing && realm ? undefined : realm });
    });
  }
  for (const [key, { name, place }] of contents.impliedGroups) {
    if (catalog.find(name) || contents.sections.groups.has(key)) continue;
    await findings.attempt(place, () => catalog.save(undefined, { name, ...run.ownership({}, place, undefined) }));
  }
}

/**
 * Who is in which group. Documents and CSV list the groups of a member, and LDIF the members of a group. Each list
 * replaces the stored one, and a link that either side lists stays.
 */
export class MembershipImport {
  /** For each group with a list of members: those who join it from their own side. */
  private readonly claims = new Map<Id, Record<GroupLink, Map<Id, Member>> & { listsToCome: number }>();

  constructor(private readonly run: ImportRun) {
    for (const key of run.contents.groupsByDn.values()) {
      const group = run.groups.find(key);
      if (!group) continue;
      const listsToCome = (this.claims.get(group.id)?.listsToCome ?? 0) + 1;
      this.claims.set(group.id, { memberships: new Map(), nestings: new Map(), listsToCome });
    }
  }

  async join(link: GroupLink, joinings: readonly Joining[]): Promise<void> {
    const { tx, groups } = this.run;
    const oldIds = joinings.map(({ member }) => member.id).filter((id) => !tx.isNew(id));
    const stored = groupBy(await tx.links(link, 'memberId', oldIds), ({ memberId }) => memberId);
    const added: Pair[] = [];
    const removed: Pair[] = [];
    for (const { member, groups: items } of joinings) {
      const held = new Set(stored.get(member.id)?.map(({ holderId }) => holderId));
      const wanted = new Set<Id>();
      for (const { entry, place } of items) {
        const holder = groups.resolve(entry, place);
        if (!holder || wanted.has(holder.id)) continue;
        wanted.add(holder.id);
        const claims = this.claims.get(holder.id);
        if (claims) claims[link].set(member.id, { id: member.id, name: member.name });
        else if (!held.has(holder.id) && this.mayChange(link, holder, place)) added.push({ holder, member });
      }
      for (const id of held) {
        const holder = groups.get(id);
        if (holder?.directory === null && !wanted.has(id) && !this.claims.has(id)) removed.push({ holder, member });
      }
    }
    await removeLinks(tx, link, removed);
    await addLinks(tx, link, added);
  }

  /** Puts a user in the groups that its entry points at: its primary groups, its roles, and those of `memberOf`. */
  follow({ id, name }: Member, pointers: readonly GroupPointer[], place: Place): void {
    const { contents, groups, findings } = this.run;
    for (const pointer of pointers) {
      const dnKeys = contents.groupIndex.find(pointer);
      for (const dnKey of dnKeys ?? []) {
        const holder = dnKey === null ? undefined : groups.find(contents.groupsByDn.get(dnKey) ?? '');
        if (holder) this.claims.get(holder.id)?.memberships.set(id, { id, name });
      }
      if (dnKeys) continue;
      const { kind, what } = describePointer(pointer);
      findings.leaveOut(kind, place, `The ${what} of ${quote(name)} is not among the groups of this import`);
    }
  }

  /** Call it after the users have joined their groups. */
  async finish(): Promise<void> {
    const { contents, groups, findings, options } = this.run;
    for (const batch of contents.sections.groups.batches()) {
      const joinings = batch.flatMap(({ name, parents, place }) => {
        const member = groups.find(name);
        return member && parents ? { member, groups: itemsOf(parents, place, 'parents') } : [];
      });
      await this.join('nestings', joinings);
    }
    let done = 0;
    for (const batch of contents.memberLists.batches()) {
      for (const list of batch) await this.fill(list);
      options.onProgress?.({
        step: 'Writing members',
        done: (done += batch.length),
        total: contents.memberLists.length,
      });
    }
    for (const { name, realm, place } of contents.sections.groups) {
      const group = groups.find(name);
      if (realm && group?.directory === null) await findings.attempt(place, () => groups.save(group, { realm }));
    }
  }

  private async fill(list: MemberList): Promise<void> {
    const { contents, groups } = this.run;
    const groupAt = (dnKey: string) => groups.find(contents.groupsByDn.get(dnKey) ?? '');
    const holder = groupAt(list.groupDnKey);
    const wanted = holder && this.claims.get(holder.id);
    if (!wanted) return;

    const userDnKeys = list.dnKeys.filter(([dnKey]) => {
      const child = groupAt(dnKey);
      if (child) wanted.nestings.set(child.id, child);
      return !child;
    });
    await this.findUsers('dnKey', userDnKeys, list.file, holder, wanted.memberships);
    const nameKeys = list.nameKeys.map(([uid, line]): Mentioned => [
      contents.sections.users.has(uid) ? uid : (contents.namesByUid.get(uid) ?? uid),
      line,
    ]);
    await this.findUsers('nameKey', nameKeys, list.file, holder, wanted.memberships);
    if (--wanted.listsToCome > 0) return;
    this.claims.delete(holder.id);
    for (const link of ['memberships', 'nestings'] as const) {
      await this.replace(link, holder, wanted[link], { file: list.file, line: list.line });
    }
  }

  private async findUsers(
    field: UserKey,
    mentioned: Mentioned[],
    file: string,
    holder: Group,
    found: Map<Id, Member>,
  ): Promise<void> {
    for (const chunk of chunks(mentioned, MEMBERS_AT_ONCE)) {
      // PostgreSQL refuses to look for a NUL, and no user has one.
      const keys = chunk.map(([key]) => key).filter((key) => !key.includes('\0'));
      const users = await userNamesBy(this.run.tx, field, keys);
      for (const [key, line] of chunk) {
        const user = users.get(key);
        if (user) found.set(user.id, user);
        else
          this.run.findings.leaveOut(
            'member that is not found',
            { file, line },
            `The member ${quote(key)} of ${quote(holder.name)} is not found`,
          );
      }
      await yieldToDecisions();
    }
  }

  private async replace(link: GroupLink, holder: Group, wanted: Map<Id, Member>, place: Place): Promise<void> {
    const { tx } = this.run;
    const stored = tx.isNew(holder.id) ? [] : await tx.links(link, 'holderId', [holder.id]);
    const goneIds = stored.map(({ memberId }) => memberId).filter((id) => !wanted.delete(id));
    if (goneIds.length + wanted.size === 0 || !this.mayChange(link, holder, place)) return;
    const pairs = (members: Member[]) => members.map((member) => ({ holder, member }));
    for (const id of chunks(goneIds, MEMBERS_AT_ONCE)) {
      await removeLinks(tx, link, pairs(await tx.find(link === 'nestings' ? 'group' : 'user', { id })));
    }
    for (const members of chunks([...wanted.values()], MEMBERS_AT_ONCE)) await addLinks(tx, link, pairs(members));
  }

  private mayChange(link: GroupLink, holder: Group, place: Place): boolean {
    const check = () => {
      checkMembers(holder, { addsUsers: link === 'memberships' });
      return true;
    };
    // A user in a realm has the same code as in the APIs.
    return !!this.run.findings.check(place, check, holder.realm ? 'OPERATION_NOT_APPLICABLE' : 'BAD_ARGS');
  }
}
