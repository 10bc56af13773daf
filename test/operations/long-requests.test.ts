// That long requests yield is shown by what falls into one turn of the event loop. bench/ measures the times.
import { jest } from '@jest/globals';
import { SaxesParser } from 'saxes';
import { Reader } from '../../src/admin/reading/reader.js';
import { RUNS_BEFORE_COMPILING } from '../../src/graphql/executor.js';
import { PolicyIndex } from '../../src/policy/policy-index.js';
import { mustYield, nextSlice } from '../../src/system/yielding.js';
import { asMap, fromMap, namesOf, soapClient } from '../bridge/support/client.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { callsByTurn } from '../support/turns.js';

const USERS = 10_000;
const times = (count, make) => Array.from({ length: count }, (_, place) => make(place));
const nameOf = (n) => `u${String(n).padStart(5, '0')}`;
const names = times(USERS, nameOf);
const isEven = (n) => n % 2 === 0;
const checks = times(1000, (n) => ({ user: { name: nameOf(n) }, resource: { application: 'Shop' } }));

describeOnBothDatabases('a long request yields to decisions, and is answered in full', (freshStore) => {
  let node, admin, soap;
  beforeAll(async () => {
    node = await startGatehouse(await freshStore());
    await node.services.transfer.load({
      version: 1,
      groups: [{ name: 'Even' }, { name: 'Admitted' }, { name: 'Barred' }],
      users: times(USERS, (n) => ({
        name: nameOf(n),
        lastName: `Müller & 😀 ${n}`,
        groups: isEven(n) ? ['Even'] : [],
      })),
      applications: [
        { name: 'Shop', allow: { groups: ['Even'] } },
        { name: 'Vault', allow: { groups: ['Admitted'] }, deny: { groups: ['Barred'] } },
      ],
    });
    [admin, soap] = [node.admin, soapClient(node.url, node.admin.token)];
  }, 120_000);
  afterAll(() => node.close());

  test.each([
    ['as it comes', 0],
    ['once it is compiled', RUNS_BEFORE_COMPILING],
  ])('10,000 users by range in GraphQL, %s', async (_title, runs) => {
    const query = `query ($end: Int!) {
      users { byRange(start: 0, end: $end) { name lastName owner { name } groups { byRange(start: 0, end: 9) { name } } } }
    }`;
    for (let run = 0; run < runs; run++) await admin.run(query, { end: 0 });
    const { result, mostInATurn } = await callsByTurn(Reader.prototype, 'byId', () => admin.run(query, { end: USERS }));
    expect(result.users.byRange).toEqual(
      times(USERS, (n) => ({
        name: nameOf(n),
        lastName: `Müller & 😀 ${n}`,
        owner: { name: 'Default Administrative Group' },
        groups: { byRange: isEven(n) ? [{ name: 'Even' }] : [] },
      })),
    );
    expect(mostInATurn).toBeLessThan(USERS / 2);
  });

  test('10,000 users by range in SOAP', async () => {
    const { result, mostInATurn } = await callsByTurn(Reader.prototype, 'byId', () =>
      soap.getUsersByRange({ start: 0, end: USERS }),
    );
    expect(result.user.map(({ name, lastName }) => [name, lastName])).toEqual(
      times(USERS, (n) => [nameOf(n), `Müller & 😀 ${n}`]),
    );
    expect(mostInATurn).toBeLessThan(USERS / 2);
  });

  test('10,000 names in a SOAP request', async () => {
    const asked = [...names.slice(0, 3), ...times(USERS - 3, () => 'nobody 😀'.repeat(10))];
    const { result, mostInATurn, total } = await callsByTurn(SaxesParser.prototype, 'write', () =>
      soap.getUsersByNames({ name: asked }),
    );
    expect(namesOf(result.user)).toEqual(names.slice(0, 3));
    expect(mostInATurn).toBeLessThan(total / 2);
  });

  test('100 aliases of authorizeMany', async () => {
    const fields = times(100, (n) => `a${n}: authorizeMany(checks: $checks) { allowed }`).join(' ');
    const { result, mostInATurn, total } = await callsByTurn(node.services.runtime.activity, 'decided', () =>
      admin.run(`query ($checks: [AccessCheck!]!) { ${fields} }`, { checks }),
    );
    expect(Object.keys(result)).toEqual(times(100, (n) => `a${n}`));
    expect(new Set(Object.values(result).map((answers) => JSON.stringify(answers)))).toEqual(
      new Set([JSON.stringify(times(1000, (n) => ({ allowed: isEven(n) })))]),
    );
    expect(mostInATurn).toBeLessThan(total / 10);
  });

  test('an authorizeMany that pauses goes on with the policy that it began with', async () => {
    const { activity } = node.services.runtime;
    const { index } = node.services.policy;
    const shop = index.applicationByName('Shop');
    const rename = (name) =>
      index.apply({ application: { changed: [{ ...shop, name, nameKey: name.toLowerCase() }], removed: [] } });
    let [calls, callsBeforeTheChange] = [0];
    const decided = jest.spyOn(activity, 'allowed').mockImplementation(() => {
      if (calls++ > 0) return;
      void nextSlice().then(() => {
        callsBeforeTheChange = calls;
        rename('Closed');
      });
      // So slow a first check leaves no time for the others.
      for (const end = performance.now() + 5; !mustYield() || performance.now() < end;);
    });
    const query = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed } }';
    const { authorizeMany } = await admin.run(query, { checks }).finally(() => decided.mockRestore());
    rename('Shop');
    expect(callsBeforeTheChange).toBeLessThan(checks.length / 2);
    expect(authorizeMany).toEqual(times(1000, (n) => ({ allowed: isEven(n) })));
  });

  test('one authorizeMany in SOAP', async () => {
    const resource = asMap({ TYPE: 'APP_FUNCTION', APPLICATION_NAME: 'Shop', FUNCTION_NAME: 'ACCESS' });
    const check = times(1000, (n) => ({ user: asMap({ SC_USER_ID: nameOf(n) }), resource }));
    const { result } = await soap.authorizeMany({ check });
    expect(result.map((each) => fromMap(each).RETURN_CODE)).toEqual(
      times(1000, (n) => (isEven(n) ? 'ACCESS_ALLOWED' : 'ACCESS_DENIED')),
    );
  });

  test('an answer with thousands of errors has each with its path, place and code', async () => {
    const { data, errors } = await admin.send(
      '{ users { byRange(start: 0, end: 2999) { groups { byIndex(index: -1) { name } } } } }',
    );
    expect(data.users.byRange).toEqual(times(3000, () => ({ groups: { byIndex: null } })));
    expect(errors.sort((a, b) => a.path[2] - b.path[2])).toEqual(
      times(3000, (n) => ({
        message: expect.stringContaining('must start at 0'),
        path: ['users', 'byRange', n, 'groups', 'byIndex'],
        locations: [{ line: 1, column: 51 }],
        extensions: { code: 'RANGE_OUT_OF_BOUNDS', rc: 8 },
      })),
    );
  });

  test('a search of a large store finds what was written just before', async () => {
    const search =
      '{ users(where: { lastName: { operator: ENDS_WITH, value: "😀 9999" } }) { page { nodes { name locked } } } }';
    for (const locked of [true, false]) {
      await admin.run(`mutation { updateUser(user: { name: "u09999" }, input: { locked: ${locked} }) { id } }`);
      expect((await admin.run(search)).users.page.nodes).toEqual([{ name: 'u09999', locked }]);
    }
  });

  test('a long dictionary is read whole at each of its places, replaced and deleted', async () => {
    const set =
      'mutation ($words: [String!]) { updatePasswordPolicy(passwordPolicy: { name: "P" }, input: { dictionary: $words }) { version dictionary } }';
    await admin.run('mutation { createPasswordPolicy(input: { name: "P" }) { id } }');
    const words = names.slice(0, 2500);
    const { updatePasswordPolicy: first } = await admin.run(set, { words });
    expect(await admin.run(set, { words })).toEqual({
      updatePasswordPolicy: { version: first.version, dictionary: words },
    });
    const read = '{ passwordPolicies { byNames(names: ["P", "none", "P"]) { dictionary again: dictionary } } }';
    const policy = { dictionary: words, again: words };
    expect((await admin.run(read)).passwordPolicies.byNames).toEqual([policy, null, policy]);
    // Often enough to be compiled.
    for (let run = 0; run <= RUNS_BEFORE_COMPILING; run++) {
      const { passwordPolicies } = await admin.run(
        'query ($name: String!) { passwordPolicies { byName(name: $name) { dictionary } } }',
        { name: 'P' },
      );
      expect(passwordPolicies.byName.dictionary).toEqual(words);
    }
    for (const others of [words.slice(0, -1), words, names.slice(1, 2501)]) {
      expect((await admin.run(set, { words: others })).updatePasswordPolicy.dictionary).toEqual(others);
    }
    await admin.run('mutation { deletePasswordPolicy(passwordPolicy: { name: "P" }) }');
    expect(await node.services.store.db.selectFrom('dictionaryWords').selectAll().execute()).toEqual([]);
  });

  test('an export is the same in both APIs', async () => {
    const { exportPolicy } = await admin.run('{ exportPolicy(format: JSON) }');
    expect(JSON.parse(exportPolicy).users.map(({ lastName }) => lastName)).toEqual(
      times(USERS, (n) => `Müller & 😀 ${n}`),
    );
    expect((await soap.exportPolicy({ format: 'JSON' })).document === exportPolicy).toBe(true);
  });

  test('no decision, and no review that began before, sees half of a large change', async () => {
    const { policy } = node.services;
    const admitted = (index) =>
      [0, USERS / 2, USERS - 1].map((n) => index.userByName(nameOf(n)).groupIds.length > Number(isEven(n)));
    const seen = new Set();
    let review;
    const applyInSteps = PolicyIndex.prototype.applyInSteps;
    PolicyIndex.prototype.applyInSteps = function* (delta) {
      for (const step of applyInSteps.call(this, delta)) {
        review ??= policy.index.fork();
        seen.add(admitted(policy.index).join());
        yield step;
      }
    };
    const change = (verb) =>
      admin.run(`mutation ($users: [Ref!]) { ${verb}(group: { name: "Admitted" }, users: $users) { id } }`, {
        users: names.map((name) => ({ name })),
      });
    await change('addMembers').finally(() => (PolicyIndex.prototype.applyInSteps = applyInSteps));
    expect([...seen]).toEqual(['false,false,false']);
    expect(admitted(policy.index)).toEqual([true, true, true]);

    await admin.run('mutation { createUser(input: { name: "zoe" }) { id } }');
    expect([admitted(review), review.userByName('zoe')]).toEqual([[false, false, false], undefined]);
    review.release();
    expect((await admin.run('{ users { byIndex(index: 9876) { name } } }')).users.byIndex.name).toBe(nameOf(9876));
  });

  test('deleting a large group reaches the decisions about all its members', async () => {
    const groupCounts = () => names.map((name) => node.services.policy.index.userByName(name).groupIds.length);
    const before = groupCounts();
    await admin.run('mutation { deleteGroup(group: { name: "Even" }) }');
    expect(groupCounts()).toEqual(before.map((count, n) => count - Number(isEven(n))));
  });
});
