import { once } from 'node:events';
import { request } from 'node:http';
import { jest } from '@jest/globals';
import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { SaxesParser } from 'saxes';
import { MOST_ANONYMOUS_QUERIES } from '../../src/graphql/reading/request-reader.js';
import { SHORT_BODY_BYTES } from '../../src/http/admission.js';
import { WorkerPool } from '../../src/system/worker-pool.js';
import { soapClient } from '../bridge/support/client.js';
import { eventually } from '../support/programs.js';
import { ADMIN_PASSWORD, graphqlClient, startGatehouse } from '../support/server.js';

let node;
beforeAll(async () => (node = await startGatehouse({ demo: true })));
afterAll(() => node.close());
afterEach(() => jest.restoreAllMocks());

const times = (count, make) => Array.from({ length: count }, (_, place) => make(place));
const PADDING = ' '.repeat(SHORT_BODY_BYTES);
const CHECK = { user: { name: 'ana' }, resource: { application: 'Nowhere' } };
const MANY = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed } }';

async function post(body, token) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(`${node.url}/graphql`, { method: 'POST', headers, body });
  return { status: response.status, ...(await response.json()) };
}

async function postSoap(content, encode = (text) => text) {
  const call = `<getUsersByNames xmlns="urn:gatehouse:admin:1">${content}</getUsersByNames>`;
  const body = encode(`<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${call}</Body></Envelope>`);
  const headers = { 'content-type': 'text/xml' };
  return (await fetch(`${node.url}/soap/admin`, { method: 'POST', headers, body })).text();
}

describe('a request that a worker thread reads is answered as a short one is', () => {
  const USERS =
    'query ($where: UserFilter, $first: Int = 2) { users(where: $where) { page(first: $first) { nodes { name } } } }';
  test.each([
    { query: USERS },
    { query: USERS, variables: null, operationName: null, extensions: { client: 'x' } },
    { query: USERS, variables: { where: { name: { value: 'ANA' }, email: null }, unused: [1] } },
    { query: USERS, variables: { where: { endDate: { operator: 'BEFORE', value: '2099-01-01' } } } },
    { query: USERS, variables: { where: { endDate: { operator: 'BEFORE', value: 'soon' } } } },
    { query: USERS, variables: { where: { a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1 } } },
    { query: USERS, variables: { first: null } },
    { query: USERS, variables: { first: -1 } },
    { query: MANY, variables: { checks: CHECK } },
    { query: MANY, variables: { checks: [{ ...CHECK, user: { token: ['hunter2'] } }] } },
    { query: MANY },
    {
      query: 'query ($skip: Boolean!) { version @skip(if: $skip) ...F } fragment F on Query { testServer }',
      variables: { skip: true },
    },
    { query: 'query A { version } query B { testServer }', operationName: 'B' },
    { query: 'query A { version } query B { testServer }', operationName: 'C' },
    { query: 'query A { version } query B { testServer }' },
    { query: '{\n  users {\n    byIndex(index: -1) { name }\n  }\n}' },
    { query: '{ users { sise } }' },
    { query: '{ a b c d e f }' },
    { query: '{ users } }' },
    { query: '{ version }', variables: '{}' },
    { query: '{ version }', variables: [] },
    { query: '{ version }', operationName: 7 },
    { query: '{ version }', extensions: { persistedQuery: { version: 1, sha256Hash: '0' } } },
    { query: { kind: 'Field' } },
    [{ query: '{ version }' }],
  ])('%j', async (request) => {
    const { token } = node.admin;
    const short = await post(JSON.stringify(request), token);
    expect(JSON.stringify(short)).not.toMatch(/UNKNOWN_ERROR|hunter2/);
    expect(await post(JSON.stringify(request) + PADDING, token)).toEqual(short);
    if (typeof request.query !== 'string') return;
    expect(await post(JSON.stringify({ ...request, query: request.query + PADDING }), token)).toEqual(short);
  });

  test('also where long arguments are written in it, with and without variables', async () => {
    const names = JSON.stringify(times(1000, (n) => (n % 2 ? 'ana' : 'nobody'))).slice(1, -1);
    const query = `query A { version } query B ($last: String!) { users { ...Constant mixed: byNames(names: [${names}, $last]) { name } } }
      fragment Constant on UserCollection { constant: byNames(names: [${names}]) { name } }`;
    const found = times(1000, (n) => (n % 2 ? { name: 'ana' } : null));
    for (const padding of ['', PADDING]) {
      const body = JSON.stringify({ query, operationName: 'B', variables: { last: 'ana' } }) + padding;
      expect((await post(body, node.admin.token)).data.users).toEqual({
        constant: found,
        mixed: [...found, { name: 'ana' }],
      });
    }
  });

  test('and one that is no JSON is refused as a short one is', async () => {
    expect(await post(`{"query": ${PADDING}`, node.admin.token)).toEqual(await post('{"query": ', node.admin.token));
  });
});

