import { readFileSync } from 'node:fs';
import { decide } from '../../src/policy/decide.js';
import { describeWithSamples, samplePath } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';

const sample = (...segments) => readFileSync(samplePath(...segments), 'utf8');

describeWithSamples({}, 'the sample policies', () => {
  let server;

  beforeEach(async () => (server = await startGatehouse()));
  afterEach(() => server.close());

  test("a firewall's access list is answered rightly for every user and permission", async () => {
    const pairs = sample('data', 'hp-role-mining', 'fire1.txt')
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/));
    const users = [...new Set(pairs.map(([user]) => `u${user}`))].sort();
    const holders = new Map(pairs.map(([, permission]) => [`/p${permission}`, []]));
    for (const [user, permission] of pairs) holders.get(`/p${permission}`).push(`u${user}`);
    expect([users.length, holders.size, pairs.length]).toEqual([365, 709, 31_951]);
    await server.services.transfer.load({
      version: 1,
      users: users.map((name) => ({ name })),
      webServers: [{ name: 'firewall' }],
      applications: [
        { name: 'Rules', urls: [...holders].map(([uri, users]) => ({ webServer: 'firewall', uri, allow: { users } })) },
      ],
    });

    const { index } = server.services.policy;
    const resourceAt = (uri) => ({ url: { webServer: 'firewall', uri } });
    for (const [uri, expected] of holders) {
      const allowed = users.filter(
        (name) => decide(index, index.userByName(name), resourceAt(uri), Date.now()) === 'ACCESS_ALLOWED',
      );
      expect(allowed).toEqual(expected.sort());
    }
    for (const [uri, expected] of [...holders].filter((_, place) => place % 50 === 0)) {
      const { authorizeMany, whoCanAccess } = await server.admin.run(
        `query ($checks: [AccessCheck!]!, $resource: ResourceRef!) {
          authorizeMany(checks: $checks) { allowed }
          whoCanAccess(resource: $resource) { byRange(start: 0, end: 999) { name } }
        }`,
        { resource: resourceAt(uri), checks: users.map((name) => ({ user: { name }, resource: resourceAt(uri) })) },
      );
      expect(users.filter((_, place) => authorizeMany[place].allowed)).toEqual(expected);
      expect(whoCanAccess.byRange.map(({ name }) => name)).toEqual(expected);
    }
  });
});
