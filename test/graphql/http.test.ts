import { jest } from '@jest/globals';
import { serverAudits } from 'graphql-http';
import { apiOf, refused } from '../support/fields.js';
import { ADMIN_PASSWORD, graphqlClient, startGatehouse } from '../support/server.js';

const FRONT_END = 'https://console.example';
let gatehouse;

beforeAll(async () => {
  gatehouse = await startGatehouse({ graphql: { corsOrigins: [FRONT_END] } });
});
afterAll(() => gatehouse.close());

test('the GraphQL over HTTP audit passes every MUST', async () => {
  const audits = serverAudits({ url: `${gatehouse.url}/graphql` }).filter(({ name }) => name.startsWith('MUST'));
  const results = await Promise.all(audits.map(({ fn }) => fn()));
  expect(results.length).toBeGreaterThan(10);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test('only the configured origins may call from a browser', async () => {
  const allowed = async (origin) => {
    const headers = {
      origin,
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization',
    };
    const response = await fetch(`${gatehouse.url}/graphql`, { method: 'OPTIONS', headers });
    return ['origin', 'headers'].map((part) => response.headers.get(`access-control-allow-${part}`));
  };
  expect(await allowed(FRONT_END)).toEqual([FRONT_END, 'authorization']);
  expect((await allowed('https://other.example'))[0]).toBeNull();
});

test('a dead credential is NOT_CONNECTED, and does not stand in the way of a login', async () => {
  for (const token of ['gha_made-up', 'made-up']) {
    const api = apiOf(graphqlClient(gatehouse.url, token));
    await expect(api.users()).rejects.toMatchObject({ code: 'NOT_CONNECTED', rc: 16 });
    expect(await api.login({ name: 'admin', password: ADMIN_PASSWORD }, 'role { name }')).toEqual({
      role: { name: 'Default Administrative Role' },
    });
  }
});

describe('errors', () => {
  test("in the request keep Apollo's codes", async () => {
    const codeOf = async (query, variables?) => (await gatehouse.admin.error(query, variables)).code;
    expect(await codeOf('{ users {')).toBe('GRAPHQL_PARSE_FAILED');
    expect(await codeOf('{ nothing }')).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(await codeOf('{ auditLog(where: { since: "soon" }) { size } }')).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(await codeOf('query ($at: DateTime) { auditLog(where: { since: $at }) { size } }', { at: 1 })).toBe(
      'BAD_USER_INPUT',
    );
    expect(await codeOf('query ($i: Int = 1) { users { byIndex(index: $i) { id } } }', { i: null })).toBe(
      'BAD_USER_INPUT',
    );
  });

  test.each([
    [{ password: 'hunter2; Field x' }, '"name" of required type'],
    [{ name: 'ann', password: 'hunter2', colour: 'red' }, '"colour" is not defined'],
    [{ name: 'ann', password: ['hunter2'] }, 'input.password'],
  ])('never repeat a password from the variables: %j', async (input, cause) => {
    const answer = await gatehouse.admin.send(
      'mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }',
      { input },
    );
    expect(answer.errors[0].message).toContain(cause);
    expect(JSON.stringify(answer)).not.toContain('hunter2');
  });

  test('that nobody expected are logged, and shown without their details', async () => {
    jest.spyOn(gatehouse.services.admin, 'reader').mockImplementationOnce(() => {
      throw new Error('no such table');
    });
    const error = await gatehouse.admin.error('{ serverTrees { size } }');
    expect(error).toEqual({ code: 'UNKNOWN_ERROR', rc: 26, message: expect.not.stringMatching(/table|select/) });
    const line = gatehouse.logLines.find((text) => text.includes('no such table'));
    expect(JSON.parse(line).requestId).toMatch(/\w/);
  });
});

describe('limits', () => {
  const repeat = (count, piece) => Array.from({ length: count }, (_, index) => piece(index)).join(' ');
  const failure = (query) => gatehouse.admin.error(query);
  const nested = (pairs) =>
    `{ groups { byIndex(index: 0) { ${'parents { byIndex(index: 0) { '.repeat(pairs)} id ${'} }'.repeat(pairs)} } } }`;

  test('depth', async () => {
    expect(await failure(nested(6))).toBeUndefined();
    expect(await failure(nested(7))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      rc: 102,
      message: expect.stringContaining('graphqlDepth'),
    });
  });

  test('aliases, through fragments too', async () => {
    expect(await failure(`{ users { ${repeat(100, (i) => `a${i}: size`)} } }`)).toBeUndefined();
    expect(await failure(`{ users { ${repeat(101, (i) => `a${i}: size`)} } }`)).toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    const spread = `{ ${repeat(11, (i) => `u${i}: users { ...F }`)} } fragment F on UserCollection { ${repeat(10, (i) => `a${i}: size`)} }`;
    expect(await failure(spread)).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('graphqlAliases'),
    });
  });

  test('password checks in one request, which a login does not start afresh', async () => {
    const logins = (count) =>
      `mutation { ${repeat(count, (i) => `a${i}: login(name: "admin", password: "${ADMIN_PASSWORD}") { token }`)} }`;
    expect(await failure(logins(10))).toBeUndefined();
    expect(await failure(logins(11))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('passwordChecks'),
    });
  });

  test('the length of a password', () =>
    refused(
      apiOf(gatehouse.anonymous).login({ name: 'admin', password: 'x'.repeat(1025) }),
      'LIMIT_EXCEEDED',
      'passwordBytes',
    ));

  test.each([
    ['one field over and over', `{ ${repeat(20_000, () => '__typename')} }`],
    ['fewer brackets', `${'{ a '.repeat(1500)}${'}'.repeat(1500)}`],
    ['brackets', `${'{ a '.repeat(20_000)}${'}'.repeat(20_000)}`],
    [
      'fragments that double',
      `{ ...F0 } ${repeat(40, (i) => `fragment F${i} on Query { a: __typename ...F${i + 1} ...F${i + 1} }`)} fragment F40 on Query { __typename }`,
    ],
    [
      'introspection in circles',
      `{ __schema { types { ${'fields { type { '.repeat(12)} name ${'} }'.repeat(12)} } } }`,
    ],
  ])('a query that is costly to check: %s', async (_name, query) => {
    expect((await gatehouse.anonymous.error(query)).code).toMatch(
      /^(GRAPHQL_(PARSE|VALIDATION)_FAILED|LIMIT_EXCEEDED)$/,
    );
  });
});
