import { named } from '../../support/fields.js';
import { startGatehouse } from '../../support/server.js';
import { EVERYTHING, namesOf, soapClient } from '../support/client.js';

const POLICY = {
  properties: [{ name: 'age', type: 'INTEGER' }],
  groups: [{ name: 'Staff' }, { name: 'Sales', parents: ['Staff'] }],
  users: [{ name: 'ana', groups: ['Sales'], properties: { age: 17 } }, { name: 'bo' }, { name: 'cy' }],
  webServers: [{ name: 'www' }],
  applications: [
    {
      name: 'Shop',
      rules: [{ category: 'DENY', property: 'age', operator: 'LESS_THAN', value: 18 }],
      urls: [{ webServer: 'www', uri: '/shop/*', allow: { groups: ['Staff'] } }],
    },
  ],
};

const user = named('ana');
const resource = { url: { webServer: 'www', uri: '/Shop/cart' } };
const PAGES = { application: 'Shop', webServer: 'www', uri: '/shop/*' };

let server, soap;
beforeAll(async () => {
  server = await startGatehouse();
  soap = soapClient(server.url, server.admin.token);
  await soap.importFiles({ file: { name: 'shop.json', text: JSON.stringify(POLICY) } });
});
afterAll(() => server.close());

test('explain names what decided, through which groups, and what gave way', async () => {
  expect((await soap.explain({ user, resource })).explanation).toMatchObject({
    returnCode: 'ACCESS_ALLOWED',
    user,
    path: '/shop/cart',
    resource: { ...PAGES, id: expect.stringMatching(/^url-/) },
    factor: [
      { outcome: 'DECIDED', explicitEntitlement: { accessible: true }, group: ['Sales', 'Staff'].map(named) },
      { outcome: 'OVERRIDDEN', precedence: 'RESOURCE_BEFORE_APPLICATION', smartRule: { value: '18' }, holds: true },
    ],
  });
});

test('the reverse queries come as lists and as CSV', async () => {
  expect(namesOf((await soap.getUsersWithAccessByRange({ ...EVERYTHING, resource })).user)).toEqual(['ana']);
  expect((await soap.getAccessibleResourcesByRange({ ...EVERYTHING, user })).resource).toMatchObject([PAGES]);
  expect((await soap.getAppsForUser({ user })).application).toMatchObject([{ name: 'Shop', owner: expect.anything() }]);
  expect(await soap.getNumOfAppsForUser({ user: named('bo') })).toEqual({ count: 0 });
  expect((await soap.whoCanAccessCsv({ resource })).csv).toContain('ana');
  expect((await soap.accessibleResourcesCsv({ user })).csv).toContain('/shop/*');
});

test('a preview counts everyone, names as many as asked and writes nothing', async () => {
  const change = {
    addChild: { group: named('Staff'), childUser: ['bo', 'cy'].map(named) },
    removeChild: { group: named('Staff'), childGroup: named('Sales') },
  };
  expect((await soap.previewChange({ change, mostNames: 1, withCsv: true })).impact).toMatchObject({
    gains: 2,
    losses: 1,
    resourceCount: 1,
    resource: [{ after: PAGES, gainers: { count: 2, name: ['bo'] }, losers: { count: 1, name: ['ana'] } }],
    csv: expect.stringContaining('gain,cy'),
  });
  expect(await soap.getNumOfUsersWithAccess({ resource })).toEqual({ count: 1 });
});

test('a file sent as bytes is previewed and rehearsed without being imported', async () => {
  const base64 = Buffer.from('name;groups;endDate\nzoë;Sales;03/04/2090\n', 'latin1').toString('base64');
  const input = { file: { name: 'new.csv', base64 }, dateOrder: 'DMY' };
  const { report, impact } = await soap.previewImport(input);
  expect(report.tally).toContainEqual({ kind: 'user', created: 1, updated: 0, deleted: 0 });
  expect(impact.resource[0].gainers.name).toEqual(['zoë']);
  expect(await soap.importFiles({ ...input, dryRun: true })).toEqual({ report });
  expect(namesOf(JSON.parse((await soap.exportPolicy({ format: 'JSON' })).document).users)).toEqual([
    'ana',
    'bo',
    'cy',
  ]);
});
