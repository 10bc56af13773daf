// Storing methods and networks, and what follows from URLs that share a pattern.
import { COMMAND_LINE } from '../../src/model/caller.js';
import { fileOf } from '../../src/transfer/read/files.js';
import { soapClient } from '../bridge/support/client.js';
import { apiOf, named, refused } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';
import { enrol } from './teams.js';

let server, root;

beforeAll(async () => {
  server = await startGatehouse();
  root = apiOf(server.admin);
  await server.services.transfer.load({
    users: [{ name: 'ana', public: true }],
    webServers: [
      { name: 'www', public: true },
      { name: 'open', mode: 'ACTIVE' },
    ],
    applications: [{ name: 'Wiki' }],
  });
});
afterAll(() => server.close());

const create = (uri, methods, more = {}, api = root) =>
  api.createApplicationUrl({ input: { application: named('Wiki'), webServer: named('www'), uri, methods, ...more } });
const read = async ({ id }) =>
  (await root.run('query ($id: ID!) { node(id: $id) { ... on ApplicationUrl { methods networks } } }', { id })).node;
const importFile = (name, text) => server.services.transfer.importAs(COMMAND_LINE, [fileOf(name, text)]);
const importUrls = (name, urls) => importFile('a.json', JSON.stringify({ version: 1, applications: [{ name, urls }] }));

async function exported(name) {
  const { services, admin } = server;
  const caller = await services.identify({ door: 'graphql', address: null, secure: false }, admin.token);
  const { applications } = JSON.parse(await services.transfer.export(caller, { format: 'json' }));
  return applications.find((application) => application.name === name);
}

test('both lists are stored, changed and emptied through GraphQL', async () => {
  const url = await create('/stored', ['put', 'GET', 'PUT'], { networks: ['10.0.0.0/8'] });
  expect(await read(url)).toEqual({ methods: ['PUT', 'GET'], networks: ['10.0.0.0/8'] });
  await root.updateApplicationUrl({ url, input: { methods: [] } });
  expect(await read(url)).toEqual({ methods: [], networks: ['10.0.0.0/8'] });
  await refused(root.updateApplicationUrl({ url, input: { methods: ['GTE'] } }), 'BAD_ARGS', 'methods holds "GTE"');
  const input = { networks: ['10.1.2.3/8'] };
  await refused(root.updateApplication({ application: named('Wiki'), input }), 'BAD_ARGS', 'write 10.0.0.0/8');
});

test('and through SOAP, where a save that does not name them leaves them alone', async () => {
  const soap = soapClient(server.url, server.admin.token);
  const place = { application: named('Wiki'), webServer: named('www'), uri: '/soap' };
  const created = await soap.createApplicationURL({ applicationURL: { ...place, method: ['POST'], network: ['::1'] } });
  expect(created.applicationURL).toMatchObject({ method: ['POST'], network: ['::1'] });
  const applicationURL = { id: created.applicationURL.id };
  await soap.saveApplicationURL({ applicationURL, changes: { anonymous: true } });
  expect(await read(applicationURL)).toEqual({ methods: ['POST'], networks: ['::1'] });
  await soap.saveApplicationURL({ applicationURL, changes: { method: ['PUT'], clear: ['network'] } });
  expect(await read(applicationURL)).toEqual({ methods: ['PUT'], networks: [] });
});

test('URLs of one pattern may not share a method, however they come to meet', async () => {
  await Promise.all([create('/shared/*', ['GET', 'POST']), create('/shared/*', [])]);
  await refused(create('/Shared/*', ['HEAD']), 'DUPLICATE_OBJ_ERROR', 'with the method HEAD');
  await refused(create('/shared/*', undefined), 'DUPLICATE_OBJ_ERROR', 'the pattern "/shared/*"');
  const url = await create('/shared/*', ['PUT']);
  await refused(root.updateApplicationUrl({ url, input: { methods: ['PUT', 'POST'] } }), 'DUPLICATE_OBJ_ERROR', 'POST');
  const other = await create('/other/*', ['PUT', 'PATCH']);
  await refused(root.updateApplicationUrl({ url: other, input: { uri: '/shared/*' } }), 'DUPLICATE_OBJ_ERROR', 'PUT');

  const webServer = await root.createWebServer({ input: { name: 'unix', caseSensitive: true } });
  await Promise.all([create('/a', ['GET', 'PUT'], { webServer }), create('/A', ['PUT'], { webServer })]);
  await refused(root.updateWebServer({ webServer, input: { caseSensitive: false } }), 'DUPLICATE_OBJ_ERROR', 'PUT');
});

