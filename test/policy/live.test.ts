// The engine behind the real store and change feed.
import fc from 'fast-check';
import { OPERATORS } from '../../src/model/criteria.js';
import { publicId } from '../../src/model/ids.js';
import { decide } from '../../src/policy/decide.js';
import { loadIndex } from '../../src/store/live-policy.js';
import { startGatehouse } from '../support/server.js';
import { addressOf, NOW, organisations, picker, REQUESTS, seeded, USERS, whileThereIsChoice } from './organisations.js';
import { referenceDecision } from './reference.js';
import { snapshot } from './snapshot.js';

let server;

beforeAll(async () => (server = await startGatehouse()));
afterAll(() => server.close());

const RESOURCES = ['application', 'function', 'url'];
const REFUSALS = ['DUPLICATE_OBJ_ERROR', 'IN_USE', 'INVALID_TYPE'];

/** Each is a call of the administration service: its method and arguments. `any` finds an object of a kind. */
const WRITES = [
  (pick, any) => ['changeMembers', pick(['add', 'remove']), any('group'), { users: [any('user')] }],
  (pick, any) => ['changeMembers', pick(['add', 'remove']), any('group'), { groups: [any('group')] }],
  (pick, any) => [
    'update',
    'user',
    any('user'),
    pick([{ name: pick(USERS) }, { locked: pick([true, false]) }, { dn: pick(['cn=a', null]) }]),
  ],
  (pick, any) => ['update', 'group', any('group'), { name: pick(['g0', 'g7', 'g8']) }],
  (pick, any) => [
    'update',
    'application',
    any('application'),
    pick([{ name: pick(['Shop', 'MAIL']) }, { allowBeforeDeny: true }]),
  ],
  (pick, any) => ['update', 'function', any('function'), { name: pick(['READ', 'write']) }],
  (pick, any) => [
    'update',
    'url',
    any('url'),
    pick([
      { uri: pick(['/A/*', '/a/b/*', '/*.PDF']) },
      { webServer: any('webServer') },
      { methods: pick([[], ['get'], ['POST']]) },
      { networks: pick([[], ['10.0.0.0/8']]) },
    ]),
  ],
  (pick, any) => [
    'update',
    'webServer',
    any('webServer'),
    pick([{ caseSensitive: pick([true, false]) }, { mode: 'ACTIVE' }]),
  ],
  (pick, any) => ['update', 'entitlement', any('entitlement'), { accessible: pick([true, false]) }],
  (pick, any) => [
    'update',
    'rule',
    any('rule'),
    pick([{ category: pick(['ALLOW', 'DENY', 'REQUIRE']) }, { operator: pick(OPERATORS) }]),
  ],
  (pick, any) => ['setProperties', any('user'), [{ name: 'level', values: pick([[], [2], [0, -1]]) }]],
  (pick, any) => ['create', 'user', { name: pick(USERS), groups: [any('group')] }],
  (pick, any) => [
    'create',
    'url',
    {
      application: any('application'),
      webServer: any('webServer'),
      uri: pick(['/a/*', '/A/B/*']),
      methods: pick([[], ['HEAD'], ['POST']]),
    },
  ],
  (pick, any) => [
    'create',
    'entitlement',
    { principal: { group: any('group') }, resource: any(pick(RESOURCES)), accessible: pick([true, false]) },
  ],
  (pick, any) => {
    const kind = pick(['user', 'group', 'entitlement', 'rule', 'webServer', ...RESOURCES]);
    return ['delete', kind, any(kind)];
  },
];

test('after random writes, the live index equals a fresh load and decides as the reference does', async () => {
  const { services } = server;
  const caller = () => services.identify({ door: 'graphql', address: null, secure: false }, server.admin.token);
  const answers = (ask) => USERS.flatMap((user) => REQUESTS.map((request) => ask(user, request)));
  const expectDecisionsOf = (document) => {
    const { index } = services.policy;
    expect(
      answers((user, request) => decide(index, index.userByName(user), request, NOW, addressOf(user, request))),
    ).toEqual(answers((user, request) => referenceDecision(document, user, request, NOW, addressOf(user, request))));
  };
  const seeds = fc.array(fc.noBias(fc.nat()), { minLength: 10, maxLength: 25 });
  let written = 0;

  await fc.assert(
    fc.asyncProperty(organisations, seeds, async (document, writes) => {
      await services.transfer.load({ version: 1, applications: [] }, { prune: true });
      await services.transfer.load(document, { prune: true });
      expectDecisionsOf(document);

      for (const seed of writes) {
        const pick = picker(seed);
        const stored = {};
        for (const kind of ['user', 'group', 'entitlement', 'rule', 'webServer', ...RESOURCES])
          stored[kind] = await services.store.find(kind);
        const any = (kind) => ({ id: publicId(kind, pick(stored[kind]).id) });
        const [method, ...args] = whileThereIsChoice(() => pick(WRITES)(pick, any)) ?? [];
        if (!method) continue;
        await services.admin[method](await caller(), ...args).then(
          () => written++,
          (error) => expect(REFUSALS).toContain(error.code),
        );
      }
      expect(snapshot(services.policy.index)).toEqual(snapshot(await services.store.snapshot(loadIndex)));
      expectDecisionsOf(JSON.parse(await services.transfer.export(await caller(), { format: 'json' })));
    }),
    seeded(12),
  );
  expect(written).toBeGreaterThan(60);
});
