import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Logger } from 'pino';
import { networkOf } from '../model/addresses.js';
import { originOf, type RequestOrigin } from '../model/caller.js';
import type { Id } from '../model/entities.js';
import { GatehouseError } from '../model/errors.js';
import type { Clock, Instant } from '../model/instants.js';
import type { Limits } from '../model/limits.js';
import { enqueue } from './queue.js';

const WINDOW_MS = 60_000;
/** By size, since `max` would allocate all of it at the start. */
const MOST_REMEMBERED = { maxSize: 50_000, sizeCalculation: () => 1 };
const MOST_WAITING_IN_A_NETWORK = 1000;
const USER_ATTEMPTS_AT_ONCE = 4;
/** So that a user's login waits for no more than this many hashes of guesses at administrators. */
const ADMINISTRATOR_ATTEMPTS_AT_ONCE = 2;
const MAILS_TO_A_USER = 3;

/** In IPv6, one site commonly has a /48. */
const SITE_PREFIX = 48;
const FREE_TRIES_OF_A_SITE = 3;

const FIRST_DELAY_MS = 250;
const MOST_DELAYED = 50;
const DELAY_MEMORY_MS = 15 * 60_000;

/** Delays alone would let whoever has the password try a tenth of all codes in a day. */
const MOST_WRONG_CODES = 10;
const WRONG_CODE_MINUTES = 15;

interface Backoff {
  freeFailures: number;
  longestDelayMs: number;
}

const FROM_ONE_NETWORK: Backoff = { freeFailures: 3, longestDelayMs: 8000 };
const FROM_ALL_NETWORKS: Backoff = { freeFailures: 10, longestDelayMs: 2000 };

interface NetworkAttempts {
  failures: Instant[];
  running: number;
  waiting: (() => void)[];
  loggedAt: Instant;
}

interface AccountAttempts {
  failures: number;
  queue: LimitFunction;
}

/** Limits the rate of guesses at users and administrators, by network and by account. Each node counts for itself. */
export class LoginLimiter {
  private readonly networks = new LRUCache<string, NetworkAttempts>(MOST_REMEMBERED);
  private readonly users = new Map<Id, { attempts: number; queue: LimitFunction }>();
  private readonly administrators = new LRUCache<string, AccountAttempts>({
    ...MOST_REMEMBERED,
    ttl: DELAY_MEMORY_MS,
    updateAgeOnGet: true,
  });
  private readonly triesBySite = new LRUCache<string, number>({ ...MOST_REMEMBERED, ttl: DELAY_MEMORY_MS });
  private readonly wrongCodes = new LRUCache<string, Instant[]>(MOST_REMEMBERED);
  private readonly loggedInFrom = new LRUCache<string, true>(MOST_REMEMBERED);
  private readonly mailsByUser = new LRUCache<Id, { at: Instant }[]>(MOST_REMEMBERED);
  private readonly administratorChecks = pLimit(ADMINISTRATOR_ATTEMPTS_AT_ONCE);

  constructor(
    private readonly limits: Pick<Limits, 'failedLoginsPerMinute' | 'queuedPasswordHashes'>,
    private readonly clock: Clock,
    private readonly log: Logger,
    // Guesses that still wait must not keep a stopped server's process alive.
    private readonly wait: (ms: number) => Promise<unknown> = (ms) => sleep(ms, undefined, { ref: false }),
  ) {}

  /**
   * Counts a failure against the caller's network, and throws LIMIT_EXCEEDED once that has had its share. Only as many
   * attempts run side by side as may still fail; the rest wait.
   */
  async byNetwork<T>(from: RequestOrigin, attempt: () => Promise<T>, failed: (result?: T) => boolean): Promise<T> {
    const network = this.networkAttempts(from);
    while (network.running >= this.failuresLeft(from, network)) {
      if (network.waiting.length >= MOST_WAITING_IN_A_NETWORK) throw this.refusal(from, network);
      await new Promise<void>((wake) => network.waiting.push(wake));
    }
    network.running++;
    let result: T | undefined;
    try {
      return (result = await attempt());
    } finally {
      network.running--;
      if (failed(result)) network.failures.push(this.clock());
      for (const wake of network.waiting.splice(0)) wake();
    }
  }

  /**
   * Lets only a few attempts on one user run side by side. Servers often delay a refusal, so among a thousand guesses
   * at once the right one would be answered before the lockout had counted any failure.
   */
  async byUser<T>(userId: Id, attempt: () => Promise<T>): Promise<T> {
    const user = this.users.get(userId) ?? { attempts: 0, queue: pLimit(USER_ATTEMPTS_AT_ONCE) };
    this.users.set(userId, user);
    user.attempts++;
    try {
      return await enqueue(user.queue, this.limits.queuedPasswordHashes, attempt);
    } finally {
      if (--user.attempts === 0) this.users.delete(userId);
    }
  }

  /**
   * Keeps anyone from flooding a user's mailbox. False, with nothing done, once the user has had their share of mails
   * within the window. An attempt for which `send` gives false does not count.
   */
  async byRecipient(userId: Id, windowMs: number, send: () => Promise<boolean>): Promise<boolean> {
    const mail = { at: this.clock() };
    const recent = (this.mailsByUser.get(userId) ?? []).filter(({ at }) => Math.abs(mail.at - at) < windowMs);
    if (recent.length >= MAILS_TO_A_USER) return false;
    this.mailsByUser.set(userId, [...recent, mail]);
    let isSent = false;
    try {
      isSent = await send();
    } finally {
      if (!isSent) mail.at = -Infinity;
    }
    return true;
  }

