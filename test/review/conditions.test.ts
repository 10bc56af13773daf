// How explanations, reports and previews show methods and networks.
import { fileOf } from '../../src/transfer/read/files.js';
import { soapClient } from '../bridge/support/client.js';
import { enrol } from '../admin/teams.js';
import { named } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';

const READ = { webServer: 'www', uri: '/wiki/*', methods: ['GET'], anonymous: true };
const WRITE = { webServer: 'www', uri: '/wiki/*', allow: { users: ['ana'] }, networks: ['10.1.0.0/16', '192.0.2.7'] };
const wiki = (urls, networks = ['10.0.0.0/8']) => ({ name: 'Wiki', public: true, networks, urls });
const resource = { url: { webServer: 'www', uri: '/wiki/a', method: 'PUT' } };

let server, soap;

beforeAll(async () => {
  server = await startGatehouse();
  await server.services.transfer.load({
    users: ['ana', 'bo'].map((name) => ({ name, public: true })),
    webServers: [{ name: 'www', public: true }],
    applications: [
      wiki([READ, WRITE]),
      { name: 'Secret', public: false, urls: [{ webServer: 'www', uri: '/wiki/admin/*', methods: ['PUT'] }] },
    ],
  });
  soap = soapClient(server.url, server.admin.token);
});
afterAll(() => server.close());

async function preview(application) {
  const file = fileOf('next.json', JSON.stringify({ version: 1, applications: [application] }));
  return (await server.services.review.forCommandLine().previewImport([file])).impact;
}

test('an explanation names the method and each list of networks, in both APIs', async () => {
  const { explain } = await server.admin.run(
    `query ($resource: ResourceRef!) {
      explain(user: { name: "ana" }, resource: $resource, address: "192.0.2.7") {
        reason method resource { conditional } networkConditions { resource { __typename } networks holds }
      }
    }`,
    { resource },
  );
  expect(explain).toEqual({
    reason: 'The application is limited to the networks 10.0.0.0/8, and the request comes from 192.0.2.7',
    method: 'PUT',
    resource: { conditional: true },
    networkConditions: [
      { resource: { __typename: 'ApplicationUrl' }, networks: WRITE.networks, holds: true },
      { resource: { __typename: 'Application' }, networks: ['10.0.0.0/8'], holds: false },
    ],
  });
  expect((await soap.explain({ user: named('ana'), resource, address: '192.0.2.7' })).explanation).toMatchObject({
    method: 'PUT',
    resource: { conditional: true, network: ['10.1.0.0/16'] },
    networkCondition: [{ network: WRITE.networks, holds: true }, { holds: false }],
  });
});

test('the access report has the methods and the networks that both lists admit', async () => {
  const { accessibleResourcesCsv } = await server.admin.run('{ accessibleResourcesCsv(user: { name: "ana" }) }');
  expect(accessibleResourcesCsv.split('\r\n')).toEqual([
    'user,firstName,lastName,email,application,function,webServer,uri,returnCode,reason,methods,conditional,networks',
    'ana,,,,Wiki,,www,/wiki/*,ACCESS_ALLOWED,"At the URL /wiki/* on www, user ana is allowed",,true,10.1.0.0/16',
    'ana,,,,Wiki,,www,/wiki/*,UNPROTECTED_RESOURCE,The URL is anonymous,GET,true,10.0.0.0/8',
    '',
  ]);
});

test('a preview shows the requests that pass to a URL with methods', async () => {
  const impact = await preview(wiki([READ, WRITE, { ...WRITE, methods: ['DELETE'], allow: { users: ['bo'] } }]));
  expect(await impact.text()).toBe(`Access changes: 1 gain for 1 user, 1 loss for 1 user
└─ paths on www that pass from /wiki/* to /wiki/* (DELETE), such as DELETE /wiki/x (conditional: from 10.1.0.0/16)
   ├─ 1 user gains: bo
   └─ 1 user loses: ana
`);
});

test('a preview does not pass over networks that are lifted', async () => {
  const impact = await preview(wiki([READ, { ...WRITE, networks: ['10.1.0.0/16'] }], []));
  expect(impact).toMatchObject({ gains: 0, losses: 0, networkChanges: 2 });
  expect(await impact.text()).toBe(`The networks of 2 resources change.
├─ application Wiki
│  └─ was reachable from 10.0.0.0/8, and will be from any address
└─ URL /wiki/* (GET) on www
   └─ was reachable from 10.0.0.0/8, and will be from any address
`);
  expect(await impact.csv()).toContain('networks,,Wiki,,www,/wiki/*,URL /wiki/* (GET) on www,GET,false,\r\n');
});

test("a hidden URL's methods leave no trace in an explanation", async () => {
  const outsider = await enrol(server, 'sam', 'Sales');
  await server.services.transfer.load({ applications: [wiki([WRITE])] });
  const { explain } = await outsider.run(`{
    explain(user: { name: "ana" }, address: "10.1.0.1",
      resource: { url: { webServer: "www", uri: "/wiki/admin/a", method: "PUT" } }) { returnCode method }
  }`);
  expect(explain).toEqual({ returnCode: 'ACCESS_ALLOWED', method: null });
});
