import { readResource } from '../../src/cli/review/resource-argument.js';
import { indexOf } from '../policy/facts.js';
import { COMPANY, onWww } from '../review/company.js';
import { runCli } from '../support/cli.js';
import { startGatehouse } from '../support/server.js';

let server;

beforeAll(async () => {
  server = await startGatehouse();
  await server.services.transfer.load(COMPANY);
});
afterAll(() => server.close());

const run = (...args) => runCli([...args, '--data', server.data]);

test('check prints the decision as a tree', async () => {
  expect(await run('check', 'bo', 'www:/shop/prices/list')).toEqual({
    code: 0,
    stderr: '',
    stdout: `ACCESS_DENIED: At the URL /shop/prices/* on www, group Interns is denied
├─ path /shop/prices/list, in the application Shop
├─ URL /shop/prices/* on www
│  ├─ decides: group Interns is denied
│  │  └─ Bo → Interns
│  └─ overridden: group Sales is allowed
│     ├─ Bo → Interns → Sales
│     └─ a group comes before the groups above it
└─ application Shop
   └─ overridden: group Staff is allowed
      ├─ Bo → Interns → Sales → Staff
      └─ a URL or function comes before its application
`,
  });
});

test('who lists users, and refuses a resource that does not exist', async () => {
  expect(await run('who', 'Shop', 'refund')).toMatchObject({ code: 0, stdout: 'ana\neli\n' });
  expect(await run('who', 'Shop:refnud')).toEqual({ code: 1, stdout: '', stderr: 'There is no such resource\n' });
});

test('resources lists what a user may reach, as CSV too', async () => {
  expect((await run('resources', '=cy')).stdout).toBe(
    'URL /about on www\nURL /shop/* on vault\nURL /shop/* on www\nURL /shop/prices/* on www\napplication Shop\n',
  );
  expect((await run('resources', 'fay', '--bom')).stdout).toMatch(
    /^\uFEFFuser,.*\r\nfay,,,,Brochure,,www,\/about,UNPROTECTED_RESOURCE,.*\r\n$/,
  );
});

test('what-if previews one change', async () => {
  expect((await run('what-if', 'revoke', 'group', 'Interns', 'www:/shop/prices/*')).stdout).toBe(
    'Access changes: 1 gain for 1 user, 0 losses for 0 users\n└─ URL /shop/prices/* on www\n   └─ 1 user gains: Bo\n',
  );
  expect((await run('what-if', 'join', 'user', 'ana', 'Suspects', '--csv')).stdout).toMatch(
    /\r\nloss,ana,Shop,,www,[^\r]*\r\n$/,
  );
});

test.each([
  [['www:/a/../b?c'], onWww('/a/../b?c')],
  [['www/a:b'], onWww('/a:b')],
  [['www', '/a'], onWww('/a')],
  [['https://WWW.example.com/a/../b'], onWww('/a/../b')],
  [['http://www.example.com:8080?q'], onWww('/?q')],
  [['shop'], { application: 'shop' }],
  [['Shop:refund'], { function: { application: 'Shop', name: 'refund' } }],
  [['Shop/refund'], { function: { application: 'Shop', name: 'refund' } }],
  [['Shop', '/odd'], { function: { application: 'Shop', name: '/odd' } }],
  [['nothing:/a'], { application: 'nothing:/a' }],
])('%j names a resource', (args, resource) => {
  expect(readResource(server.services.policy.index, ...args)).toEqual(resource);
});

test('a bare path needs a store with one web server, and an address a known hostname', () => {
  expect(readResource(indexOf({ webServers: [{ name: 'www' }] }), '/a')).toEqual(onWww('/a'));
  expect(() => readResource(server.services.policy.index, '/a')).toThrow('several web servers');
  expect(() => readResource(server.services.policy.index, 'https://other.example/a')).toThrow('no web server');
});

test('a name may hold the separators', () => {
  const index = indexOf({ applications: [{ name: 'HR: pay/time' }] });
  expect(readResource(index, 'HR: pay/time:a/b')).toEqual({ function: { application: 'HR: pay/time', name: 'a/b' } });
});