  /**
   * Delays guesses at an administrator and never locks the account, which anyone could then do to the superuser. An
   * attempt that gives false has failed, and counts against its network too. `usualAddresses` are those that the
   * administrator works from: failures of others hold up no login from there.
   */
  async byAdministrator<T>(
    from: RequestOrigin,
    nameKey: string,
    attempt: () => Promise<T | false>,
    usualAddresses: () => Promise<string[]>,
  ): Promise<T | false> {
    const network = networkOf(from.address ?? '');
    const [key, siteKey] = [`${network} ${nameKey}`, `${networkOf(from.address ?? '', SITE_PREFIX)} ${nameKey}`];
    const check = () => enqueue(this.administratorChecks, this.limits.queuedPasswordHashes, attempt);
    const counted = () => this.byNetwork(from, check, (result) => result === false);
    const isUsual = async () =>
      this.loggedInFrom.has(key) || (await usualAddresses()).some((address) => networkOf(address) === network);

    return this.withBackoff(key, FROM_ONE_NETWORK, async () => {
      const tries = this.triesBySite.get(siteKey) ?? 0;
      const isLimited = this.countFailures(this.networkAttempts(from)) >= this.limits.failedLoginsPerMinute;
      let result: T | false;
      if ((isLimited || tries >= FREE_TRIES_OF_A_SITE) && (await isUsual())) result = await check();
      else {
        this.failuresLeft(from, this.networkAttempts(from));
        this.triesBySite.set(siteKey, (this.triesBySite.get(siteKey) ?? 0) + 1);
        // Others can fill the account's queue, so a site's first tries do not wait in it.
        result = await (tries < FREE_TRIES_OF_A_SITE
          ? counted()
          : this.withBackoff(`* ${nameKey}`, FROM_ALL_NETWORKS, counted));
      }
      if (result !== false) {
        this.triesBySite.delete(siteKey);
        this.loggedInFrom.set(key, true);
      }
      return result;
    });
  }

  /**
   * For the code of an attempt whose password was right, from whichever network. A new password starts the count
   * afresh, so whoever stole the old one cannot keep the administrator out.
   */
  byAdministratorCode<T>(admin: { id: Id; sessionEpoch: number }, check: () => T | false): T | false {
    const [key, now] = [`${admin.id} ${admin.sessionEpoch}`, this.clock()];
    const failures = (this.wrongCodes.get(key) ?? []).filter((at) => Math.abs(now - at) < WRONG_CODE_MINUTES * 60_000);
    if (failures.length >= MOST_WRONG_CODES) {
      const message = `At most ${MOST_WRONG_CODES} codes may be wrong in ${WRONG_CODE_MINUTES} minutes; try again later`;
      throw new GatehouseError('LIMIT_EXCEEDED', message);
    }
    const result = check();
    if (result === false) this.wrongCodes.set(key, [...failures, now]);
    return result;
  }

  /** Attempts under one key are queued, so sending them side by side gains nothing. */
  private async withBackoff<T>(key: string, backoff: Backoff, attempt: () => Promise<T | false>): Promise<T | false> {
    const account = this.administrators.get(key) ?? { failures: 0, queue: pLimit(1) };
    this.administrators.set(key, account);
    if (account.queue.pendingCount >= MOST_DELAYED) {
      throw new GatehouseError('LIMIT_EXCEEDED', 'Too many logins to this account are waiting; try again shortly');
    }
    return account.queue(async () => {
      const excess = account.failures - backoff.freeFailures;
      if (excess >= 0) await this.wait(Math.min(FIRST_DELAY_MS * 2 ** excess, backoff.longestDelayMs));
      const result = await attempt();
      account.failures = result === false ? account.failures + 1 : 0;
      return result;
    });
  }

  private networkAttempts({ address }: RequestOrigin): NetworkAttempts {
    const key = networkOf(address ?? '');
    const network = this.networks.get(key) ?? { failures: [], running: 0, waiting: [], loggedAt: -Infinity };
    this.networks.set(key, network);
    return network;
  }

  private countFailures(network: NetworkAttempts): number {
    const now = this.clock();
    // After the clock is set back, a failure still counts for a minute and no longer.
    network.failures = network.failures.map((at) => Math.min(at, now)).filter((at) => at > now - WINDOW_MS);
    return network.failures.length;
  }

  /** Throws if there are none. */
  private failuresLeft(from: RequestOrigin, network: NetworkAttempts): number {
    const left = this.limits.failedLoginsPerMinute - this.countFailures(network);
    if (left <= 0) throw this.refusal(from, network);
    return left;
  }

  private refusal(from: RequestOrigin, network: NetworkAttempts): GatehouseError {
    const now = this.clock();
    if (Math.abs(now - network.loggedAt) >= WINDOW_MS) {
      network.loggedAt = now;
      this.log.warn({ network: networkOf(from.address ?? ''), ...originOf(from) }, 'Login rate limit reached');
    }
    return new GatehouseError(
      'LIMIT_EXCEEDED',
      `At most ${this.limits.failedLoginsPerMinute} logins a minute may fail from one address (limits.failedLoginsPerMinute)`,
    );
  }
}
