import { sql } from 'kysely';
import { apiOf, named, NAMES, namesIn, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';

const TYPES = { team: 'STRING', level: 'INTEGER', balance: 'FLOAT', vip: 'BOOLEAN', hired: 'DATE' };
const USERS = {
  ann: { lastName: 'Müller', email: 'ann@a.example', dn: 'cn=Ann, ou=People', startDate: '2020-01-01' },
  'a_n%*': { lastName: "O'Neil \\", locked: true, endDate: '2030-01-01' },
  bob: { firstName: 'Bob', lastName: 'Miller', groups: [named('staff')] },
};
const VALUES = {
  ann: { team: ['Inside Sales', 'Audit'], level: [3], balance: [0.1], vip: [true], hired: ['2019-03-01'] },
  bob: {
    team: ['Research'],
    level: [9007199254740991],
    balance: [-2.5],
    vip: [false],
    hired: ['2024-06-01T12:00:00+02:00'],
  },
};

async function populate(root) {
  await root.createGroup({ input: named('staff') });
  for (const [name, type] of Object.entries(TYPES)) await root.createPropertyDefinition({ input: { name, type } });
  for (const [name, fields] of Object.entries(USERS)) {
    const properties = Object.entries(VALUES[name] ?? {}).map(([property, values]) => ({ name: property, values }));
    await root.createUser({ input: { name, ...fields, properties } });
  }
}

const is = (operator, value) => ({ operator, value });

describeOnBothDatabases('a search for users', (freshStore) => {
  let gatehouse, root;
  const search = async (where) => namesIn(await root.users({ where }, NAMES));

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    await populate((root = apiOf(gatehouse.admin)));
  });
  afterAll(() => gatehouse.close());

  test.each([
    [{ name: is('STARTS_WITH', 'A') }, ['a_n%*', 'ann']],
    [{ name: is('STARTS_WITH', 'a_') }, ['a_n%*']],
    [{ name: is('CONTAINS', '_') }, ['a_n%*']],
    [{ name: is('CONTAINS', '%') }, ['a_n%*']],
    [{ name: is('ENDS_WITH', '*') }, ['a_n%*']],
    [{ name: is('EQUALS', "' or 1=1 --") }, []],
    [{ lastName: is('ENDS_WITH', '\\') }, ['a_n%*']],
    [{ lastName: is('CONTAINS', 'U\u0308L') }, ['ann']],
    [{ firstName: is('NOT_EQUALS', 'BOB') }, ['a_n%*', 'ann']],
    [{ email: is('DOES_NOT_CONTAIN', '@') }, ['a_n%*', 'bob']],
    [{ dn: is('EQUALS', 'CN=ann,OU=people') }, ['ann']],
    [{ dn: is('CONTAINS', 'People') }, ['ann']],
    [{ startDate: is('BEFORE', '2020-01-01T00:00:01Z') }, ['ann']],
    [{ endDate: is('AFTER', '2030-01-01') }, []],
    [{ locked: false, lastName: is('ENDS_WITH', 'ller'), group: named('Staff') }, ['bob']],
    [{ owner: named('Default Administrative Group'), locked: true }, ['a_n%*']],
  ])('finds %j', async (where, names) => expect(await search(where)).toEqual(names));

  test.each([
    ['team', 'EQUALS', 'audit', ['ann']],
    ['team', 'NOT_EQUALS', 'audit', ['a_n%*', 'bob']],
    ['team', 'DOES_NOT_CONTAIN', 'sales', ['a_n%*', 'bob']],
    ['level', 'GREATER_THAN', 3, ['bob']],
    ['level', 'EQUALS', '9007199254740991', ['bob']],
    ['balance', 'LESS_OR_EQUAL', 0.1, ['ann', 'bob']],
    ['balance', 'LESS_THAN', 0.1, ['bob']],
    ['vip', 'EQUALS', false, ['bob']],
    ['hired', 'EQUALS', '2024-06-01T10:00:00Z', ['bob']],
    ['hired', 'BEFORE', '2020-01-01', ['ann']],
  ])('finds %s %s %j', async (property, operator, value, names) => {
    expect(await search({ properties: [{ property, operator, value }] })).toEqual(names);
  });

  test('needs every property criterion to hold, and gives values back as they were typed', async () => {
    const properties = [
      { property: 'team', ...is('CONTAINS', 'r') },
      { property: 'level', ...is('GREATER_OR_EQUAL', 3) },
    ];
    const { byRange } = await root.users(
      { where: { properties } },
      'byRange(start: 0, end: 9) { properties { page { nodes { name values } } } }',
    );
    expect(byRange.map((user) => user.properties.page.nodes.map(({ name, values }) => [name, ...values]))).toEqual([
      [
        ['balance', -2.5],
        ['hired', '2024-06-01T10:00:00.000Z'],
        ['level', 9007199254740991],
        ['team', 'Research'],
        ['vip', false],
      ],
    ]);
  });

  test('names what is wrong with a criterion', async () => {
    await refused(search({ properties: [{ property: 'level', ...is('CONTAINS', 3) }] }), 'INVALID_TYPE', 'CONTAINS');
    await refused(
      search({ properties: [{ property: 'level', ...is('EQUALS', '3x') }] }),
      'INVALID_TYPE',
      'whole number',
    );
    await refused(
      search({ properties: [{ property: 'hired', ...is('AFTER', '2023-02-30') }] }),
      'INVALID_TYPE',
      'date',
    );
    await refused(search({ name: is('EQUALS', 'a\0') }), 'BAD_ARGS', 'control');
  });
});

test('a search uses an index', async () => {
  const gatehouse = await startGatehouse();
  const root = apiOf(gatehouse.admin);
  await populate(root);
  const plans = [];
  for (const where of [
    { name: is('STARTS_WITH', 'a') },
    { lastName: is('EQUALS', 'a') },
    { email: is('STARTS_WITH', 'a') },
    { endDate: is('BEFORE', '2020-01-01') },
    { group: named('staff') },
    { properties: [{ property: 'team', ...is('EQUALS', 'a') }] },
    { properties: [{ property: 'level', ...is('LESS_THAN', 1) }] },
  ]) {
    const statement = (await gatehouse.statementsOf(() => root.users({ where }))).at(-1);
    const { rows } = await sql
      .raw(`explain query plan ${statement.replaceAll('?', '1')}`)
      .execute(gatehouse.services.store.db);
    plans.push(...rows.map(({ detail }) => detail));
  }
  await gatehouse.close();
  expect(plans.filter((step) => step.startsWith('SEARCH')).length).toBeGreaterThanOrEqual(7);
  expect(plans.filter((step) => step.startsWith('SCAN'))).toEqual([]);
});
