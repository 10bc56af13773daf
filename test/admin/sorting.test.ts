import fc from 'fast-check';
import { SYSTEM } from '../../src/model/caller.js';
import { ORDER_FIELDS } from '../../src/model/ordering.js';
import { addLinks } from '../../src/store/links.js';
import { namesOf, soapClient } from '../bridge/support/client.js';
import { apiOf, named, NAMES, namesIn, refused, schema } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { enrol } from './teams.js';

/** Each text with its place in the order. An empty one is as good as none. */
const TEXTS = new Map([
  ['adam', 0],
  ['Émile', 1],
  ['emile', 1],
  ['Øst', 2],
  ['Zoe', 3],
  ['ｚz', 4],
  ['😀', 5],
  ['', null],
  [null, null],
]);
const text = fc.constantFrom(...TEXTS.keys());
const instant = fc.constantFrom(null, 0, 5, 4_000_000_000_000);
const FIELDS = fc.record({ firstName: text, lastName: text, email: text, endDate: instant, lastLoginAt: instant });
const USERS = fc.sample(FIELDS, { seed: 1, numRuns: 30 }).map((fields, created) => ({
  ...fields,
  created,
  name: `u${String((created * 7) % 30).padStart(2, '0')}`,
  public: created % 3 > 0,
  group: created % 4 === 0 ? 'few' : 'many',
}));

const KEYS = {
  NAME: ({ name }) => Number(name.slice(1)),
  FIRST_NAME: ({ firstName }) => TEXTS.get(firstName),
  LAST_NAME: ({ lastName }) => TEXTS.get(lastName),
  EMAIL: ({ email }) => TEXTS.get(email),
  END_DATE: ({ endDate }) => endDate,
  CREATED_AT: ({ created }) => created,
  LAST_LOGIN_AT: ({ lastLoginAt }) => lastLoginAt,
};

function inOrder(users, { field, direction }) {
  const [key, sign] = [KEYS[field], direction === 'DESC' ? -1 : 1];
  const compare = (a, b) =>
    Number(key(a) === null) - Number(key(b) === null) || sign * (key(a) - key(b) || KEYS.NAME(a) - KEYS.NAME(b));
  return namesOf(users.toSorted(compare));
}

/** The ways in which users are listed, each of which takes other SQL: a query around a selection, and its members. */
const under = (relation, names, isMember) => ({
  query: (body) =>
    `groups { byNames(names: ${JSON.stringify(names)}) { list: ${relation}(orderBy: $orderBy) { ${body} } } }`,
  read: (data) => data.groups.byNames[0].list,
  isMember,
});
const atTop = (where, isMember) => ({
  query: (body) => `users(orderBy: $orderBy, where: ${where}) { ${body} }`,
  read: (data) => data.users,
  isMember,
});
const isOfMany = ({ group }) => group === 'many';
const LISTS = {
  'all users': atTop('null', () => true),
  'a filtered list': atTop('{ group: { name: "many" } }', isOfMany),
  "one group's members": under('users', ['many'], isOfMany),
  "several groups' members": under('users', ['many', 'few'], isOfMany),
  "one group's effective users": under('effectiveUsers', ['top'], () => true),
  "several groups' effective users": under('effectiveUsers', ['top', 'few'], () => true),
};

const PAGE = 'edges { cursor node { name } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
const namesOn = ({ edges }) => edges.map(({ node }) => node.name);

test.each(Object.entries(ORDER_FIELDS))('the enum %sOrderField has the values of the model', (set, fields) => {
  expect(namesOf(schema.getType(`${set}OrderField`).getValues())).toEqual(fields);
});

