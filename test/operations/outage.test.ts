import { describeOnPostgres } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { startRelay } from '../support/relay.js';
import { graphqlClient } from '../support/server.js';
import {
  addUser,
  clientKey,
  CREATE_USER,
  decide,
  knows,
  logOf,
  nodesPerTest,
  POLICY,
  tokenOf,
  userNames,
} from './support.js';

const STALE_SECONDS = 4;
const statusOf = async (node, path) => (await fetch(node.url + path)).status;

describeOnPostgres('an outage of the database', (cluster) => {
  const startNode = nodesPerTest();

  test.each(['fast', 'immediate'])(
    'after a stop (%s), nodes decide for a while, then deny, then recover',
    async (mode) => {
      const settings = { database: await cluster().createDatabase(), limits: { staleSeconds: STALE_SECONDS } };
      const [a, b] = [await startNode(settings), await startNode(settings)];
      await a.services.transfer.load(POLICY);
      const app = graphqlClient(a.url, await clientKey(a.admin));
      const token = await tokenOf(app, 'ana');
      const atAgent = async () => {
        const headers = { cookie: `CTSESSION=${token}`, 'x-original-uri': '/staff/a' };
        return (await fetch(`${a.agentUrl}/agent/nginx/www`, { headers })).status;
      };
      expect(await atAgent()).toBe(200);

      await cluster().stop(mode);
      try {
        expect(await decide(app, { token })).toBe('ACCESS_ALLOWED');
        expect([await atAgent(), await statusOf(a, '/readyz')]).toEqual([200, 200]);
        expect(await a.admin.error(CREATE_USER, { input: { name: 'refused' } })).toMatchObject({
          code: 'TRANSPORT_ERROR',
          message: expect.stringContaining('The database cannot be reached'),
        });

        await eventually(async () => (await decide(app, { token })) !== 'ACCESS_ALLOWED');
        expect(a.services.store.feed.ageMs).toBeGreaterThanOrEqual(STALE_SECONDS * 1000);
        expect(await decide(app, { name: 'ana' })).toBe('TRANSPORT_ERROR');
        expect(await atAgent()).toBe(403);
        expect([await statusOf(a, '/readyz'), await statusOf(a, '/healthz')]).toEqual([503, 200]);
        expect(await (await fetch(`${a.url}/metrics`)).text()).toContain('\ngatehouse_ready 0\n');
      } finally {
        await cluster().start();
      }

      for (const node of [a, b]) await eventually(async () => (await statusOf(node, '/readyz')) === 200);
      expect(await decide(app, { token })).toBe('ACCESS_ALLOWED');
      await addUser(b.admin, 'cy');
      await knows(a, 'cy');
      expect(await userNames(a.admin)).toEqual(['ana', 'bo', 'cy']);
      expect(a.services.store.feed.fullLoads).toBe(1);
      const reports = logOf(a).filter(({ msg }) => /the database/.test(msg));
      expect(reports.map(({ msg }) => msg)).toEqual([
        'Cannot follow the changes in the database',
        'In touch with the database again',
      ]);
      expect(a.logLines.join('')).not.toContain(cluster().password);
    },
  );

  describe('that hangs', () => {
    let relay, node, thaw;
    /** From the first answer that `starts` picks, nothing more gets through. */
    function hang(starts = () => true) {
      const thawed = new Promise((resolve) => (thaw = resolve)).then(() => (relay.beforeAnswer = undefined));
      let hung = false;
      relay.beforeAnswer = (bytes) => (hung ||= starts(bytes)) && thawed;
    }

    beforeEach(async () => {
      const url = new URL(await cluster().createDatabase());
      const direct = await startNode({ database: url.href });
      await direct.services.transfer.load(POLICY);
      await direct.close();
      relay = await startRelay({ host: '127.0.0.1', port: cluster().port });
      url.port = relay.port;
      node = await startNode({ database: url.href, postgres: { timeoutSeconds: 1.5 }, limits: { staleSeconds: 2 } });
    });
    afterEach(async () => {
      thaw();
      await node.close();
      await relay.stop();
    });

    test('hangs no request, however many queue, nor the feed', async () => {
      expect(await decide(node.admin, { name: 'ana' })).toBe('ACCESS_ALLOWED');
      hang();
      // One time-out after another, these would outlast the test.
      const writes = Array.from({ length: 60 }, (_, n) => node.admin.error(CREATE_USER, { input: { name: `u${n}` } }));
      for (const error of await Promise.all([...writes, node.admin.error('{ users { size } }')])) {
        expect(error).toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringContaining('does not answer') });
      }
      await eventually(async () => (await decide(node.admin, { name: 'ana' })) === 'TRANSPORT_ERROR');

      thaw();
      await eventually(async () => (await decide(node.admin, { name: 'ana' })) === 'ACCESS_ALLOWED');
      expect(await eventually(() => userNames(node.admin))).toEqual(['ana', 'bo']);
    });

    test('in a commit leaves the outcome open, and says so', async () => {
      let written = false;
      hang((bytes) => (written ||= bytes.includes('NOTIFY')) && bytes.includes('COMMIT'));
      const error = await node.admin.error(CREATE_USER, { input: { name: 'cy' } });
      expect(error).toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringContaining('may or may not') });
      thaw();
      await knows(node, 'cy');
    });

    test('does not keep a server from stopping', async () => {
      hang();
      await node.close();
      await expect(fetch(`${node.url}/healthz`)).rejects.toThrow();
    });
  });
});
