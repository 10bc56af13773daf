// Fills a store with events and sessions, as a busy site would in weeks.
import { EVENT_KINDS } from '../../dist/src/model/events.js';
import { subjectColumns } from '../../dist/src/runtime/events/recorder.js';
import { settingsSchema } from '../../dist/src/settings/schema.js';
import { saveEvents } from '../../dist/src/store/runtime/events.js';
import { saveSessionRows } from '../../dist/src/store/runtime/sso-sessions.js';
import { loadTokenKeys } from '../../dist/src/store/runtime/token-keys.js';
import { Store } from '../../dist/src/store/store.js';
import { createLog } from '../../dist/src/system/log.js';

export const { eventsPerKind: EVENTS_PER_KIND } = settingsSchema.parse({}).retention;
const AT_ONCE = 10_000;
const SPAN_MS = 20 * 3_600_000;
const USER_AGENT = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0';

/** `flags` are the command line's for the store. */
async function withStore([flag, place], work) {
  const settings = settingsSchema.parse({ [flag.slice(2)]: place });
  const store = await Store.open({ ...settings, clock: Date.now, log: createLog('warn') });
  return work(store).finally(() => store.close());
}

const addressOf = (n) => `10.${(n >> 16) & 255}.${(n >> 8) & 255}.${n & 255}`;

/** As many of each kind as the default settings keep, over the last 20 hours. */
export function fillEvents(flags, kinds = EVENT_KINDS) {
  return withStore(flags, async (store) => {
    const users = await store.some('user', {}, AT_ONCE);
    const [applications, servers, groups] = [
      await store.find('application'),
      await store.find('webServer'),
      await store.find('group'),
    ];
    const denial = (n) => {
      const [application, { id, name, ownerId }] = [applications[n % applications.length], groups[n % groups.length]];
      return {
        ...subjectColumns('application', application),
        ...subjectColumns('webServer', servers[n % servers.length]),
        ...{
          resourceKind: 'application',
          resourceId: application.id,
          method: 'GET',
          path: `/${application.name}/${n}`,
        },
        reason: `At the application ${application.name}, group ${name} is denied`,
        namedInReason: [{ kind: 'group', id, ownerId, public: true }],
        returnCode: 'ACCESS_DENIED',
      };
    };
    const [count, now] = [EVENTS_PER_KIND * kinds.length, Date.now()];
    const event = (n, kind = kinds[n % kinds.length]) => ({
      ...{ id: `event-${String(n).padStart(20, '0')}`, kind, door: 'agent', address: addressOf(n) },
      ...{ requestId: `bench-${n}`, createdAt: Math.floor(now - SPAN_MS * (1 - n / count)) },
      ...subjectColumns('user', users[Math.floor(n / kinds.length) % users.length]),
      ...(kind === 'DENIAL' && denial(n)),
    });
    for (let start = 0; start < count; start += AT_ONCE) {
      await saveEvents(
        store,
        Array.from({ length: AT_ONCE }, (_, n) => event(start + n)),
      );
    }
  });
}

/** One live session for every user. A server must have run on the store. */
export function fillSessions(flags) {
  return withStore(flags, async (store) => {
    const [{ id: keyId }] = await loadTokenKeys(store);
    const now = Date.now();
    for await (const users of store.pages('user')) {
      const rows = users.map(({ id: userId, sessionEpoch: epoch }) => ({
        ...{
          id: `ssoSession-${userId.toString(16).padStart(24, '0')}`,
          sessionId: `bench-${userId}`,
          userId,
          epoch,
          keyId,
        },
        ...{ createdAt: now - userId, seenAt: now, expiresAt: now + 3_600_000, used: true, types: 'BASIC' },
        ...{ address: addressOf(userId), userAgent: USER_AGENT },
      }));
      await saveSessionRows(store, rows);
    }
  });
}
