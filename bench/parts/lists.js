// A page of users in every order, under groups and by text, beside the first page in the default order.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { People, withoutAccents } from '../people.js';
import { dataOf, Gatehouse, importDocument } from '../support/gatehouse.js';
import { startPostgres } from '../support/postgres.js';
import { interleave, timed } from '../support/rounds.js';

const PAGE = 100;
const BASELINE = 'unsorted';
const USER = 'id name firstName lastName email';
const pageOf = (fields, more = '') => `page(first: ${PAGE}) { nodes { ${fields} } pageInfo { endCursor } ${more} }`;

/** Four users in five have logged in. So many real logins would take an hour. */
const LOGINS = `update users set "lastLoginAt" = 1700000000000 + id * 7919 % 1000003 * 1000 where "nameKey" not like '%a%'`;

const SORT_KEYS = {
  NAME: ({ name }) => name,
  FIRST_NAME: ({ firstName }) => firstName && withoutAccents(firstName),
  LAST_NAME: ({ lastName }) => lastName && withoutAccents(lastName),
  EMAIL: ({ email }) => email,
  END_DATE: ({ endDate }) => endDate,
  CREATED_AT: ({ id }) => id,
  LAST_LOGIN_AT: ({ id, name }) => (name.includes('a') ? undefined : (id * 7919) % 1000003),
};

export async function run(bench) {
  const { users, stores, postgres, directory } = bench;
  if (!postgres) {
    const { organisation, data } = await stores.of(users, People);
    new Sqlite(join(data, 'gatehouse.db')).exec(`${LOGINS} and "lastLoginAt" is null`).close();
    return measure('SQLite', ['--data', data], organisation, bench);
  }
  const [{ store, run: execute }, organisation] = [await startPostgres(), new People({ users })];
  const document = join(directory, 'organisation.json');
  await organisation.writeDocument(document);
  await importDocument(document, store);
  await execute(LOGINS);
  await execute('vacuum analyze');
  await measure('PostgreSQL', store, organisation, bench);
}

export async function measure(database, store, organisation, { rounds, directory, report }) {
  const server = await (await Gatehouse.start(store, directory)).logIn();
  const everyone = await withIds(server, [...organisation.users()]);
  const lists = { ...orders(everyone), ...groups(everyone, organisation), ...searches(everyone, organisation) };
  for (const order of ['by LAST_NAME ASC', 'by END_DATE DESC']) {
    lists[`${order}, back from a cursor`] = await backwards(
      server,
      lists[order],
      Math.min(10_000, everyone.length >> 1),
    );
  }

  const contender =
    ({ query, variables, read, expected, start = 0 }, more) =>
    async () => {
      const { value, ms } = await timed(() => server.send(query(more), variables));
      const { nodes, totalCount = expected.length } = read(dataOf(value)).page;
      deepStrictEqual(
        [nodes.map(({ name }) => name), totalCount],
        [expected.slice(start, start + PAGE), expected.length],
      );
      return ms;
    };
  const timesOf = async (title, more, counted, warmUps) => {
    const contenders = Object.entries(lists).map(([name, list]) => [name, contender(list, more)]);
    return report.figures(title, await interleave(Object.fromEntries(contenders), counted, warmUps));
  };

  const ms = await timesOf(`A page of ${PAGE}, ${database}, in milliseconds`, '', 3 * rounds, 15);
  for (const name of Object.keys(lists).filter((each) => each !== BASELINE)) {
    report.atMost(`${database}, ${name}: times the unsorted page`, ms[name] / ms[BASELINE], 5);
  }
  await timesOf('The same with totalCount, which has no target', 'totalCount', rounds, 1);
}

/** In the order of their names. */
async function withIds(server, users) {
  const ids = new Map();
  const query = 'query ($start: Int!, $end: Int!) { users { byRange(start: $start, end: $end) { id name } } }';
  for (let start = 0; start < users.length; start += 10_000) {
    const { byRange } = (await server.ask(query, { start, end: start + 9999 })).users;
    for (const { id, name } of byRange) ids.set(name, Number(id.split('-')[1]));
  }
  return users.map((user) => ({ ...user, id: ids.get(user.name) })).sort((a, b) => compare(a.name, b.name));
}

