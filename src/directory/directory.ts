import { createSecureContext } from 'node:tls';
import type { Logger } from 'pino';
import { normaliseDn } from '../model/dn.js';
import { GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import { Failover, ServerFailure } from '../system/failover.js';
import { readSettingFile } from '../system/setting-files.js';
import { bindAsUser, type PasswordVerdict } from './bind.js';
import { Connection, describeResult, SUCCESS, type Endpoint } from './connection.js';
import { isDisabled, valuesOf, type DirectoryEntry } from './entries.js';
import { Layout, type EntryKind } from './layout.js';
import { searchAll } from './search.js';
import type { DirectorySettings } from './settings.js';

export type ByKind<T> = Record<EntryKind, T>;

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
    this.bindPassword = bindPasswordFile ? readSettingFile('bindPasswordFile', bindPasswordFile) : bindPassword;
    const secureContext = createSecureContext({ ca: caFile === undefined ? undefined : readAuthorities(caFile) });
    const endpoints = urls.map((address) => ({ address, startTls, secureContext, timeoutMs: timeoutSeconds * 1000 }));
    this.servers = new Failover(`The directory ${quote(name)}`, endpoints, log);
  }

  /** All users and groups, from one server; or TRANSPORT_ERROR. `knownIds` are those that an earlier read gave. */
  read(knownIds: ByKind<readonly string[]>, signal?: AbortSignal): Promise<ByKind<DirectoryEntry[]>> {
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const user = await this.readKind(connection, 'user', knownIds.user);
      return { user, group: await this.readKind(connection, 'group', knownIds.group) };
    }, signal);
  }

  /** Checks a synchronised user's password. The stored DN will not do: it may have passed to somebody else since. */
  async checkById(id: string, password: string): Promise<PasswordVerdict> {
    return (await this.checkFound(this.layout.idAttribute, id, password)) ?? 'INVALID_PASSWORD';
  }

  /** Checks a local user's password, or gives undefined where this directory has no entry for the user. */
  async checkLocal(user: { name: string; dn: string | null }, password: string): Promise<PasswordVerdict | undefined> {
    const { loginAttribute, baseDn } = this.settings;
    if (loginAttribute !== undefined) return this.checkFound(loginAttribute, user.name, password);
    const { dn } = user;
    if (dn === null || !normaliseDn(dn).endsWith(`,${normaliseDn(baseDn)}`)) return undefined;
    return this.connected((connection) => bindAsUser(connection, dn, password));
  }

  /** Binds as `DOMAIN\name`. */
  checkInDomain(name: string, password: string): Promise<PasswordVerdict> {
    return this.connected(async (connection) => {
      const verdict = await bindAsUser(connection, `${this.settings.ntDomain}\\${name}`, password);
      if (verdict !== 'VALID_USER') return verdict;
      // The bind alone does not show that the account is this one, or that baseDn and userFilter admit it.
      return (await this.findUser(connection, 'sAMAccountName', name)) ? verdict : 'INVALID_PASSWORD';
    });
  }

  private checkFound(attribute: string, value: string, password: string): Promise<PasswordVerdict | undefined> {
    return this.connected(async (connection) => {
      await this.bindAsReader(connection);
      const entry = await this.findUser(connection, attribute, value);
      if (!entry) return undefined;
      const verdict = await bindAsUser(connection, entry.dn, password);
      return verdict === 'VALID_USER' && isDisabled(entry) ? 'ADMIN_LOCKOUT' : verdict;
    });
  }

  /** The only user with this value. Servers match more loosely than names are compared here, hence the second look. */
  private async findUser(connection: Connection, attribute: string, value: string) {
    const found = await searchAll(connection, this.layout.having('user', attribute, [value]));
    const [entry, another] = found.filter((candidate) =>
      valuesOf(candidate, attribute.toLowerCase()).some((held) => fold(held) === fold(value)),
    );
    return another ? undefined : entry;
  }

  private async readKind(connection: Connection, kind: EntryKind, knownIds: readonly string[]) {
    const timeoutMs = this.settings.pageTimeoutSeconds * 1000;
    const entries = await searchAll(connection, { ...this.layout.all(kind), timeoutMs });
    // Pages are no snapshot: an entry that moves during the read can be missed, so ask for the missing ones by id.
    const seen = new Set(entries.map((entry) => this.layout.idOf(entry)));
    const missing = knownIds.filter((id) => !seen.has(id));
    while (missing.length > 0) {
      const search = this.layout.having(kind, this.layout.idAttribute, missing.splice(-IDS_IN_A_SEARCH));
      entries.push(...(await searchAll(connection, { ...search, timeoutMs })));
    }
    return entries;
  }

  private async bindAsReader(connection: Connection): Promise<void> {
    const { bindDn } = this.settings;
    if (bindDn === undefined) return;
    const result = await connection.bind(bindDn, this.bindPassword);
    if (result.status !== SUCCESS) throw new ServerFailure(`bindDn was refused with ${describeResult(result)}`);
  }

  private connected<T>(work: (connection: Connection) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.servers.run(async (endpoint) => {
      signal?.throwIfAborted();
      const connection = await Connection.open(endpoint);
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

function readAuthorities(path: string): string {
  const pem = readSettingFile('caFile', path);
  if (pem.includes('-----BEGIN CERTIFICATE-----')) return pem;
  throw new GatehouseError('BAD_ARGS', `The file ${quote(path)} (caFile) holds no certificate in PEM form`);
}
