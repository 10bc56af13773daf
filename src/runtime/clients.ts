import type { X509Certificate } from 'node:crypto';
import type { CreateInputs, UpdateInputs } from '../admin/inputs.js';
import { draftOf, patchOf, type AdminWriteContext } from '../admin/kinds/handler.js';
import { checkVersion } from '../admin/service.js';
import type { AdminContexts } from '../admin/contexts.js';
import type { Core } from '../core.js';
import type { Caller } from '../model/caller.js';
import type { RuntimeClient } from '../model/entities.js';
import { atField, fieldError } from '../model/errors.js';
import { publicId, type Ref } from '../model/ids.js';
import type { Instant } from '../model/instants.js';
import { newSecret, secretHash } from '../passwords/secrets.js';
import type { Follower } from '../store/feed.js';
import type { Touched } from '../store/journal.js';
import type { Queries } from '../store/queries.js';
import { loadClientKeys, replaceClientKey } from '../store/runtime/client-keys.js';
import { isInDate, parseCertificate, plainFingerprint } from './certificates.js';

const KEY_PREFIX = 'ghc_';
const LONGEST_OVERLAP_MINUTES = 30 * 24 * 60;

type ClientInput = UpdateInputs['runtimeClient'];

/** The one answer that holds the key. */
export interface KeyedClient {
  client: RuntimeClient;
  key: string;
}

/** The applications that may call the Runtime API. Superusers manage them; they are recognised from memory. */
export class RuntimeClients implements Follower {
  private byKeyHash = new Map<string, { client?: RuntimeClient; expiresAt: Instant | null }>();
  private byFingerprint = new Map<string | null, RuntimeClient>();

  constructor(
    private readonly core: Core,
    private readonly adminContexts: AdminContexts,
  ) {
    core.store.feed.follow(this);
  }

  /** A certificate counts only if it is the very one that was registered, whoever signed it. */
  identify(key?: string, certificate?: X509Certificate): RuntimeClient | undefined {
    if (key) {
      const found = this.byKeyHash.get(secretHash(key));
      return found?.expiresAt != null && this.core.clock() >= found.expiresAt ? undefined : found?.client;
    }
    if (!certificate) return undefined;
    const client = this.byFingerprint.get(plainFingerprint(certificate.fingerprint256));
    return client && isInDate(certificate, this.core.clock()) ? client : undefined;
  }

  create(caller: Caller, input: CreateInputs['runtimeClient']): Promise<KeyedClient> {
    return this.write(caller, async (context) =>
      giveKey(
        context,
        await atField('input', () =>
          context.tx.insert('runtimeClient', {
            ...draftOf('runtimeClient', input),
            ...fingerprintOf(input),
            name: input.name,
          }),
        ),
      ),
    );
  }

  update(caller: Caller, ref: Ref, input: ClientInput, version?: number | null): Promise<RuntimeClient> {
    return this.write(caller, async (context) => {
      const client = await requireClient(context, ref, version);
      return atField('input', () => context.tx.update('runtimeClient', client, changesOf(input)));
    });
  }

  /** Returns the id that the client had. */
  delete(caller: Caller, ref: Ref, version?: number | null): Promise<string> {
    return this.write(caller, async (context) => {
      const client = await requireClient(context, ref, version);
      await context.tx.remove('runtimeClient', [client]);
      return publicId('runtimeClient', client.id);
    });
  }

  /** The old key works for `overlapMinutes` more, so that the new one can be rolled out. */
  rotateKey(caller: Caller, ref: Ref, overlapMinutes = 0): Promise<KeyedClient> {
    return this.write(caller, async (context) => {
      if (overlapMinutes < 0 || overlapMinutes > LONGEST_OVERLAP_MINUTES) {
        throw fieldError('overlapMinutes', 'BAD_ARGS', `overlapMinutes must be from 0 to ${LONGEST_OVERLAP_MINUTES}`);
      }
      const client = await requireClient(context, ref);
      await context.tx.audit([
        { action: 'ROTATE_KEY', kind: 'runtimeClient', object: client, after: { overlapMinutes } },
      ]);
      // By a clock that has jumped ahead, the old key would outlast the overlap once that is corrected.
      return giveKey(
        context,
        client,
        overlapMinutes > 0 ? this.core.settledClock() + overlapMinutes * 60_000 : undefined,
      );
    });
  }

  async load(snapshot: Queries, touched: Touched | 'everything'): Promise<() => void> {
    if (touched !== 'everything' && !touched.has('runtimeClient')) return () => {};
    const clients = await snapshot.find('runtimeClient');
    const keys = await loadClientKeys(snapshot);
    const byId = new Map(clients.map((client) => [client.id, client]));
    return () => {
      this.byFingerprint = new Map(clients.map((client) => [client.certificateFingerprint, client]));
      this.byKeyHash = new Map(
        keys.map(({ keyHash, clientId, expiresAt }) => [keyHash, { client: byId.get(clientId), expiresAt }]),
      );
    };
  }

  private async write<T>(caller: Caller, change: (context: AdminWriteContext) => Promise<T>): Promise<T> {
    return this.adminContexts.write(caller, (context) => {
      context.guard.superuser('manage runtime clients');
      return change(context);
    });
  }
}

async function requireClient({ reader }: AdminWriteContext, ref: Ref, version?: number | null): Promise<RuntimeClient> {
  const client = await reader.require('runtimeClient', ref, 'runtimeClient');
  checkVersion('runtimeClient', client, version);
  return client;
}

async function giveKey({ tx }: AdminWriteContext, client: RuntimeClient, oldKeyEnd?: Instant): Promise<KeyedClient> {
  const key = newSecret(KEY_PREFIX);
  await replaceClientKey(tx, client.id, secretHash(key), oldKeyEnd);
  return { client, key };
}

function fingerprintOf({ certificate }: ClientInput) {
  if (certificate === undefined) return {};
  const parsed = certificate ? atField('certificate', () => parseCertificate(certificate)) : null;
  return { certificateFingerprint: parsed && plainFingerprint(parsed.fingerprint256) };
}

function changesOf(input: ClientInput) {
  const scopes = input.scopes === null ? [] : input.scopes;
  return { ...patchOf('runtimeClient', { ...input, scopes }), ...fingerprintOf(input) };
}