const compare = (a, b) => (a < b ? -1 : Number(a > b));
const namesOf = (users) => users.map(({ name }) => name);

const userList = (variables, users) => ({
  query: (more) =>
    `query ($where: UserFilter, $orderBy: UserOrder) { users(where: $where, orderBy: $orderBy) { ${pageOf(USER, more)} } }`,
  variables,
  read: (data) => data.users,
  expected: namesOf(users),
});

function orders(everyone) {
  const lists = { [BASELINE]: userList({}, everyone) };
  for (const [field, keyOf] of Object.entries(SORT_KEYS)) {
    const keyed = everyone.map((user) => ({ name: user.name, key: keyOf(user) }));
    const having = keyed.filter(({ key }) => key !== undefined).sort((a, b) => compare(a.key, b.key));
    const lacking = keyed.filter(({ key }) => key === undefined);
    const sortedBy = (direction, users) => userList({ orderBy: { field, direction } }, users);
    lists[`by ${field} ASC`] = sortedBy('ASC', [...having, ...lacking]);
    lists[`by ${field} DESC`] = sortedBy('DESC', [...having.toReversed(), ...lacking.toReversed()]);
  }
  return lists;
}

/** The largest group of each depth. */
function groups(everyone, { groups: all, levels }) {
  const parents = new Map(all.map(({ name, parents: [parent] }) => [name, parent]));
  const upFrom = (group) => (group === undefined ? [] : [group, ...upFrom(parents.get(group))]);
  const members = new Map(all.map(({ name }) => [name, []]));
  for (const user of everyone)
    for (const group of new Set(user.groups.flatMap(upFrom))) members.get(group).push(user.name);

  const query = (more) =>
    `query ($name: String!) { groups { byName(name: $name) { effectiveUsers { ${pageOf(USER, more)} } } } }`;
  return Object.fromEntries(
    levels.map((level) => {
      const [name] = namesOf(level).sort((a, b) => members.get(b).length - members.get(a).length);
      const expected = members.get(name);
      const list = { query, variables: { name }, read: (data) => data.groups.byName.effectiveUsers, expected };
      return [`effective users, ${expected.length} of them`, list];
    }),
  );
}

/** The page that precedes the last `skipped` users of a list. */
async function backwards(server, { variables, read, expected }, skipped) {
  const query = (more, size = PAGE) => `query ($orderBy: UserOrder, $before: String) { users(orderBy: $orderBy) {
    page(last: ${size}, before: $before) { nodes { ${USER} } pageInfo { startCursor } ${more} } } }`;
  const before = read(await server.ask(query('', skipped), variables)).page.pageInfo.startCursor;
  return { query, variables: { ...variables, before }, read, expected, start: expected.length - skipped - PAGE };
}

function searches(everyone, organisation) {
  const someone = everyone.find(({ lastName }) => lastName?.includes('ü'));
  const texts = {
    'a full name': withoutAccents(`${someone.firstName} ${someone.lastName}`),
    'an email address': someone.email,
    'a first name': someone.firstName,
    'a syllable': 'rov',
    'the mail domain': 'example.com',
    nothing: 'nobody',
  };
  const lists = {};
  for (const [what, text] of Object.entries(texts)) {
    const words = withoutAccents(text).split(' ');
    const holds = (...fields) => words.every((word) => withoutAccents(fields.join(' ')).includes(word));
    const users = everyone.filter(({ name, firstName, lastName, email }) => holds(name, firstName, lastName, email));
    const servers = organisation.webServers.filter(({ name, hostname }) => holds(name, hostname));
    const found = namesOf([...servers, ...users]);
    const isFirst = (name) => name.startsWith(text.toLowerCase());
    lists[`users with ${what}, ${users.length} found`] = userList({ where: { text } }, users);
    lists[`search for ${what}, ${found.length} found`] = {
      query: (more) => `query ($text: String!) { search(text: $text) { ${pageOf('kind objectId name', more)} } }`,
      variables: { text },
      read: (data) => data.search,
      expected: [...found.filter(isFirst), ...found.filter((name) => !isFirst(name))],
    };
  }
  return lists;
}
