import { refuseUnlessSuperuser } from '../admin/guard.js';
import type { Collection } from '../admin/reading/collection.js';
import { Reader } from '../admin/reading/reader.js';
import type { Core } from '../core.js';
import type { ResourceRef } from '../model/access.js';
import { statedAddress } from '../model/addresses.js';
import type { Actor } from '../model/caller.js';
import type { Application, Id, User } from '../model/entities.js';
import { GatehouseError, quote } from '../model/errors.js';
import { parsePublicId, type Ref } from '../model/ids.js';
import type { Instant } from '../model/instants.js';
import { compareNames } from '../model/names.js';
import type { ResourceEntry, UserEntry } from '../policy/entries.js';
import { explain } from '../policy/explain.js';
import { findingFor, type ResourceMatch } from '../policy/find.js';
import { impactOf, type PolicyChange } from '../policy/impact/impact.js';
import { fromAddress } from '../policy/networks.js';
import { methodsLeftOpen } from '../policy/open-methods.js';
import { accessibleResources, compareResources, whoCanAccess } from '../policy/reach.js';
import { VisiblePolicy } from '../policy/visible-policy.js';
import { map, sorted } from '../policy/steps.js';
import { checkResource } from '../runtime/resources.js';
import { Listing } from '../store/collections/listing.js';
import { loadDelta } from '../store/live-policy.js';
import type { Transaction } from '../store/transaction.js';
import { inSlices } from '../system/yielding.js';
import type { ImportReport } from '../transfer/apply/apply.js';
import type { ImportFile } from '../transfer/read/files.js';
import type { ImportOptions, TransferService } from '../transfer/service.js';
import type { Synchroniser, SyncTrial } from '../transfer/sync/synchroniser.js';
import { accessReport } from './access-report.js';
import { showExplanation, type Explanation } from './explanation.js';
import { showImpact, type Impact } from './impact.js';
import { fetchedCollection, listCollection } from './lists.js';
import { propose, type Proposal } from './proposal.js';
import { withDryRun, type DryRun } from './dry-run.js';
import { nameResource, type ResourceName } from './resource-names.js';

/** A change that is too wide to preview still has its report, and as its `impact` the refusal. */
type WithImpact<Outcome> = Outcome & { impact: Impact | GatehouseError };

export type ImportPreview = WithImpact<{ report: ImportReport }>;
export type SyncPreview = WithImpact<SyncTrial>;

export interface Shared {
  transfer: TransferService;
  sync: Synchroniser;
  /** Runs previews one at a time, since each holds a list of all users. */
  enqueue: <T>(preview: () => Promise<T>) => Promise<T>;
}

/** Answers why, who and what if for one request, with one reader's eyes. Each answer is of one moment. All but `explain` ignore the client's address. */
export class Reviewer {
  private previewChecks = 0;

  constructor(
    private readonly core: Core,
    private readonly reader: Reader,
    private readonly actor: Actor,
    private readonly shared: Shared,
  ) {}

  /** A user or resource that is missing or hidden gives UNKNOWN_USER or UNKNOWN_RESOURCE. */
  explain(user: Ref, resource: ResourceRef, from?: string | null): Explanation {
    const visible = new VisiblePolicy(this.core.policy.index, this.reader.viewer);
    const address = statedAddress(from);
    const finding = fromAddress(visible.index, this.find(visible, resource), address);
    const reasoning = explain(visible, findUser(visible, user), finding, this.core.clock());
    this.reader.budget.spend(1 + reasoning.factors.length);
    return showExplanation(visible, reasoning, address);
  }

  /** Whether access to a resource that the reader has read depends on the client's address. */
  async isConditional({ networks, applicationId }: { networks: readonly string[]; applicationId?: Id }) {
    if (networks.length > 0 || applicationId === undefined) return networks.length > 0;
    return Boolean((await this.reader.byId('application', applicationId))?.networks.length);
  }

  /** What an import warns of. As in `explain`, the URLs that the reader may not see count as absent. */
  async unprotectedMethods(ref: Ref): Promise<string[]> {
    const url = await this.reader.require('url', ref);
    const server = await this.reader.byId('webServer', url.webServerId);
    if (!server) throw new GatehouseError('NOT_AUTHORIZED', 'You may not see the web server of this URL');
    const visible = new VisiblePolicy(this.core.policy.index, this.reader.viewer);
    return methodsLeftOpen(visible.index, server, url, { only: (other) => visible.seesResource(other) });
  }

  /** By name. Empty for a resource that is missing or hidden. */
  whoCanAccess(resource: ResourceRef): Collection<User> {
    const list = () =>
      this.atOneMoment((visible, now) => inSlices(whoCanAccess(visible, this.find(visible, resource), now)));
    return fetchedCollection('name', list, (users) => this.fetchUsers(users), this.reader.budget);
  }

  whoCanAccessCsv(resource: ResourceRef): Promise<string> {
    return this.atOneMoment(async (visible, now) => {
      const finding = this.find(visible, resource);
      const users = await inSlices(whoCanAccess(visible, finding, now));
      this.reader.budget.spend(users.length);
      return accessReport(visible, users, [finding], now, (some) => this.fetchUsers(some));
    });
  }

  /** Applications, functions and URLs, in order of creation. */
  accessibleResources(user: Ref): Collection<ResourceEntry & { names: ResourceName }> {
    const list = () =>
      this.atOneMoment(async (visible, now) => {
        const resources = await inSlices(accessibleResources(visible, requireUser(visible, user), now));
        const ordered = await inSlices(sorted(resources, (a, b) => a.id - b.id));
        return inSlices(map(ordered, (resource) => ({ ...resource, names: nameResource(visible, resource) })));
      });
    return listCollection('id', list, this.reader.budget);
  }

