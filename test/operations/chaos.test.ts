import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { apiOf, named } from '../support/fields.js';
import { POSTGRES } from '../support/postgres.js';
import { describeWith, eventually } from '../support/programs.js';
import { startReplicatedPostgres } from '../support/replication.js';
import { graphqlClient, logIn, scratchDirectory } from '../support/server.js';
import { startChaosNode } from './chaos-node.js';
import { POLICY } from './support.js';

const SEED = Number(process.env.CHAOS_SEED ?? 1);
const STALE_MS = 2000;
const HOUR = 3_600_000;
/** Only safety is judged by time. What must work again may take this long. */
const PATIENCE_MS = 120_000;
/** Long enough for a node to forget the sessions that look over. */
const MAINTENANCE_MS = 5500;
const PAGE = { url: { webServer: 'www', uri: '/staff/a' } };

/** Each ends a user's access for good. */
const WRITES = {
  deleteUser: (api, { user }) => api.deleteUser({ user }),
  lock: (api, { user }) => api.updateUser({ user, input: { locked: true } }),
  endDate: (api, { user }) => api.updateUser({ user, input: { endDate: new Date(Date.now() - 60_000).toISOString() } }),
  removeMember: (api, { user }) => api.removeMembers({ group: named('Staff'), users: [user] }),
  revokeUserTokens: (api, { user }) => api.revokeUserTokens({ user }),
  revokeToken: (api, { token }) => api.revokeToken({ token }),
};