test('a pattern names its only URL or the one without a list, and a method the one that lists it', async () => {
  const ENTITLE = `mutation ($url: UrlRef!) {
    createEntitlement(input: { principal: { user: { name: "ana" } }, resource: { url: $url }, accessible: true }) {
      id resource { id }
    }
  }`;
  const entitled = async (method?) => {
    const { createEntitlement } = await root.run(ENTITLE, { url: { webServer: 'www', uri: '/named', method } });
    await root.deleteEntitlement({ entitlement: { id: createEntitlement.id } });
    return createEntitlement.resource;
  };
  const reading = await create('/named', ['GET']);
  expect(await entitled()).toEqual(reading);
  const writing = await create('/named', ['PUT', 'POST']);
  await expect(entitled()).rejects.toThrow(/BAD_ARGS.*give a method/);
  const rest = await create('/named', []);
  expect([await entitled(), await entitled('head'), await entitled('POST')]).toEqual([rest, reading, writing]);
  // Granting one method must not grant all the others.
  await expect(entitled('DELETE')).rejects.toThrow(/OBJ_NOT_FOUND.*lists the method DELETE/);
});

test('both APIs tell the writing methods that a protected URL leaves without a login', async () => {
  const open = { webServer: named('open') };
  const url = await create('/orders/*', ['GET', 'POST'], open);
  expect(await root.unprotectedMethods({ url })).toEqual(['PUT', 'PATCH', 'DELETE']);
  const soap = soapClient(server.url, server.admin.token);
  expect((await soap.getUnprotectedMethods({ url })).method).toEqual(['PUT', 'PATCH', 'DELETE']);
  await create('/orders/*', [], open);
  expect(await root.unprotectedMethods({ url })).toEqual([]);
});

describe('a team', () => {
  let team, own;

  beforeAll(async () => {
    team = await enrol(server, 'sam', 'Sales');
    own = { application: await team.createApplication({ input: named('Leads') }) };
    await root.createServerTree({ input: { webServer: named('www'), uri: '/sales', owner: named('Sales') } });
  });

  test('shares patterns among its own URLs', async () => {
    const url = await create('/sales/own', ['GET'], own, team);
    await create('/sales/own', [], own, team);
    await team.updateApplicationUrl({ url, input: { methods: ['GET', 'OPTIONS'] } });
    expect((await read(url)).methods).toEqual(['GET', 'OPTIONS']);
  });

  test("takes no method of another team's URL, even in its own tree, and learns none", async () => {
    await Promise.all([create('/sales/audit', []), create('/sales/report', ['GET'])]);
    for (const [uri, methods] of [
      ['/sales/audit', ['GET']],
      ['/sales/report', ['GET']],
      ['/sales/report', ['PUT']],
      ['/sales/report', []],
    ]) {
      const attempt = create(uri, methods, { ...own, anonymous: true }, team);
      await refused(attempt, 'DUPLICATE_OBJ_ERROR', 'only a superuser may share');
    }
    const url = await create('/sales/moved', ['GET'], own, team);
    await refused(team.updateApplicationUrl({ url, input: { uri: '/sales/audit' } }), 'DUPLICATE_OBJ_ERROR');
  });

  test('learns of no hidden URL or web server from the unprotected methods', async () => {
    const webServer = await root.createWebServer({ input: { name: 'shop', mode: 'ACTIVE', public: true } });
    const url = await create('/cart', ['GET', 'POST', 'PUT', 'PATCH'], { ...own, webServer });
    await create('/*', [], { webServer });
    expect([await root.unprotectedMethods({ url }), await team.unprotectedMethods({ url })]).toEqual([[], ['DELETE']]);
    await root.updateWebServer({ webServer, input: { public: false } });
    await refused(team.unprotectedMethods({ url }), 'NOT_AUTHORIZED', 'web server');
  });

  test('does not widen a URL that a superuser has put beside or among those of others', async () => {
    await create('/sales/joint', []);
    const [beside, among] = [await create('/sales/joint', ['GET'], own), await create('/hr/*', ['GET'], own)];
    const input = { methods: ['GET', 'DELETE'] };
    await refused(team.updateApplicationUrl({ url: beside, input }), 'DUPLICATE_OBJ_ERROR');
    await refused(team.updateApplicationUrl({ url: among, input }), 'NOT_AUTHORIZED');
    await team.updateApplicationUrl({ url: among, input: { methods: ['get'], description: 'The same methods' } });

    // The hidden URL without a list is not the one that the pattern names.
    const resource = { url: { webServer: 'www', uri: '/sales/joint' } };
    await team.createEntitlement({ input: { principal: { user: named('ana') }, resource, accessible: true } });
    expect((await exported('Leads')).urls.find(({ uri }) => uri === '/sales/joint').allow.users).toEqual(['ana']);
  });
});

