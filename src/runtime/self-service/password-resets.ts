import { randomInt } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '../../core.js';
import { accountProblem } from '../../model/access.js';
import { originOf, type RequestOrigin } from '../../model/caller.js';
import type { User } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { LineRate } from '../line-rate.js';
import { userNameForLogin } from '../login/by-email.js';
import { isMailAddress } from '../mail/address.js';
import type { Mail, Mailer } from '../mail/mailer.js';
import { LINK_TOKEN_PREFIX, type OneTimeLinks } from './one-time-links.js';

const MOST_PENDING = 1000;
/** The work begins after a random wait, so that the time of a next request does not tell whether there was any. */
const WAIT_MS = [50, 1000] as const;
const STOP_GRACE_MS = 2000;
const LINK_TOKEN = new RegExp(`${LINK_TOKEN_PREFIX}\\S*`, 'g');

/** "Forgot your password?": mails a one-time link, and tells whoever asks nothing about the account. */
export class PasswordResets {
  private readonly pending = new Set<Promise<void>>();
  private readonly stopping = new AbortController();
  private readonly overflowLines = new LineRate(1);

  constructor(
    private readonly core: Core,
    private readonly links: OneTimeLinks,
    private readonly mailer: Mailer,
    readonly lifetimeMinutes: number,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  /**
   * Resolves before the name is even looked up. Each request counts against the address as a failed login does.
   * `typed` is a user name or an email address, and `siteName` is for the mail's subject.
   */
  request(from: RequestOrigin, typed: string, siteName: string): Promise<void> {
    const begin = () => Promise.resolve(this.begin(from, typed, siteName));
    return this.core.loginLimiter.byNetwork(from, begin, () => true);
  }

  /** Resolves once every request so far has been dealt with. */
  async settled(): Promise<void> {
    await Promise.all(this.pending);
  }

  async stop(): Promise<void> {
    const reason = new Error('The server stopped before the mail server had taken the mail');
    const timer = setTimeout(() => this.stopping.abort(reason), STOP_GRACE_MS);
    await this.settled();
    clearTimeout(timer);
  }

  private begin(from: RequestOrigin, typed: string, siteName: string): void {
    const { log, clock } = this.core;
    if (this.pending.size >= MOST_PENDING) {
      if (this.overflowLines.admits(clock()))
        log.error('Password resets are dropped: too many wait for the mail server');
      return;
    }
    const work = sleep(randomInt(...WAIT_MS))
      .then(() => this.reset(from, typed, siteName))
      .catch((err: unknown) => log.error({ err, ...originOf(from) }, 'Password reset failed'))
      .finally(() => this.pending.delete(work));
    this.pending.add(work);
  }

  private async reset(from: RequestOrigin, typed: string, siteName: string): Promise<void> {
    const { store, log, clock, loginLimiter } = this.core;
    const name = await userNameForLogin(this.core, typed);
    const user = /\p{Cc}/u.test(name) ? undefined : await store.first('user', { nameKey: fold(name.toWellFormed()) });
    // A name that is no user's is left out, since people type passwords there.
    const line = { user: user?.name, ...originOf(from) };
    const refuse = (reason: string) => log.info({ ...line, reason }, 'Password reset not sent');
    if (!user) return refuse('No single user has that name or email address');
    const obstacle = obstacleTo(user, clock());
    if (obstacle !== undefined) return refuse(obstacle);

    // The window is a link's lifetime, so whoever is refused still has a link that works.
    const isAdmitted = await loginLimiter.byRecipient(user.id, this.lifetimeMinutes * 60_000, async () => {
      const url = await this.makeLink(from, user);
      if (url === undefined) {
        refuse('The account has just changed');
        return false;
      }
      try {
        await this.mailer.send(resetMail(user, url, siteName, this.lifetimeMinutes), this.stopping.signal);
      } catch (error) {
        // A server's refusal may quote the mail.
        const reason = (error as Error).message.replace(LINK_TOKEN, '…');
        log.error({ ...line, reason }, 'Password reset mail could not be sent');
        return false;
      }
      log.info(line, 'Password reset mail sent');
      return true;
    });
    if (!isAdmitted) refuse('The user has been sent several already');
  }

  /** Undefined if the address that was checked may no longer be the user's. */
  private makeLink({ door, address }: RequestOrigin, { id, version }: User): Promise<string | undefined> {
    return this.core.store.write({ name: 'anonymous', door, address }, async (tx) => {
      const user = await tx.first('user', { id, version });
      const options = { mailed: true, lifetimeMinutes: this.lifetimeMinutes };
      return user && (await this.links.issue(tx, user, 'PASSWORD', options)).url;
    });
  }
}

function obstacleTo(user: User, now: Instant): string | undefined {
  if (user.directory !== null) return 'A directory keeps the password';
  // A first password would open a way in that no administrator has given.
  if (user.passwordSetAt === null) return 'The user has no password';
  if (accountProblem(user, now)) return 'The account is locked, or outside its dates';
  return isMailAddress(user.email ?? '') ? undefined : 'The user has no valid email address';
}

function resetMail({ name, email }: User, url: string, siteName: string, minutes: number): Mail {
  const paragraphs = [
    `Somebody has asked to reset the password of the account "${name}". To choose a new password, open this link:`,
    url,
    `The link works once, and for ${minutes === 1 ? 'one minute' : `${minutes} minutes`}. Do not pass it on.`,
    'If you did not ask for this, you need do nothing. Your password stays as it is.',
  ];
  const subject = siteName ? `Reset your password for ${siteName}` : 'Reset your password';
  return { to: email ?? '', subject, text: `${paragraphs.join('\n\n')}\n` };
}
