import { linesOf, named, openStore } from './support.js';

const PEOPLE = {
  groups: [{ name: 'Staff' }, { name: 'Temps' }],
  users: [{ name: 'ana' }],
  webServers: [{ name: 'www' }],
};
const HEADER = 'user,group,application,function,webServer,uri,access\n';
const ROWS = `,Staff,Pay,ACCESS,,,allow
,Temps,Pay,,www,/pay/*,deny
ana,,pay,,WWW,/PAY/*,allow
ana,,Pay,approve,,,TRUE
ana,,Pay,approve,,,allowed
`;

let store;
beforeEach(async () => {
  store = await openStore();
  await store.load(PEOPLE);
});
afterEach(() => store.close());

const pay = async () => named((await store.exported()).applications, 'Pay');

test('rows make their applications, functions and URLs, and a second import changes nothing', async () => {
  await store.import({ 'grants.csv': HEADER + ROWS });
  expect(await pay()).toMatchObject({
    allow: { groups: ['Staff'] },
    functions: [{ name: 'approve', allow: { users: ['ana'] } }],
    urls: [{ uri: '/pay/*', allow: { users: ['ana'] }, deny: { groups: ['Temps'] } }],
  });
  expect(linesOf(await store.import({ 'grants.csv': HEADER + ROWS }))).toEqual([]);
});

test('a row adds or turns one entitlement, and removes and renames nothing, even under --prune', async () => {
  await store.import({ 'grants.csv': `${HEADER}${ROWS},Staff,Wiki,,,,allow` });
  const later = 'Entitlements;;\r\nGroup Name;Application;Accessible\r\nstaff;PAY;no\r\nTemps;PAY;yes\r\n';
  const { tallies } = await store.import({ 'later.txt': later }, { prune: true });
  expect(tallies).toEqual([{ kind: 'entitlement', created: 1, updated: 1, deleted: 0 }]);
});

test("rows join a document's lists, and keep their applications from its pruning", async () => {
  const applications = [{ name: 'Pay', allow: { groups: ['Temps'] }, functions: [], urls: [] }];
  const files = {
    'grants.csv': `${HEADER}${ROWS},Staff,Wiki,,,,allow`,
    'policy.json': JSON.stringify({ applications }),
  };
  await store.import(files, { prune: true });
  expect((await pay()).allow.groups).toEqual(['Staff', 'Temps']);
  expect(linesOf(await store.import(files, { prune: true }))).toEqual([]);
});

test.each([
  ['ana,Staff,Pay,,,,allow', 'A row needs a user or a group, and not both'],
  ['ana,,,,,,allow', 'A row needs an application'],
  ['ana,,Pay,,,/pay/*,allow', 'A URL needs both webServer and uri'],
  ['ana,,Pay,approve,www,/pay/*,allow', 'a function or a URL, but not both'],
  ['ana,,Pay,,,,', 'The access must be allow or deny'],
  ['ana,,Pay', 'The header names 7 columns, but this row has 3'],
  ['bob,,Pay,,,,deny', 'There is no user "bob"'],
  [',Stuff,Pay,,,,deny', 'There is no group "Stuff"'],
  ['ana,,Pay,,ww,/pay/*,deny', 'There is no web server "ww"'],
  ['ana,,Pay,,www,/a*b,deny', 'may contain * only at its end'],
  ['ana,,Wiki,,www,/pay/*,deny', 'The application "Pay" has the URL "/pay/*" already'],
  [',Staff,Pay,,,,deny', '"Staff" is both allowed and denied'],
])('%s is refused at its line, and nothing is stored', async (row, message) => {
  const { message: refusal } = await store.import({ 'grants.csv': HEADER + ROWS + row }).catch((error) => error);
  expect(refusal.split('\n').slice(1)).toEqual([expect.stringContaining(message)]);
  expect(refusal).toContain('grants.csv:7: ');
  expect(await pay()).toBeUndefined();
});

test('a row may not contradict a document', async () => {
  const policy = JSON.stringify({ applications: [{ name: 'Pay', deny: { groups: ['Staff'] } }] });
  const importing = store.import({ 'grants.csv': HEADER + ROWS, 'policy.json': policy });
  await expect(importing).rejects.toThrow('"Staff" is both allowed and denied');
});

test('a mistyped column is an error, since its rows would cover the whole application', async () => {
  const importing = store.import({ 'grants.csv': 'user,application,funktion,access\nana,Pay,approve,allow' });
  await expect(importing).rejects.toThrow('grants.csv:1: The column "funktion" is none of');
});
