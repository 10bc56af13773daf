import { requireSuperuser } from '../../admin/guard.js';
import type { AdminContexts } from '../../admin/contexts.js';
import type { Core } from '../../core.js';
import { accountProblem } from '../../model/access.js';
import { checkAddress } from '../../model/addresses.js';
import { actorOf, type Caller } from '../../model/caller.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import type { UserEntry } from '../../policy/entries.js';
import type { Authenticators } from '../authenticators/registry.js';
import { requireMint, type Levels } from '../levels.js';
import { notFound, type Subject, type Subjects } from '../subjects.js';
import type { Session } from './session.js';
import type { OpenToken, Tokens } from './tokens.js';

/** What can be put in a token. What is left out stays. */
export interface TokenChanges {
  /** The one value that needs no mint scope. Null or empty removes it. */
  customData?: string | null;
  /** A user's name. */
  user?: string | null;
  address?: string | null;
  types?: readonly string[] | null;
  createdAt?: Instant | null;
  touchedAt?: Instant | null;
}

/** A live token and what it holds. */
export interface SsoToken {
  token: string;
  /** The user's present name. */
  user: string;
  sessionId: string;
  createdAt: Instant;
  touchedAt: Instant;
  expiresAt: Instant;
  address: string | null;
  types: readonly string[];
  customData: string | null;
}

interface Parts {
  levels: Levels;
  tokens: Tokens;
  subjects: Subjects;
  authenticators: Authenticators;
  adminContexts: AdminContexts;
}

/** What callers do with tokens. Where a token is invalid or expired, the answer is null. */
export class TokenOperations {
  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {}

  async create(caller: Caller, subject: Subject, values: Omit<TokenChanges, 'user'> = {}): Promise<SsoToken> {
    this.parts.levels.require(caller, 'security');
    requireMint(caller, "make a token without the user's credentials");
    const user = this.activeUser(subject);
    const session = this.parts.tokens.begin(user, ['USER_CHECK'], caller.address);
    return this.mint(caller, { user, session: this.changed(session, values) });
  }

  /** Reading a token is no use of its session. */
  read(caller: Caller, token: string): SsoToken | null {
    const open = this.open(caller, token);
    return open ? this.describe(open, token) : null;
  }

  /** Gives the token touched. `address` is the user's own. */
  validate(caller: Caller, token: string, address?: string | null): SsoToken | null {
    const open = this.open(caller, token, address);
    return open ? this.describe({ ...open, session: this.parts.tokens.touch(open.session) }) : null;
  }

  /** Gives a new token of the same session. The old one keeps its values. */
  async set(caller: Caller, token: string, changes: TokenChanges): Promise<SsoToken | null> {
    const open = this.open(caller, token);
    const { customData, ...others } = changes;
    const mints = Object.values(others).some((value) => value !== undefined);
    if (mints) requireMint(caller, 'set a value other than the custom data');
    if (!open) return null;

    const user = changes.user == null ? open.user : this.activeUser({ name: changes.user });
    const session = { ...this.changed(open.session, changes), userId: user.id, epoch: user.sessionEpoch };
    return mints ? this.mint(caller, { user, session: { ...session, origin: {} } }) : this.describe({ user, session });
  }

  async revoke(caller: Caller, token: string): Promise<boolean> {
    this.parts.levels.require(caller, 'security');
    return this.parts.tokens.revoke(caller, token);
  }

  /** False if the subject matches no user. */
  async revokeAllOf(caller: Caller, subject: Subject): Promise<boolean> {
    this.parts.levels.require(caller, 'security');
    // However open the settings are, an unauthenticated caller logs out only a user whose token they hold.
    if (subject.token == null && !caller.client) requireSuperuser(caller, "end a user's sessions by name");
    const found = this.parts.subjects.find(subject);
    if (found) await this.parts.tokens.revokeAllOf(actorOf(caller, found.user.name), found.user.id);
    return found !== undefined;
  }

  /** Retiring the old keys ends every user's session. */
  async rotateKey(caller: Caller, retireOldKeys: boolean): Promise<void> {
    await this.parts.adminContexts.write(caller, async ({ guard, tx, admin }) => {
      guard.superuser('rotate the key of tokens');
      await this.parts.tokens.keyring.rotate(tx, retireOldKeys);
      await tx.audit([{ action: 'ROTATE_TOKEN_KEY', kind: 'adminUser', object: admin.user, after: { retireOldKeys } }]);
    });
  }

  /** No decision follows these calls, so the account's dates are checked here. */
  private open(caller: Caller, token: string, address?: string | null): OpenToken | undefined {
    this.parts.levels.require(caller, 'security');
    const open = this.parts.tokens.open(token, address == null ? null : checkAddress(address));
    return open && !accountProblem(open.user, this.core.clock()) ? open : undefined;
  }

  private activeUser(subject: Subject): UserEntry {
    const user = this.parts.subjects.find(subject)?.user;
    if (!user) throw new GatehouseError('OBJ_NOT_FOUND', `There is no such user (${notFound(subject)})`);
    const problem = accountProblem(user, this.core.clock());
    if (!problem) return user;
    throw new GatehouseError('OPERATION_NOT_APPLICABLE', `The user ${quote(user.name)} cannot log in (${problem})`);
  }

  private changed(session: Session, { customData, address, types, createdAt, touchedAt }: TokenChanges): Session {
    if (Math.max(createdAt ?? 0, touchedAt ?? 0) > this.core.clock()) {
      throw new GatehouseError('BAD_ARGS', "A token's times cannot lie in the future");
    }
    // An extension of the web agent may have passed a type of its own.
    const known = (type: string) => (session.types.includes(type) ? type : this.parts.authenticators.checkName(type));
    return {
      ...session,
      ...(customData !== undefined && { customData: customData ?? '' }),
      ...(address !== undefined && { address: address ? checkAddress(address) : null }),
      ...(types && { types: [...new Set(types)].map(known) }),
      createdAt: createdAt ?? session.createdAt,
      touchedAt: touchedAt ?? session.touchedAt,
    };
  }

  private describe({ user, session }: OpenToken, token = this.parts.tokens.seal(session)): SsoToken {
    const { id: sessionId, createdAt, touchedAt, address, types, customData } = session;
    const times = { createdAt, touchedAt, expiresAt: this.parts.tokens.endOf(session) };
    return { token, user: user.name, sessionId, ...times, address, types, customData: customData || null };
  }

  private async mint(caller: Caller, open: OpenToken): Promise<SsoToken> {
    await this.parts.tokens.keyring.ready();
    const made = this.describe(open);
    await this.parts.tokens.auditMinting(caller, open.user, open.session);
    return made;
  }
}