describeWith(POSTGRES, `two nodes under faults, with CHAOS_SEED=${SEED}`, () => {
  let folder, pair, key;
  const nodes = [];
  /** The acknowledged writes. */
  const endings = [];
  const violations = [];
  const history = [];
  let users = 0;

  const patiently = (probe) => eventually(probe, PATIENCE_MS);
  const asAdmin = async (node) => apiOf(await logIn(node.url));
  const asClient = (node) => apiOf(graphqlClient(node.url, key));
  const pointAtPrimary = ({ link }) => (link.target = { host: '127.0.0.1', port: pair.primary.port });

  /** So that a failover loses no acknowledged write, which no node could make up for. */
  async function replicateSynchronously() {
    await pair.primary.configure({ synchronous_standby_names: '*' });
    await patiently(
      async () => (await pair.primary.query("select from pg_stat_replication where sync_state = 'sync'")).length,
    );
    await pair.replicated();
  }

  async function replacePrimary(late, write, demote) {
    await demote(pair.primary);
    const former = await pair.promote();
    nodes.filter((node) => node !== late).forEach(pointAtPrimary);
    await write();
    await sleep(1.5 * STALE_MS);
    pointAtPrimary(late);
    await former.stop('immediate');
    await pair.addReplica();
    await replicateSynchronously();
  }

  /** Each strikes one node, has the writes made while it lasts, and is mended. */
  const FAULTS = {
    switchover: (node, write) =>
      replacePrimary(node, write, (primary) => primary.configure({ default_transaction_read_only: 'on' })),
    failover: (node, write) => replacePrimary(node, write, (primary) => primary.stop('immediate')),
    async kill(node, write) {
      await node.kill();
      await write();
      await node.start();
    },
    async cutConnections(node, write) {
      const cutting = setInterval(() => node.link.cut(), 150);
      await write().finally(() => clearInterval(cutting));
    },
    async hungConnections(node, write) {
      let thaw;
      const thawed = new Promise((resolve) => (thaw = resolve));
      node.link.beforeAnswer = () => thawed;
      await write();
      await sleep(1.5 * STALE_MS);
      thaw();
    },
    async clockAhead(node, write) {
      await write();
      node.shiftClock(9 * HOUR);
      await sleep(MAINTENANCE_MS);
      node.shiftClock(0);
    },
    async clockBack(node, write) {
      node.shiftClock(-9 * HOUR);
      await write();
      await sleep(1.5 * STALE_MS);
      node.shiftClock(0);
    },
    async killWhileAhead(node, write) {
      node.shiftClock(9 * HOUR);
      await write();
      await node.kill();
      node.shiftClock(0);
      await node.start();
    },
  };

  /** A user with a token that both nodes allow. */
  function allowedUser() {
    return patiently(async () => {
      const api = await asAdmin(nodes[0]);
      const user = named(`user${++users}`);
      await api.createUser({ input: { ...user, groups: [named('Staff')] } });
      const { token } = await api.createToken({ user }, 'token');
      const isAllowed = async (node) =>
        (await asClient(node).authorize({ user: { token }, resource: PAGE }, 'allowed')).allowed;
      for (const node of nodes) await eventually(() => isAllowed(node), 5000);
      return { user, token };
    });
  }

  /** Tries the nodes in turn. An earlier try may have made the change, so only a first one binds its node at once. */
  async function end(kind, victim, first) {
    let turn = first;
    await patiently(async () => {
      const node = nodes[turn++ % nodes.length];
      const done = await WRITES[kind](await asAdmin(node), victim).catch((error) => {
        if (error.code !== 'OBJ_NOT_FOUND') throw error;
      });
      if (done === false) return true;
      endings.push({ ...victim, kind, node: turn === first + 1 ? node : undefined, at: performance.now() });
      await check(node);
      return true;
    });
  }

  /** Judged by when the check is sent, so a slow machine can make an answer late but never wrong. */
  async function check(node) {
    const sentAt = performance.now();
    const due = endings.filter((ending) => sentAt > ending.at + (ending.node === node ? 0 : STALE_MS));
    const checks = due.map(({ token }) => ({ user: { token }, resource: PAGE }));
    // A token may have ended for another reason, so the user is asked about by name too.
    const byName = due.filter(({ kind }) => !kind.startsWith('revoke'));
    checks.push(...byName.map(({ user }) => ({ user, resource: PAGE })));
    const answers = await asClient(node)
      .authorizeMany({ checks }, 'allowed')
      .catch(() => []);
    for (const [place, { user, kind }] of [...due, ...byName].entries()) {
      if (answers[place]?.allowed)
        violations.push(`${node.name} allowed ${user.name} after ${kind}, in ${history.at(-1)}`);
    }
    return answers.length;
  }

  beforeAll(async () => {
    folder = scratchDirectory();
    pair = await startReplicatedPostgres();
    const database = await pair.primary.createDatabase();
    await replicateSynchronously();
    const settings = {
      limits: { staleSeconds: STALE_MS / 1000 },
      postgres: { timeoutSeconds: 2 },
      retention: { sweepMinutes: 0.01 },
    };
    for (const name of ['a', 'b']) nodes.push(await startChaosNode(name, folder, database, settings));
    for (const node of nodes) await node.start();
    const files = [{ name: 'policy.json', text: JSON.stringify({ ...POLICY, users: [] }) }];
    await patiently(async () => (await asAdmin(nodes[0])).importFiles({ files }));
    let clients = 0;
    const makeClient = async () =>
      (await asAdmin(nodes[0])).createRuntimeClient({ input: named(`app${++clients}`) }, 'key');
    ({ key } = await patiently(makeClient));
  }, 5 * PATIENCE_MS);

  afterAll(async () => {
    await Promise.all([...nodes.map((node) => node.destroy()), pair?.destroy()]);
    rmSync(folder, { recursive: true });
  });

  test(
    'never allow what a write has ended: its own node at once, and the other within staleSeconds',
    async () => {
      const faults = Object.keys(FAULTS);
      const choices = fc.record({
        struck: fc.nat(1),
        kind: fc.constantFrom(...Object.keys(WRITES)),
        writer: fc.nat(1),
        headStartMs: fc.nat(150),
      });
      const all = { minLength: faults.length, maxLength: faults.length };
      const [[order, rounds]] = fc.sample(fc.tuple(fc.shuffledSubarray(faults, all), fc.array(choices, all)), {
        seed: SEED,
        numRuns: 1,
        unbiased: true,
      });

      let running = true;
      const watchers = nodes.map(async (node) => {
        for (; running; await sleep(25)) await check(node);
      });
      try {
        for (const [place, { struck, kind, writer, headStartMs }] of rounds.entries()) {
          history.push(`${order[place]} of ${nodes[struck].name}`);
          const victims = [await allowedUser(), await allowedUser(), await allowedUser()];
          // One write races with the fault's start, and two are made under it.
          const racing = end(kind, victims[0], struck);
          await sleep(headStartMs);
          const write = () =>
            Promise.all([racing, end('revokeToken', victims[1], writer), end('deleteUser', victims[2], 1 - struck)]);
          await FAULTS[order[place]](nodes[struck], write);
        }
        await allowedUser();
        await sleep(STALE_MS);
        for (const node of nodes) await patiently(async () => (await check(node)) >= endings.length);
      } finally {
        running = false;
        await Promise.all(watchers);
      }
      expect([...new Set(violations)]).toEqual([]);
      // A logout ends nothing where a reset of all sessions came first.
      expect(endings.length).toBeGreaterThanOrEqual(faults.length);
    },
    10 * PATIENCE_MS,
  );
});
