import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { POSTGRES, queryPostgres } from '../support/postgres.js';
import { describeWith, eventually } from '../support/programs.js';
import { startRelay } from '../support/relay.js';
import { addressOfHosts, startReplicatedPostgres } from '../support/replication.js';
import { graphqlClient } from '../support/server.js';
import { addUser, clientKey, decide, knows, logOf, nodesPerTest, POLICY, tokenOf } from './support.js';

const STALE_SECONDS = 5;
const ANA = { name: 'ana' };
const DELETE_ANA = 'mutation { deleteUser(user: { name: "ana" }) }';
const readiness = async (node) => (await fetch(`${node.url}/readyz`)).status;
const becomes = (node, user, code) => eventually(async () => (await decide(node.app, user)) === code);

describeWith(POSTGRES, 'PostgreSQL with a replica', () => {
  let pair, url, relay;
  beforeEach(async () => {
    pair = await startReplicatedPostgres();
    url = await pair.primary.createDatabase();
    relay = await startRelay({ host: '127.0.0.1', port: pair.primary.port });
  });
  afterEach(() => Promise.all([relay.stop(), pair.destroy()]));

  describe('under two nodes', () => {
    const startNode = nodesPerTest();

    async function startNodes(hosts, staleSeconds = STALE_SECONDS) {
      const settings = { database: addressOfHosts(url, hosts), limits: { staleSeconds } };
      const [a, b] = [await startNode(settings), await startNode(settings)];
      await a.services.transfer.load(POLICY);
      const key = await clientKey(a.admin);
      for (const node of [a, b]) node.app = graphqlClient(node.url, key);
      await becomes(b, ANA, 'ACCESS_ALLOWED');
      await pair.replicated();
      return [a, b];
    }
    const promoteBehindRelay = async () => {
      const former = await pair.promote();
      relay.target = { host: '127.0.0.1', port: pair.primary.port };
      return former;
    };

    test('after a switchover that leaves the old primary up and read-only, a deletion holds on both', async () => {
      const [a, b] = await startNodes([relay], 60);
      const token = await tokenOf(a.app, 'bo');
      await pair.primary.configure({ default_transaction_read_only: 'on' });
      await pair.replicated();
      await promoteBehindRelay();

      await a.admin.run(DELETE_ANA);
      expect(await decide(a.app, ANA)).toBe('UNKNOWN_USER');
      await becomes(b, ANA, 'UNKNOWN_USER');
      expect(await decide(b.app, { token })).toBe('ACCESS_ALLOWED');
      expect(logOf(b)).toContainEqual(expect.objectContaining({ timeline: '00000002', writable: true }));
      expect([a, b].map((node) => node.services.store.feed.fullLoads)).toEqual([1, 1]);
    });

    test.each(['read-only', 'unreachable for new connections'])(
      'no node outlives staleSeconds on a server that is %s',
      async (fault) => {
        const [a] = await startNodes([relay]);
        if (fault === 'read-only') await pair.primary.configure({ default_transaction_read_only: 'on' });
        else relay.target = { host: '127.0.0.1', port: pair.replica.port };
        await sleep(STALE_SECONDS * 1000);
        expect([await decide(a.app, ANA), await readiness(a)]).toEqual(['TRANSPORT_ERROR', 503]);
        const complaint = await eventually(() => logOf(a).find(({ msg }) => msg.startsWith('Cannot confirm')));
        expect(complaint.err.message).toMatch(/read-only|standby/);

        await promoteBehindRelay();
        await becomes(a, ANA, 'ACCESS_ALLOWED');
      },
    );

    test('of several hosts the promoted one is taken, even while the old one takes writes, and never the old again', async () => {
      const [a, b] = await startNodes([pair.replica, pair.primary]);
      await pair.promote();
      for (const node of [a, b]) await eventually(() => logOf(node).some(({ timeline }) => timeline === '00000002'));
      await eventually(() => a.admin.run(DELETE_ANA));
      await becomes(b, ANA, 'UNKNOWN_USER');
      expect(await queryPostgres(url, `select from users where name = 'ana'`)).toHaveLength(1);

      await pair.primary.stop('immediate');
      await becomes(a, ANA, 'TRANSPORT_ERROR');
      const { message } = await a.admin.error('{ users { size } }');
      expect(message).toMatch(/Host 1: .*ECONNREFUSED. Host 2: .*former primary/);
    });

    test('a host that hangs does not keep the nodes from the promoted one', async () => {
      const [a, b] = await startNodes([relay, pair.replica]);
      relay.beforeAnswer = () => new Promise(() => {});
      await pair.promote();
      await eventually(() => addUser(a.admin, 'cy'));
      await knows(b, 'cy');
      await becomes(b, ANA, 'ACCESS_ALLOWED');
    });

    /** `write` reaches both nodes but not the replica, which then takes over. */
    async function loseInFailover(nodes, write) {
      await pair.stopReplicating();
      await write();
      for (const { services } of nodes) await services.store.feed.catchUp();
      await pair.primary.stop('immediate');
      await promoteBehindRelay();
      for (const node of nodes) await eventually(() => logOf(node).some(({ msg }) => msg.includes('has lost writes;')));
    }

    test('a logout that a failover loses is written again, and other sessions go on', async () => {
      const [a, b] = await startNodes([relay], 60);
      const [revoked, live] = [await tokenOf(a.app, 'ana'), await tokenOf(a.app, 'bo')];
      await loseInFailover([a, b], () => a.app.run(`mutation { revokeToken(token: "${revoked}") }`));
      const database = addressOfHosts(url, [relay]);
      await eventually(async () => (await queryPostgres(database, 'select from "tokenSessions" where revoked')).length);

      const late = graphqlClient((await startNode({ database })).url, a.app.token);
      for (const app of [a.app, b.app, late]) {
        expect([await decide(app, { token: revoked }), await decide(app, { token: live })]).toEqual([
          'INVALID_TOKEN',
          'ACCESS_ALLOWED',
        ]);
      }
    });

    test('a failover that loses changes to users ends every session, and gives no id out twice', async () => {
      const [a, b] = await startNodes([relay], 60);
      const token = await tokenOf(a.app, 'ana');
      let lost;
      await loseInFailover([a, b], async () => {
        await a.app.run('mutation { revokeUserTokens(user: { name: "ana" }) }');
        lost = await addUser(a.admin, 'lost');
      });
      for (const node of [a, b]) {
        expect(await decide(node.app, { token })).toBe('INVALID_TOKEN');
        expect(await decide(node.app, { name: 'lost' })).toBe('UNKNOWN_USER');
        await node.services.sessionReset.settle();
      }
      const numberOf = ({ createUser }) => Number(createUser.id.replace('user-', ''));
      expect(numberOf(await addUser(await b.logIn(), 'next'))).toBeGreaterThan(numberOf(lost));
      expect(await decide(b.app, { token: await tokenOf(b.app, 'ana') })).toBe('ACCESS_ALLOWED');
    });

    test('a write that is lost before its node has read it back is not acknowledged', async () => {
      const [a] = await startNodes([relay], 60);
      const { feed, dialect } = a.services.store;
      await pair.stopReplicating();
      const readBack = feed.catchUpOrExpire.bind(feed);
      feed.catchUpOrExpire = async (written) => {
        feed.catchUpOrExpire = readBack;
        await promoteBehindRelay();
        await eventually(async () => (await dialect.primary.locate()).timeline === '00000002');
        await eventually(() => feed.catchUp().then(() => true));
        return readBack(written);
      };
      expect(await a.admin.error(DELETE_ANA)).toMatchObject({ message: expect.stringContaining('lost the change') });
    });

    test('a server with no free connection is still the primary', async () => {
      await pair.primary.query(`create user app password 'app' connection limit 30`);
      await queryPostgres(url, 'grant all on schema public to app');
      url = Object.assign(new URL(url), { username: 'app', password: 'app' }).href;
      const [a] = await startNodes([pair.primary]);
      await pair.primary.query('alter user app connection limit 1');
      await expect(new pg.Client(url).connect()).rejects.toMatchObject({ code: '53300' });
      const since = performance.now();
      await eventually(() => a.services.store.dialect.primary.confirmedAt > since);
      await becomes(a, ANA, 'ACCESS_ALLOWED');
    });
  });
});
