import { OPERATIONS } from './operations.js';
import { Pool, type PoolOptions } from './pool.js';
import type {
  AccessCheck,
  Authentication,
  Decision,
  Extras,
  Login,
  LoginDecision,
  NewTokenValues,
  Resource,
  ResourceStatus,
  SsoToken,
  Subject,
  TokenChanges,
  TotpEnrolment,
  UserProfile,
  UserProperty,
} from './types.js';

export interface ClientOptions extends PoolOptions {
  /** Adds the live nodes that the servers know of, and keeps that list current while calls are made. */
  discover?: boolean;
}

const DISCOVERY_MS = 30_000;

/** The Runtime API over a pool of servers. A call that gives no result throws a GatehouseClientError. */
export class GatehouseClient {
  private readonly pool: Pool;
  private nextDiscovery: number;

  constructor(options: ClientOptions) {
    this.pool = new Pool(options);
    this.nextDiscovery = options.discover ? 0 : Infinity;
  }

  /** The addresses in the pool: the configured ones, then the learned. */
  get servers(): string[] {
    return this.pool.addresses;
  }

  authorize(user: Subject, resource: Resource, options: Extras & { address?: string } = {}): Promise<Decision> {
    return this.call('authorize', { ...options, user, resource });
  }

  /** Answers in the order of the checks. */
  authorizeMany(checks: readonly AccessCheck[], extras: Extras = {}): Promise<Decision[]> {
    return this.call('authorizeMany', { ...extras, checks });
  }

  /** An anonymous URL that lists networks is protected unless `address` is in them. */
  checkResourceStatus(resource: Resource, { address }: { address?: string } = {}): Promise<ResourceStatus> {
    return this.call(address === undefined ? 'checkResourceStatus' : 'checkResourceStatusFrom', { resource, address });
  }

  /** The login has passed only if `returnCode` is VALID_USER. */
  authenticate(user: Subject, login: Login & Extras): Promise<Authentication> {
    return this.call('authenticate', { ...loginVariables(login), user });
  }

  authenticateAndAuthorize(user: Subject, resource: Resource, login: Login & Extras): Promise<LoginDecision> {
    return this.call('authenticateAndAuthorize', { ...loginVariables(login), user, resource });
  }

  /** A user's own change of password. It ends their sessions. */
  async resetPassword(name: string, oldPassword: string, newPassword: string): Promise<void> {
    await this.call('resetPassword', { name, oldPassword, newPassword });
  }

  beginTotpEnrolment(token: string): Promise<TotpEnrolment> {
    return this.call('beginTotpEnrolment', { token });
  }

  /** With VALID_USER, the answer's token has passed TOTP. */
  confirmTotpEnrolment(token: string, code: string): Promise<Authentication> {
    return this.call('confirmTotpEnrolment', { token, code, withToken: true });
  }

  /** The exportable ones. */
  userProperties(user: Subject): Promise<UserProperty[]> {
    return this.call('userProperties', { user });
  }

  userProperty(user: Subject, name: string): Promise<UserProperty | null> {
    return this.call('userProperty', { user, name });
  }

  /** The email address, the display name and the effective groups. */
  userProfile(user: Subject): Promise<UserProfile> {
    return this.call('userProfile', { user });
  }

  /** Needs the mint scope. */
  createToken(user: Subject, values: NewTokenValues = {}): Promise<SsoToken> {
    return this.call('createToken', { user, values });
  }

  /** Null if the token is invalid or expired. This does not count as a use. */
  tokenValues(token: string): Promise<SsoToken | null> {
    return this.call('tokenValues', { token });
  }

  /** Gives the token touched, or null if it is invalid or expired. */
  validateToken(token: string, address?: string): Promise<SsoToken | null> {
    return this.call('validateToken', { token, address });
  }

  /** All values but `customData` need the mint scope. */
  setTokenValues(token: string, values: TokenChanges): Promise<SsoToken | null> {
    return this.call('setTokenValues', { token, values });
  }

  /** The session has ended when this returns, whether this call ended it or it had ended before. */
  async revokeToken(token: string): Promise<void> {
    await this.call('revokeToken', { token });
  }

  /** False if `user` matches no user. */
  revokeUserTokens(user: Subject): Promise<boolean> {
    return this.call('revokeUserTokens', { user });
  }

  /** Whether the node that answers can decide. */
  testServer(): Promise<boolean> {
    return this.call('testServer');
  }

  version(): Promise<string> {
    return this.call('version');
  }

  /** Returns once the node that answers has seen every change. */
  async clearServerCaches(): Promise<void> {
    await this.call('clearServerCaches');
  }

  /** Learns the live nodes now, and gives `servers`. */
  async discover(): Promise<string[]> {
    const { result } = await this.pool.send<{ result: { url: string }[] }>(OPERATIONS.serverNodes);
    this.pool.learn(result.map(({ url }) => url));
    return this.servers;
  }

  /** Ends the connections, and the calls under way. */
  close(): void {
    this.pool.close();
  }

  private async call<T>(name: keyof typeof OPERATIONS, variables?: object): Promise<T> {
    if (performance.now() >= this.nextDiscovery) {
      this.nextDiscovery = performance.now() + DISCOVERY_MS;
      // No call waits for this, and if it fails the pool stays as it is.
      this.discover().catch(() => {});
    }
    return (await this.pool.send<{ result: T }>({ ...OPERATIONS[name], variables })).result;
  }
}

function loginVariables({ type = 'BASIC', credentials, withToken, withProperties, custom, ...rest }: Login & Extras) {
  const details = { ...rest, custom: custom && Object.entries(custom).map(([key, value]) => ({ key, value })) };
  return { type, credentials, withToken, withProperties, details };
}