describe('an import', () => {
  const url = (methods, more = {}) => ({ webServer: 'www', uri: '/files/*', methods, ...more });
  const stored = async (name) =>
    (await exported(name)).urls.map(({ methods = [], allow }) => [methods.join(), allow.users.length > 0]);

  test('tells URLs apart by pattern and methods, and an export gives them back', async () => {
    const urls = [url(['GET'], { networks: ['10.0.0.0/8'] }), url(undefined, { allow: { users: ['ana'] } })];
    await importUrls('Files', urls);
    const first = await exported('Files');
    expect(first.urls).toEqual(expect.arrayContaining([expect.objectContaining(urls[0])]));
    await importUrls('Files', [url([]), url(['get'])]);
    expect(await exported('Files')).toEqual(first);
    await importUrls('Files', [url(['GET', 'PUT']), url(undefined)]);
    expect(await stored('Files')).toEqual([
      ['', true],
      ['GET,PUT', false],
    ]);
  });

  test.each([
    ['Files', [url(['GET', 'PUT']), url(['PUT'])], 'with the method PUT'],
    ['Files', [url(['PUT', 'GET']), url(['GET', 'PUT'])], 'line 1'],
    ['Files', [url(['FETCH'])], 'no known HTTP method'],
    ['Files', [url([], { networks: ['office'] })], 'no IP address'],
    ['Rival', [url(['PUT'])], 'The application "Files" has the URL "/files/*" (GET, PUT) already'],
  ])('of %s with %j is refused', async (name, urls, message) => {
    await expect(importUrls(name, urls)).rejects.toThrow(message);
  });

  test('takes methods in a table of entitlements, and does not guess without them', async () => {
    const row = (methods) => `ana,Table,www,/table/*,${methods},allow\n`;
    await importFile('a.csv', `user,application,webServer,uri,methods,access\n${row('"put, POST"')}${row('GET')}`);
    expect(await stored('Table')).toEqual([
      ['GET', true],
      ['PUT,POST', true],
    ]);
    await expect(
      importFile('a.csv', 'user,application,webServer,uri,access\nana,Table,www,/table/*,allow'),
    ).rejects.toThrow('column methods');
    await importFile('a.csv', `user,application,webServer,uri,methods,access\n${row('')}${row('POST PUT')}`);
    expect(await stored('Table')).toHaveLength(3);
  });

  test('warns of writing methods that a protected URL leaves without a login', async () => {
    const admin = { webServer: 'open', uri: '/admin/*' };
    const warnings = async (...urls) => (await importUrls('Admin', urls)).warnings.map(({ message }) => message);
    expect(await warnings({ ...admin, methods: ['GET', 'POST'] })).toEqual([
      expect.stringContaining('PUT, PATCH, DELETE requests for "/admin/*" need no login'),
    ]);
    expect(await warnings({ ...admin, methods: ['GET', 'POST'] }, admin)).toEqual([]);
    expect(await warnings({ ...admin, methods: ['POST', 'PUT', 'PATCH', 'DELETE'] })).toEqual([]);
  });
});
