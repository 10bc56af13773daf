import { refuseIfSynchronised } from '../../admin/directory-owned.js';
import type { AdminContexts } from '../../admin/contexts.js';
import type { Core } from '../../core.js';
import { accountProblem } from '../../model/access.js';
import type { Caller, RequestOrigin } from '../../model/caller.js';
import { mention } from '../../model/describe.js';
import type { Id, User } from '../../model/entities.js';
import { GatehouseError } from '../../model/errors.js';
import type { Ref } from '../../model/ids.js';
import { formatInstant, type Instant } from '../../model/instants.js';
import { vetPassword } from '../../passwords/policy.js';
import { newSecret, secretHash } from '../../passwords/secrets.js';
import type { TotpEnrolment } from '../../passwords/totp.js';
import type { Queries } from '../../store/queries.js';
import { deleteLoginRecord } from '../../store/runtime/login-records.js';
import {
  deleteLinksOf,
  loadLink,
  loadLinksOf,
  saveLink,
  type LinkPurpose,
  type StoredLink,
} from '../../store/runtime/one-time-links.js';
import type { Transaction } from '../../store/transaction.js';
import { CLOCK_SKEW_MS } from '../../system/node-clock.js';
import type { Totp } from '../authenticators/totp.js';
import { endLockoutByRecovery } from '../login/lockout.js';
import { baseUrlOf, LONGEST_LINK_MINUTES, type LinkSettings } from './settings.js';

export const LINK_TOKEN_PREFIX = 'ghl_';
/** Under a path that every proxy configuration routes, the oldest too. */
const LINK_PATH = '/agent/password?page=link&token=';

export interface OneTimeLink {
  /** A path alone while the settings name no address for the agent's pages. */
  url: string;
  purpose: LinkPurpose;
  expiresAt: Instant;
}

export interface LinkOptions {
  lifetimeMinutes?: number | null;
  adminUserId?: Id;
  mailed?: boolean;
}

export interface OpenLink {
  link: StoredLink;
  user: User;
}

/** Links with which a user chooses a password or enrols a second factor. For a dead link, the answer is undefined. */
export class OneTimeLinks {
  constructor(
    private readonly core: Core,
    private readonly parts: { adminContexts: AdminContexts; totp: Totp },
    private readonly settings: LinkSettings,
  ) {}

  /** For whoever may set the user's password. */
  create(caller: Caller, ref: Ref, purpose: LinkPurpose, lifetimeMinutes?: number | null): Promise<OneTimeLink> {
    return this.parts.adminContexts.write(caller, async ({ reader, guard, tx, admin }) => {
      const user = await reader.require('user', ref);
      await guard.setPassword('user', user);
      return this.issue(tx, user, purpose, { lifetimeMinutes, adminUserId: admin.user.id });
    });
  }

  /** With no check of who asks. */
  async issue(tx: Transaction, user: User, purpose: LinkPurpose, options: LinkOptions = {}): Promise<OneTimeLink> {
    const { adminUserId = null, mailed = false } = options;
    const minutes = options.lifetimeMinutes ?? this.settings.selfService.linkMinutes;
    if (!Number.isInteger(minutes) || minutes < 1 || minutes > LONGEST_LINK_MINUTES) {
      throw new GatehouseError('BAD_ARGS', `A link lasts from 1 to ${LONGEST_LINK_MINUTES} minutes, not ${minutes}`);
    }
    if (purpose === 'PASSWORD') refuseIfSynchronised('user', user, 'the password');
    if (isShutOut(user, tx.now)) {
      const reason = user.locked ? 'is locked' : 'is past its end date';
      throw new GatehouseError(
        'OPERATION_NOT_APPLICABLE',
        `The ${mention('user', user)} ${reason}, so it gets no link`,
      );
    }
    const token = newSecret(LINK_TOKEN_PREFIX);
    const times = { createdAt: tx.now, expiresAt: tx.now + minutes * 60_000 };
    await saveLink(tx, { tokenHash: secretHash(token), userId: user.id, purpose, mailed, adminUserId, ...times });
    const after = { purpose, until: formatInstant(times.expiresAt), ...(mailed && { mailedTo: user.email }) };
    await tx.audit([{ action: 'CREATE_LINK', kind: 'user', object: user, after }]);
    return { url: `${baseUrlOf(this.settings) ?? ''}${LINK_PATH}${token}`, purpose, expiresAt: times.expiresAt };
  }