  accessibleResourcesCsv(ref: Ref): Promise<string> {
    return this.atOneMoment(async (visible, now) => {
      const user = requireUser(visible, ref);
      const resources = await inSlices(accessibleResources(visible, user, now));
      this.reader.budget.spend(resources.length);
      const ordered = await inSlices(sorted(resources, (a, b) => compareResources(visible.index, a, b)));
      const findings = ordered.map((resource) => findingFor(resource));
      return accessReport(visible, [user], findings, now, (some) => this.fetchUsers(some));
    });
  }

  /** The applications of which the user is allowed anything: itself, a function or a URL that is not anonymous. */
  accessibleApplications(user: Ref): Collection<Application> {
    const list = () =>
      this.atOneMoment(async (visible, now) => {
        const resources = await inSlices(accessibleResources(visible, requireUser(visible, user), now));
        const granted = resources.filter((resource) => findingFor(resource).code === undefined);
        const ids = new Set(granted.map(({ applicationId }) => applicationId));
        const applications = [...ids].flatMap((id) => visible.index.application(id) ?? []);
        return inSlices(sorted<Application>(applications, compareNames));
      });
    return listCollection('name', list, this.reader.budget);
  }

  previewChange(proposal: Proposal): Promise<Impact> {
    const { viewer, budget } = this.reader;
    const { store, clock } = this.core;
    return this.shared.enqueue(() =>
      withDryRun(
        this.core,
        {
          open: (work) => store.snapshot(work),
          change: (queries) => propose({ queries, reader: new Reader(queries, viewer, budget) }, proposal, clock()),
        },
        (change, { definitionIds }) => this.impactOf(change, definitionIds),
      ),
    );
  }

  /** What importing the files would change, and its impact. For superusers. */
  async previewImport(files: readonly ImportFile[], options: ImportOptions = {}): Promise<ImportPreview> {
    refuseUnlessSuperuser(this.reader.viewer, 'preview an import');
    const { transfer } = this.shared;
    const contents = await transfer.read(files, options);
    return this.previewOnCopy(async (copy) => ({ report: await transfer.dryRunIn(copy, contents, options) }));
  }

  /** What synchronising the directory would change, and its impact. For superusers. */
  async previewSync(directory: string): Promise<SyncPreview> {
    refuseUnlessSuperuser(this.reader.viewer, 'preview a synchronisation');
    return this.previewOnCopy(await this.shared.sync.prepareTrial(directory));
  }

  private previewOnCopy<Outcome>(write: (copy: Transaction) => Promise<Outcome>): Promise<WithImpact<Outcome>> {
    const compare = async (change: PolicyChange, { outcome }: { outcome: Outcome }) => {
      try {
        return { ...outcome, impact: await this.impactOf(change) };
      } catch (error) {
        if (error instanceof GatehouseError && error.code === 'LIMIT_EXCEEDED') return { ...outcome, impact: error };
        throw error;
      }
    };
    const trial: DryRun<Transaction, { outcome: Outcome }> = {
      open: (work) => this.core.store.withDryRun(this.actor, work),
      change: async (tx) => ({ outcome: await write(tx), delta: await loadDelta(tx, tx.touched) }),
    };
    return this.shared.enqueue(() => withDryRun(this.core, trial, compare));
  }

  /** `definitionIds` are the properties that new rules ask about: such a rule would give away hidden values. */
  private async impactOf(change: PolicyChange, definitionIds: readonly Id[] = []): Promise<Impact> {
    const { viewer, budget } = this.reader;
    const visible = new VisiblePolicy(change.after, viewer);
    const difference = await inSlices(
      impactOf(change, {
        now: this.core.clock(),
        seesUser: (user) => visible.seesUser(user) && definitionIds.every((id) => visible.seesValues(user, id)),
        seesTarget: ({ after }) => viewer.superuser || (!!after.resource && visible.seesResource(after.resource)),
        spend: (checks) => this.spendChecks(checks),
      }),
    );
    return inSlices(showImpact(change, viewer, difference, budget));
  }

  private spendChecks(checks: number): void {
    const most = this.core.limits.previewChecks;
    if ((this.previewChecks += checks) <= most) return;
    const message = `The change is too wide to preview: it needs more than ${most} checks (limits.previewChecks)`;
    throw new GatehouseError('LIMIT_EXCEEDED', message);
  }

  private find(visible: VisiblePolicy, resource: ResourceRef): ResourceMatch {
    checkResource(resource, this.core.limits);
    return visible.find(resource);
  }

  private async atOneMoment<T>(work: (visible: VisiblePolicy, now: Instant) => Promise<T>): Promise<T> {
    const fork = this.core.policy.index.fork();
    try {
      return await work(new VisiblePolicy(fork, this.reader.viewer), this.core.clock());
    } finally {
      fork.release();
    }
  }

  private fetchUsers(users: readonly UserEntry[]): Promise<User[]> {
    return new Listing(this.core.store, 'user', this.reader.viewer).byIds(users.map(({ id }) => id));
  }
}

function findUser(visible: VisiblePolicy, { id, name }: Ref): UserEntry | undefined {
  if (name != null && id == null) return visible.user(visible.index.userByName(name));
  if (id == null || name != null) throw new GatehouseError('BAD_ARGS', 'Give either the id or the name of the user');
  const parsed = parsePublicId(id);
  return parsed?.kind === 'user' ? visible.user(visible.index.userById(parsed.id)) : undefined;
}

function requireUser(visible: VisiblePolicy, ref: Ref): UserEntry {
  const user = findUser(visible, ref);
  if (user) return user;
  throw new GatehouseError('OBJ_NOT_FOUND', `There is no user ${quote(ref.id ?? ref.name ?? '')}`);
}
