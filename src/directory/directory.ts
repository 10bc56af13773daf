import { createSecureContext } from 'node:tls';
import { NotFilter, PresenceFilter } from 'ldapts';
import type { Logger } from 'pino';
import { normaliseDn } from '../model/dn.js';
import type { User } from '../model/entities.js';
import { GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import { chunks } from '../store/rows.js';
import { Failover, ServerFailure } from '../system/failover.js';
import { readAuthorities, readSecretFile } from '../system/setting-files.js';
import { accountStateOf, isShut } from './account-state.js';
import { attributeKey, valuesOf, type DirectoryEntry } from './attributes.js';
import { bindAsUser, type PasswordVerdict } from './bind.js';
import { LdapConnection, describeResult, SUCCESS, type Endpoint } from './connection.js';
import { memberUrlsOf } from './entries.js';
import type { EntryKind } from './entry-kinds.js';
import { parseSearchUrl } from './filters.js';
import { Layout } from './layout.js';
import { requestPasswordChange, type PasswordChange } from './password-change.js';
import { MissingBase, searchAll, type LdapSearch } from './search.js';
import type { DirectorySettings } from './settings.js';

export type DirectoryAccount = Pick<User, 'name' | 'dn' | 'directory' | 'externalId'>;

export type ByKind<T> = Record<EntryKind, T>;

export interface DirectoryContents extends ByKind<DirectoryEntry[]> {
  /** The DNs that each dynamic group's URL finds. One that cannot be searched is absent. */
  dynamicMembers: Map<string, string[]>;
}

const IDS_IN_A_SEARCH = 100;

/** One directory, on any of its servers. Each call makes a connection of its own, so none outlives a failure. */
export class Directory {
  readonly name: string;
  readonly layout: Layout;
  private readonly servers: Failover<Endpoint>;
  private readonly bindPassword: string;

  constructor(
    readonly settings: DirectorySettings,
    log?: Logger,
  ) {
    const { name, urls, startTls, caFile, bindPassword = '', bindPasswordFile, timeoutSeconds } = settings;
    this.name = name;
    this.layout = new Layout(settings);
    this.bindPassword = bindPasswordFile ? readSecretFile('bindPasswordFile', bindPasswordFile) : bindPassword;
    const secureContext = createSecureContext({
      ca: caFile === undefined ? undefined : readAuthorities('caFile', caFile),
    });
    const endpoints = urls.map((address) => ({ address, startTls, secureContext, timeoutMs: timeoutSeconds * 1000 }));
    this.servers = new Failover(`The directory ${quote(name)}`, endpoints, log);
  }

  /** All users and groups, from one server; or TRANSPORT_ERROR. `knownIds` are those that an earlier read gave. */
  read(knownIds: ByKind<readonly string[]>, signal?: AbortSignal): Promise<DirectoryContents> {
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const user = await this.readKind(connection, 'user', knownIds.user);
      const group = await this.readKind(connection, 'group', knownIds.group);
      return { user, group, dynamicMembers: await this.readDynamicMembers(connection, group) };
    }, signal);
  }

  /** Those of the users who surely lack an attribute. A server gives none of them where the reader may not search it. */
  usersWithout(attribute: string, ids: readonly string[], signal?: AbortSignal): Promise<Set<string>> {
    const lacking = new NotFilter({ filter: new PresenceFilter({ attribute }) });
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const found = new Set<string>();
      for (const some of chunks(ids, IDS_IN_A_SEARCH)) {
        const entries = await this.searchAtLength(connection, this.layout.withIds('user', some, lacking));
        for (const id of entries.flatMap((entry) => this.layout.idsOf(entry))) found.add(id);
      }
      return found;
    }, signal);
  }

  /** Checks a synchronised user's password. The stored DN will not do: it may have passed to somebody else since. */
  async checkById(id: string, password: string): Promise<PasswordVerdict> {
    const find = (connection: LdapConnection) => this.findUserById(connection, id);
    return (await this.checkFound(find, password)) ?? 'INVALID_PASSWORD';
  }

  /** Checks a local user's password, or gives undefined where this directory has no entry for the user. */
  async checkLocal(user: { name: string; dn: string | null }, password: string): Promise<PasswordVerdict | undefined> {
    const { loginAttribute } = this.settings;
    if (loginAttribute !== undefined) {
      return this.checkFound((connection) => this.findUserBy(connection, loginAttribute, user.name), password);
    }
    const { dn } = user;
    if (!this.holds(dn)) return undefined;
    return this.connected((connection) => bindAsUser(connection, dn, password));
  }

  /**
   * For a user whose old password has just been checked. False if it has changed since, and undefined where this
   * directory has no entry for a local user.
   */
  changePassword(user: DirectoryAccount, change: PasswordChange): Promise<boolean | undefined> {
    const { type, passwordChange } = this.settings;
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const dn = await this.dnOf(connection, user);
      if (dn === undefined) return undefined;
      if (!passwordChange) {
        throw new GatehouseError(
          'OPERATION_NOT_APPLICABLE',
          `The password is kept in the directory ${quote(this.name)}; change it there`,
        );
      }
      const verdict = await bindAsUser(connection, dn, change.old);
      if (verdict !== 'VALID_USER' && !verdict.startsWith('EXPIRED_PASSWORD')) return false;
      // An expired password makes no session, so the request goes over the reader's, with the old password as its proof.
      const isBound = verdict === 'VALID_USER' || (verdict === 'EXPIRED_PASSWORD_FORCED' && type !== 'activeDirectory');
      if (!isBound) await this.bindAsReader(connection);
      return requestPasswordChange(connection, type, dn, change);
    });
  }

  private async dnOf(
    connection: LdapConnection,
    { name, dn, directory, externalId }: DirectoryAccount,
  ): Promise<string | undefined> {
    const { loginAttribute } = this.settings;
    if (directory !== null && externalId !== null) return (await this.findUserById(connection, externalId))?.dn;
    if (loginAttribute !== undefined) return (await this.findUserBy(connection, loginAttribute, name))?.dn;
    return this.holds(dn) ? dn : undefined;
  }

  private holds(dn: string | null): dn is string {
    return dn !== null && normaliseDn(dn).endsWith(`,${normaliseDn(this.settings.baseDn)}`);
  }

  /** Binds as `DOMAIN\name`. */
  checkInDomain(name: string, password: string): Promise<PasswordVerdict> {
    return this.connected(async (connection) => {
      const verdict = await bindAsUser(connection, `${this.settings.ntDomain}\\${name}`, password);
      if (verdict !== 'VALID_USER') return verdict;
      // The bind alone does not show that the account is this one, or that baseDn and userFilter admit it.
      return (await this.findUserBy(connection, 'sAMAccountName', name)) ? verdict : 'INVALID_PASSWORD';
    });
  }

  /** A server need not enforce every mark that an entry bears, such as `shadowExpire`, so the entry is read as well. */
  private checkFound(
    find: (connection: LdapConnection) => Promise<DirectoryEntry | undefined>,
    password: string,
  ): Promise<PasswordVerdict | undefined> {
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const entry = await find(connection);
      if (!entry) return undefined;
      const [state, now] = [accountStateOf(entry), Date.now()];
      if (isShut(state, now)) return 'ADMIN_LOCKOUT';
      const verdict = await bindAsUser(connection, entry.dn, password);
      return verdict === 'VALID_USER' && now >= (state.endDate ?? Infinity) ? 'EXPIRED_ACCOUNT' : verdict;
    });
  }

  private findUserById(connection: LdapConnection, id: string) {
    return this.findUser(connection, this.layout.withIds('user', [id]), (entry) => this.layout.idsOf(entry), id);
  }

  private findUserBy(connection: LdapConnection, attribute: string, value: string) {
    const held = (entry: DirectoryEntry) => valuesOf(entry, attributeKey(attribute));
    return this.findUser(connection, this.layout.usersWith(attribute, value), held, value);
  }

  /** The only user with this value. Servers match more loosely than names are compared here, hence the second look. */
  private async findUser(
    connection: LdapConnection,
    search: LdapSearch,
    held: (entry: DirectoryEntry) => string[],
    value: string,
  ) {
    const [entry, another] = (await searchAll(connection, search)).filter(
      (candidate) =>
        this.layout.leftOutAs('user', candidate) === undefined &&
        held(candidate).some((each) => fold(each) === fold(value)),
    );
    return another ? undefined : entry;
  }

  private async readKind(connection: LdapConnection, kind: EntryKind, knownIds: readonly string[]) {
    const entries = await this.searchAtLength(connection, this.layout.all(kind));
    // Pages are no snapshot: an entry that moves during the read can be missed, so ask for the missing ones by id.
    const seen = new Set(entries.flatMap((entry) => this.layout.idsOf(entry)));
    for (const missing of chunks(
      knownIds.filter((id) => !seen.has(id)),
      IDS_IN_A_SEARCH,
    )) {
      entries.push(...(await this.searchAtLength(connection, this.layout.withIds(kind, missing))));
    }
    return entries;
  }

  private async readDynamicMembers(connection: LdapConnection, groups: readonly DirectoryEntry[]) {
    const members = new Map<string, string[]>();
    for (const url of new Set(groups.flatMap(memberUrlsOf))) {
      const search = parseSearchUrl(url);
      if (!search) continue;
      try {
        const found = await this.searchAtLength(connection, {
          ...search,
          attributes: ['1.1'],
          pageSize: this.settings.pageSize,
        });
        members.set(
          url,
          found.map(({ dn }) => dn),
        );
      } catch (error) {
        if (!(error instanceof MissingBase)) throw error;
      }
    }
    return members;
  }

  private searchAtLength(connection: LdapConnection, search: LdapSearch): Promise<DirectoryEntry[]> {
    return searchAll(connection, { ...search, timeoutMs: this.settings.pageTimeoutSeconds * 1000 });
  }

  private async bindAsReader(connection: LdapConnection): Promise<void> {
    const { bindDn } = this.settings;
    if (bindDn === undefined) return;
    const result = await connection.bind(bindDn, this.bindPassword);
    if (result.status !== SUCCESS) throw new ServerFailure(`bindDn was refused with ${describeResult(result)}`);
  }

  private connected<T>(work: (connection: LdapConnection) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.servers.run(async (endpoint) => {
      signal?.throwIfAborted();
      const connection = await LdapConnection.open(endpoint);
      const close = () => connection.close();
      signal?.addEventListener('abort', close);
      try {
        signal?.throwIfAborted();
        return await work(connection);
      } finally {
        signal?.removeEventListener('abort', close);
        close();
      }
    });
  }
}