describeOnBothDatabases('sorted lists', (freshStore) => {
  let gatehouse, root, outsider;

  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    await gatehouse.services.store.write(SYSTEM, async (tx) => {
      const ownerId = (await tx.first('adminGroup')).id;
      const drafts = ['top', 'many', 'few'].map((name) => ({ name, ownerId, public: true }));
      const [top, many, few] = await tx.insertMany('group', drafts);
      await addLinks(
        tx,
        'nestings',
        [many, few].map((member) => ({ holder: top, member })),
      );
      for (const { created: _created, group, lastLoginAt, ...fields } of USERS) {
        const member = await tx.insert('user', { ...fields, ownerId });
        await tx.db.updateTable('users').set({ lastLoginAt }).where('id', '=', member.id).execute();
        await addLinks(tx, 'memberships', [{ holder: { many, few }[group], member }]);
      }
    });
    outsider = await enrol(gatehouse, 'outsider', 'Rivals');
  });
  afterAll(() => gatehouse.close());

  const ask = async (api, { query, read }, orderBy, body) =>
    read(await api.run(`query ($orderBy: UserOrder) { ${query(body)} }`, { orderBy }));

  test.each(Object.entries(LISTS))('%s: any range or page of any order is that of a model', async (_title, list) => {
    const place = fc.nat(31);
    const slices = fc.array(fc.record({ from: place, to: place, size: fc.nat(12) }), { minLength: 4, maxLength: 4 });
    const samples = fc.sample(slices, { seed: 2, numRuns: 14 });
    for (const [number, some] of samples.entries()) {
      const orderBy = { field: ORDER_FIELDS.User[number % 7], direction: number < 7 ? 'ASC' : 'DESC' };
      const api = number % 3 === 0 ? outsider : root;
      const all = inOrder(
        USERS.filter(list.isMember).filter((user) => api === root || user.public),
        orderBy,
      );
      const { size: total, page } = await ask(api, list, orderBy, `size page { ${PAGE} }`);
      expect([orderBy, total, namesOn(page)]).toEqual([orderBy, all.length, all]);

      // A place past the end stands for no cursor.
      const cursor = (at) => JSON.stringify(page.edges[at]?.cursor ?? null);
      const selections = some.map(({ from, to, size }, n) => {
        const between = `after: ${cursor(from)}, before: ${cursor(to)}`;
        return `range${n}: byRange(start: ${from}, end: ${from + size}) { name }
          first${n}: page(first: ${size}, ${between}) { ${PAGE} } last${n}: page(last: ${size}, ${between}) { ${PAGE} }`;
      });
      const answers = await ask(api, list, orderBy, selections.join(' '));
      for (const [n, { from, to, size }] of some.entries()) {
        const between = all.slice(from < all.length ? from + 1 : 0, to);
        const [first, last] = [answers[`first${n}`], answers[`last${n}`]];
        expect({
          ...{ orderBy, from, to, range: namesOf(answers[`range${n}`]) },
          first: [namesOn(first), first.pageInfo.hasNextPage, first.pageInfo.hasPreviousPage],
          last: [namesOn(last), last.pageInfo.hasPreviousPage, last.pageInfo.hasNextPage],
        }).toEqual({
          ...{ orderBy, from, to, range: all.slice(from, from + size + 1) },
          first: [between.slice(0, size), between.length > size, from < all.length],
          last: [between.slice(Math.max(0, between.length - size)), between.length > size, to < all.length],
        });
      }
    }
  });

  const pageOfUsers = async (orderBy, paging) => (await root.users({ orderBy }, `page(${paging}) { ${PAGE} }`)).page;

  test('a cursor keeps its place after its user has moved or gone', async () => {
    const orderBy = { field: 'LAST_NAME' };
    const user = await root.createUser({ input: { name: 'passing', lastName: 'Aaron' } });
    const { pageInfo, edges } = await pageOfUsers(orderBy, 'first: 1');
    expect(edges[0].node).toEqual(named('passing'));
    const next = async () => namesOn(await pageOfUsers(orderBy, `first: 5, after: "${pageInfo.endCursor}"`));
    await root.updateUser({ user, input: { lastName: 'Zz' } });
    expect(await next()).toEqual(inOrder(USERS, orderBy).slice(0, 5));
    await root.deleteUser({ user });
    expect(await next()).toEqual(inOrder(USERS, orderBy).slice(0, 5));
  });

  test('refuse a cursor of another order, a damaged one, and a page from both ends', async () => {
    const cursorOf = async (orderBy) => (await pageOfUsers(orderBy, 'first: 1')).pageInfo.endCursor;
    const made = (...parts) => Buffer.from(JSON.stringify(parts)).toString('base64url');
    const wrong = [await cursorOf(), await cursorOf({ field: 'EMAIL' }), made('END_DATE', 1, 'a', 'soon')];
    for (const cursor of [...wrong, made('END_DATE', 1, '\0', 5), made('END_DATE', 1.5, 'a', 5), '']) {
      await refused(pageOfUsers({ field: 'END_DATE' }, `last: 1, before: "${cursor}"`), 'BAD_ARGS', '`before`');
    }
    await refused(pageOfUsers(undefined, `after: "${wrong[1]}"`), 'BAD_ARGS', 'same order');
    await refused(pageOfUsers(undefined, 'first: 100, last: 1'), 'BAD_ARGS', 'not both');
    await refused(pageOfUsers(undefined, 'last: -1'), 'RANGE_OUT_OF_BOUNDS');
    await refused(pageOfUsers(undefined, 'last: 10001'), 'RANGE_EXCEEDS_LIMIT');
  });

  test("take Relay's four variables, whichever are null or missing, also once the query is compiled", async () => {
    const query = `query ($first: Int, $after: String, $last: Int, $before: String, $orderBy: UserOrder) {
      users(orderBy: $orderBy) { page(first: $first, after: $after, last: $last, before: $before) { nodes { name } } } }`;
    const names = async (variables) => namesOf((await root.run(query, variables)).users.page.nodes);
    for (let round = 0; round < 12; round++) {
      expect(await names({ last: 2, orderBy: { field: 'NAME' } })).toEqual(['u28', 'u29']);
    }
    expect(await names({ first: null, after: null, last: 1, before: null })).toEqual(['u29']);
    expect(await names({ first: 1, last: null })).toEqual(['u00']);
    expect(await root.error(query, { first: 1, last: 1 })).toMatchObject({ code: 'BAD_ARGS' });
  });

  test('of other kinds go by name, URI or creation', async () => {
    const by = (field, direction) => ({ orderBy: { field, direction } });
    expect(namesIn(await root.groups(by('NAME', 'DESC'), NAMES))).toEqual(['top', 'many', 'few']);
    expect(namesIn(await root.groups(by('CREATED_AT', 'DESC'), NAMES))).toEqual(['few', 'many', 'top']);
    expect(namesIn(await root.adminUsers(by('EMAIL', 'DESC'), NAMES))).toEqual(['outsider', 'admin']);
    const webServer = await root.createWebServer({ input: named('www') });
    for (const uri of ['/b', '/C', '/a']) await root.createServerTree({ input: { webServer, uri } });
    const { page } = await root.serverTrees(by('URI'), 'page(last: 2) { nodes { uri } }');
    expect(page.nodes).toEqual([{ uri: '/b' }, { uri: '/C' }]);
    const latest = await root.auditLog(by('CREATED_AT', 'DESC'), 'byIndex(index: 0) { objectName }');
    expect(latest.byIndex.objectName).toBe('/a');
  });

  test('page backwards through SOAP, with the cursors of GraphQL', async () => {
    const soap = soapClient(gatehouse.url, gatehouse.admin.token);
    const orderBy = { field: 'LAST_LOGIN_AT', direction: 'DESC' };
    const names = [];
    for (let page = { hasPreviousPage: true }; page.hasPreviousPage;) {
      page = await soap.getUsersByCursor({ last: 8, before: page.startCursor, orderBy });
      names.unshift(...namesOf(page.user));
    }
    expect(names).toEqual(inOrder(USERS, orderBy));
    const after = (await pageOfUsers(orderBy, 'first: 3')).pageInfo.endCursor;
    expect(namesOf((await soap.getUsersByPage({ first: 2, after, orderBy })).user)).toEqual(names.slice(3, 5));
    expect(namesOf((await soap.getUsersByRange({ start: 3, end: 4, orderBy })).user)).toEqual(names.slice(3, 5));
  });

  test('a list that is worked out in memory pages backwards too', async () => {
    const resource = await root.createApplication({ input: named('wiki') });
    await root.createEntitlement({ input: { resource, principal: { group: named('top') }, accessible: true } });
    const allowed = async (paging) =>
      (await root.whoCanAccess({ resource: { application: 'wiki' } }, `page(${paging}) { ${PAGE} }`)).page;
    const all = await allowed('first: 30');
    expect(all.edges.length).toBeGreaterThan(6);
    expect(namesOn(await allowed('last: 2'))).toEqual(namesOn(all).slice(-2));
    const between = `after: "${all.edges[1].cursor}", before: "${all.edges[5].cursor}"`;
    expect(namesOn(await allowed(`last: 2, ${between}`))).toEqual(namesOn(all).slice(3, 5));
    expect(namesOn(await allowed(`last: 9, ${between}`))).toEqual(namesOn(all).slice(2, 5));
  });
});