  /** Changes nothing, since mail scanners open links too. */
  open(token: string): Promise<OpenLink | undefined> {
    return openLink(this.core.store, token, this.core.clock());
  }

  /** Ends the user's sessions and lockout too. ILLEGAL_PASSWORD leaves the link as it was. */
  async setPassword(from: RequestOrigin, token: string, password: string): Promise<User | undefined> {
    const open = await this.open(token);
    if (open?.link.purpose !== 'PASSWORD') return undefined;
    const { hash, keptHashes } = await vetPassword(this.core, 'user', open.user, password);
    return this.write(from, token, 'PASSWORD', (tx, current) =>
      useUp(tx, current, async () => {
        await endLockoutByRecovery(tx, current.user.id);
        return tx.changePassword('user', current.user, hash, { keptHashes });
      }),
    );
  }

  /** `attemptId` tells one holder of the link from another, so that nobody else has seen the secret that is confirmed. */
  beginEnrolment(from: RequestOrigin, token: string, attemptId: string): Promise<TotpEnrolment | undefined> {
    return this.write(from, token, 'SECOND_FACTOR', (tx, { user }) =>
      this.parts.totp.pendingEnrolment(tx, user, secretHash(token + attemptId)),
    );
  }

  /** False for a wrong code, which leaves the link as it was. */
  confirmEnrolment(from: RequestOrigin, token: string, attemptId: string, code: string): Promise<boolean | undefined> {
    const { totp } = this.parts;
    return this.write(from, token, 'SECOND_FACTOR', async (tx, open) => {
      const confirmed = await totp.checkPending(tx, open.user, secretHash(token + attemptId), code);
      if (!confirmed) return false;
      await useUp(tx, open, async () => {
        await deleteLoginRecord(tx, open.user.id);
        return totp.enrol(tx, open.user, confirmed, { endsSessions: true });
      });
      return true;
    });
  }

  /** The link is opened again under the write lock, so that it works once on whichever nodes it arrives. */
  private async write<T>(
    { door, address }: RequestOrigin,
    token: string,
    purpose: LinkPurpose,
    work: (tx: Transaction, open: OpenLink) => Promise<T>,
  ): Promise<T | undefined> {
    const found = await this.open(token);
    if (found?.link.purpose !== purpose) return undefined;
    return this.core.store.write({ name: found.user.name, door, address }, async (tx) => {
      const open = await openLink(tx, token, tx.now);
      return open && work(tx, open);
    });
  }
}

/** A user who has yet to start may prepare: the start date still holds at the login. */
function isShutOut(user: User, now: Instant): boolean {
  return accountProblem({ ...user, startDate: null }, now) !== undefined;
}

async function openLink(queries: Queries, token: string, now: Instant): Promise<OpenLink | undefined> {
  const link = await loadLink(queries, secretHash(token));
  if (!link || now >= link.expiresAt || link.createdAt > now + CLOCK_SKEW_MS) return undefined;
  const user = await queries.first('user', { id: link.userId });
  if (!user || isShutOut(user, now)) return undefined;
  if (link.adminUserId !== null) {
    // An administrator who has left must keep no way into the accounts that they looked after.
    const maker = await queries.first('adminUser', { id: link.adminUserId });
    if (!maker || accountProblem(maker, now)) return undefined;
  }
  return { link, user };
}

/** The change ends all the user's links. An administrator who gave both sorts meant both to work, in either order. */
async function useUp(tx: Transaction, { link, user }: OpenLink, change: () => Promise<User>): Promise<User> {
  const { purpose, mailed } = link;
  const kept = (await loadLinksOf(tx, user.id)).filter((each) => !mailed && !each.mailed && each.purpose !== purpose);
  await tx.audit([{ action: 'USE_LINK', kind: 'user', object: user, after: { purpose, mailed } }]);
  await deleteLinksOf(tx, user.id);
  const changed = await change();
  for (const other of kept) await saveLink(tx, other);
  return changed;
}
