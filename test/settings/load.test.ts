import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listSettings } from '../../src/settings/catalogue.js';
import { loadSettings } from '../../src/settings/load.js';
import { scratchDirectory } from '../support/server.js';

const scratch = scratchDirectory();
const config = join(scratch, 'gatehouse.yaml');
afterAll(() => rmSync(scratch, { recursive: true }));

function load(file, variables = {}, flags = {}) {
  writeFileSync(config, file);
  return loadSettings({ config, ...flags }, variables);
}

test('a flag stands over a variable, and that over the file', () => {
  const file = 'port: 1\nhost: a\ndata: a\nlimits: { xmlDepth: 7, uriBytes: 7 }';
  const settings = load(
    file,
    { GATEHOUSE_PORT: '2', GATEHOUSE_HOST: 'b', GATEHOUSE_LIMITS_URI_BYTES: '8' },
    { port: '3' },
  );
  expect(settings).toMatchObject({
    port: 3,
    host: 'b',
    data: 'a',
    limits: { xmlDepth: 7, uriBytes: 8, graphqlDepth: 15 },
  });
});

test('a store named by a flag wins over a database named in the file', () => {
  expect(load('database: postgres://a/b', {}, { data: 'here' }).database).toBeUndefined();
});

test('a variable keeps text as it is, and reads lists and switches', () => {
  const settings = load('', {
    GATEHOUSE_ADMIN_PASSWORD: ' 007: no #',
    GATEHOUSE_TRUSTED_PROXIES: '10.0.0.0/8, ::1',
    GATEHOUSE_GRAPHQL_GRAPHIQL: 'false',
  });
  expect(settings).toMatchObject({
    admin: { password: ' 007: no #' },
    trustedProxies: ['10.0.0.0/8', '::1'],
    graphql: { graphiql: false },
  });
});

test('the file may be saved as Windows saves it', () => {
  expect(load('\uFEFFport: 7\r\nhost: a\r\n')).toMatchObject({ port: 7, host: 'a' });
  expect(load(Buffer.from('\uFEFFport: 7\r\n', 'utf16le')).port).toBe(7);
});

test.each([
  ['prot: 1', {}, {}, 'There is no setting prot ('],
  ['limits: { depth: 1 }', {}, {}, 'There is no setting limits.depth'],
  ['port: many', {}, {}, 'gatehouse.yaml) is wrong'],
  ['- a', {}, {}, 'must contain settings'],
  ['port: 1\nport: 2', {}, {}, 'line 2'],
  ['', { GATEHOUSE_PROT: '1' }, {}, 'GATEHOUSE_PROT is not a setting'],
  ['', { GATEHOUSE_LIMITS_XML_DEPTH: '-1' }, {}, 'limits.xmlDepth (GATEHOUSE_LIMITS_XML_DEPTH)'],
  ['', {}, { port: '99999' }, 'port (--port)'],
])('%j with %j and %j stops the start: %s', (file, variables, flags, message) => {
  expect(() => load(file, variables, flags)).toThrow(message);
});

test.each([
  'admin:\n  password: "hunter2\nport: 1',
  'admin:\n  password: *hunter2',
  'database: mysql://me:hunter2@a/b',
])('a refusal does not repeat the secret in %j', (file) => {
  expect(() => load(file)).toThrow(expect.objectContaining({ message: expect.not.stringContaining('hunter2') }));
});

test('every setting is described and has a variable of its own', () => {
  const settings = listSettings();
  expect(settings.filter(({ schema }) => !schema.description).map(({ path }) => path.join('.'))).toEqual([]);
  expect(new Set(settings.map(({ variable }) => variable)).size).toBe(settings.length);
});