describe('without a login', () => {
  const schemaOverAndOver = `{ ${times(100, (n) => `a${n}: __type(name: "Mutation") { ...Deep }`).join(' ')} }
    fragment Deep on __Type { fields { name type { ofType { fields { name description args { name description } } } } } }`;

  test.each([
    ['100 aliases of __type', schemaOverAndOver],
    [
      'every field of every field, 90 times',
      `{ __schema { types { fields { type { ofType { fields { ${times(90, (n) => `a${n}: name`).join(' ')} } } } } } } }`,
    ],
    ['a long alias on every field', `{ __schema { types { fields { ${'a'.repeat(4000)}: name } } } }`],
  ])('introspection of %s is refused before it runs, and answered after a login', async (_title, query) => {
    expect(await node.anonymous.send(query)).toEqual({
      errors: [
        { message: expect.stringContaining('Without a login'), extensions: { code: 'LIMIT_EXCEEDED', rc: 102 } },
      ],
    });
    expect(Object.values(await node.admin.run(query))).not.toContain(null);
    expect((await node.anonymous.error(query)).code).toBe('LIMIT_EXCEEDED');
  });

  test('the introspection that tools send is answered', async () => {
    const options = {
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      schemaDescription: true,
      inputValueDeprecation: true,
      oneOf: true,
    };
    const data = await node.anonymous.run(getIntrospectionQuery(options));
    expect(buildClientSchema(data).getType('User').getFields().name.type.toString()).toBe('String!');
    const probes = times(20, (n) => `a${n}: __type(name: "__Field") { fields { name } }`).join(' ');
    expect((await node.anonymous.run(`{ ${probes} }`)).a19.fields).toContainEqual({ name: 'args' });
  });

  test.each([undefined, 'gha_made-up'])('40,000 checks are refused before they are looked at: %s', async (token) => {
    // The last is wrong, which nobody finds out.
    const checks = [...times(40_000, () => CHECK), { colour: 'red' }];
    expect(await post(JSON.stringify({ query: MANY, variables: { checks } }), token)).toEqual({
      status: 200,
      data: null,
      errors: [{ message: expect.stringContaining('log in'), extensions: { code: 'NOT_CONNECTED', rc: 16 } }],
    });
  });

  test.each([undefined, 'gha_made-up'])('so is a long SOAP call: %s', async (session) => {
    const name = times(10_000, () => 'ana');
    await expect(soapClient(node.url, session).getUsersByNames({ name, colour: 'red' })).rejects.toMatchObject({
      code: 'NOT_CONNECTED',
    });
  });

  test('one whose credential is false and comes last is refused with little of it parsed', async () => {
    const write = jest.spyOn(SaxesParser.prototype, 'write');
    const session = `<session>gha_${'x'.repeat(43)}</session>`;
    expect(await postSoap('<name>session</name>'.repeat(50_000) + session)).toContain('NOT_CONNECTED');
    expect(write.mock.calls.map(([text]) => text).join('').length).toBeLessThanOrEqual(SHORT_BODY_BYTES);
  });

  test('queries wait in a bounded queue, and those whose client has gone are dropped', async () => {
    const { call } = WorkerPool.prototype;
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const checked = jest.spyOn(WorkerPool.prototype, 'call').mockImplementation(async function (...args) {
      await released;
      return call.apply(this, args);
    });
    const queryOf = (n) => JSON.stringify({ query: `query Q${n} { __typename } #${'x'.repeat(5000)}` });
    const first = post(queryOf('first'));
    await eventually(() => checked.mock.calls.length);
    const headers = { 'content-type': 'application/json' };
    const others = times(MOST_ANONYMOUS_QUERIES.thread + 1, (n) =>
      request(`${node.url}/graphql`, { method: 'POST', headers, agent: false })
        .on('error', () => {})
        .end(queryOf(n)),
    );
    const [refused] = await Promise.any(others.map((each) => once(each, 'response')));
    expect(refused.statusCode).toBe(429);
    for (const each of others) each.destroy();
    // Neither of these waits for that queue.
    await node.admin.run('{ version }');
    await node.anonymous.run('query Short { __typename }');

    release();
    expect((await first).data).toEqual({ __typename: 'Query' });
    expect((await post(queryOf('last'))).data).toEqual({ __typename: 'Query' });
    expect(checked).toHaveBeenCalledTimes(2);
  });

  test('a very long body that cannot be a login is refused unread', async () => {
    const { errors } = await post(`not even JSON, nor a login${PADDING.repeat(10)}`, undefined);
    expect(errors).toMatchObject([{ extensions: { code: 'NOT_CONNECTED' } }]);
  });

  test('a long request may begin with its login', async () => {
    const query = `mutation ($password: String!, $words: [String!]) {
      login
        (name: "admin", password: $password) { token }
      createPasswordPolicy(input: { name: "long", dictionary: $words }) { dictionary }
    }`;
    const words = times(9000, (n) => `${'word'.repeat(10)}${1000 + n}`);
    const data = await node.anonymous.run(query, { password: ADMIN_PASSWORD, words });
    expect(data.createPasswordPolicy.dictionary).toEqual(words);
    expect(await node.anonymous.error(query, { password: 'wrong', words })).toMatchObject({ code: 'NOT_AUTHORIZED' });
  });

  test('a long SOAP call may give its credential last, or in a header', async () => {
    const name = times(9000, () => 'ana');
    const names = name.map((each) => `<name>${each}</name>`).join('');
    const call = `<getUsersByNames xmlns="urn:gatehouse:admin:1">${names}<session>${node.admin.token}</session></getUsersByNames>`;
    const body = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${call}</Body></Envelope>`;
    const response = await fetch(`${node.url}/soap/admin`, {
      method: 'POST',
      headers: { 'content-type': 'text/xml' },
      body,
    });
    const text = await response.text();
    expect([text.split('<user>').length - 1, Number(response.headers.get('content-length'))]).toEqual([
      9000,
      Buffer.byteLength(text),
    ]);
    const byHeader = soapClient(node.url, undefined, { authorization: `Bearer ${node.admin.token}` });
    expect((await byHeader.getUsersByNames({ name })).user).toHaveLength(9000);
  });

  test.each([
    ['UTF-8', (text) => text],
    ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16()],
  ])('also in %s, in CDATA and after a look-alike, wherever its pieces are cut', async (_encoding, encode) => {
    const names = `${'<name>é😀€😀😀😀😀😀😀</name>'.repeat(3000)}<name>ghc_${'x'.repeat(43)}</name><name>ana</name>`;
    const text = await postSoap(`${names}<session><![CDATA[${node.admin.token}]]></session>`, encode);
    expect(text.match(/<user>/g)).toHaveLength(1);
  });

  test.each([
    ['decimal references', (character) => `&#${character.charCodeAt(0)};`],
    ['hexadecimal references', (character) => `&#x00${character.charCodeAt(0).toString(16).toUpperCase()};`],
    ['CDATA sections between comments', (character) => `<![CDATA[${character}]]><!-- c -->`],
  ])('also in %s, which a cut goes through', async (_title, spell) => {
    const session = `<session>${[...node.admin.token].map(spell).join('')}</session>`;
    for (const shift of [0, 1, 2, 3]) {
      const text = await postSoap(`<name>ana</name>${' '.repeat(2 * SHORT_BODY_BYTES - 250 + shift)}${session}`);
      expect(text.match(/<user>/g)).toHaveLength(1);
    }
  });

  test('long requests are answered where runtime.checks asks for none', async () => {
    const open = await startGatehouse({ runtime: { checks: 'cleartext' } });
    try {
      const { authorizeMany } = await graphqlClient(open.url).run(MANY, { checks: times(1000, () => CHECK) });
      expect(authorizeMany).toHaveLength(1000);
    } finally {
      await open.close();
    }
  });
});
