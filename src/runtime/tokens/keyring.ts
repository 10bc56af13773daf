import { createSecretKey, randomBytes } from 'node:crypto';
import type { Core } from '../../core.js';
import { SYSTEM } from '../../model/caller.js';
import { GatehouseError } from '../../model/errors.js';
import { HOUR_MS, type Instant } from '../../model/instants.js';
import type { Follower } from '../../store/feed.js';
import type { Journal, Touched } from '../../store/journal.js';
import type { Queries } from '../../store/queries.js';
import { addTokenKey, deleteTokenKeys, loadTokenKeys, TOKEN_KEYS } from '../../store/runtime/token-keys.js';
import type { TokenSettings } from '../settings.js';
import { seal, unseal, type Key, type Purpose } from './cipher.js';

interface Dated {
  id: number;
  sealsFrom: Instant;
}

/** The keys that seal tokens. They are in the store, so a token from one node opens on every other. */
export class Keyring implements Follower {
  /** Oldest first. */
  private keys: (Key & Dated)[] = [];

  constructor(
    private readonly core: Core,
    private readonly settings: TokenSettings,
    private readonly onRetirement: () => void,
  ) {
    core.store.feed.follow(this);
  }

  seal(purpose: Purpose, text: string): string {
    const now = this.core.clock();
    const key = this.keys.findLast(({ sealsFrom }) => sealsFrom <= now) ?? this.keys[0];
    if (!key) throw new GatehouseError('TRANSPORT_ERROR', 'This node has no key for tokens yet; try again shortly');
    return seal(key, purpose, text);
  }

  unseal(purpose: Purpose, sealed: string): string | undefined {
    return unseal(this.keys, purpose, sealed);
  }

  /** Resolves once a token that is sealed now will open, which after a restore or a reset needs a new key. */
  async ready(): Promise<void> {
    await this.core.sessionReset.settle();
    if (this.keys.length > 0) return;
    await this.maintain();
    await this.core.store.feed.catchUp();
  }

  /** Makes the first key, or the next when it is due, and retires those whose tokens have all ended. */
  async maintain(): Promise<void> {
    const now = this.core.clock();
    if (!this.needsNext(this.keys, now) && this.spent(this.keys, now).length === 0) return;
    await this.core.store.write(SYSTEM, async (tx) => {
      // Another node may have been quicker.
      const keys = await loadTokenKeys(tx);
      await deleteTokenKeys(tx, this.spent(keys, tx.now));
      if (this.needsNext(keys, tx.now)) await this.rotate(tx, false);
    });
  }

  /** Retiring the old keys ends every session. */
  async rotate(tx: Journal, retireOldKeys: boolean): Promise<void> {
    const old = await loadTokenKeys(tx);
    if (retireOldKeys) await deleteTokenKeys(tx, old);
    // By then a node has either learnt the key or stopped deciding.
    const notice = retireOldKeys || old.length === 0 ? 0 : this.core.limits.staleSeconds * 1000;
    await addTokenKey(tx, randomBytes(32).toString('base64'), tx.now + notice);
  }

  async load(snapshot: Queries, touched: Touched | 'everything'): Promise<() => void> {
    if (touched !== 'everything' && !touched.has(TOKEN_KEYS)) return () => {};
    const rows = await loadTokenKeys(snapshot);
    const keys = rows.map(({ id, sealsFrom, secret }) => ({
      id,
      sealsFrom,
      secret: createSecretKey(secret, 'base64'),
    }));
    return () => {
      const isKept = (old: Key) => keys.some(({ secret }) => secret.equals(old.secret));
      if (!this.keys.every(isKept)) this.onRetirement();
      this.keys = keys;
    };
  }

  private needsNext(keys: readonly Dated[], now: Instant): boolean {
    const newest = keys.at(-1);
    return !newest || now - newest.sealsFrom >= this.settings.keyRotationHours * HOUR_MS;
  }

  private spent(keys: readonly Dated[], now: Instant): Dated[] {
    const longAgo = now - this.settings.lifetimeHours * HOUR_MS;
    return keys.filter((_key, position) => (keys[position + 1]?.sealsFrom ?? Infinity) < longAgo);
  }
}
