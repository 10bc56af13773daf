import { errorsOf, named, namesOf, openStore } from './support.js';

const DEFAULT_GROUP = 'Default Administrative Group';
const SALES = {
  name: 'Sales',
  passwordPolicy: 'Strict',
  defaultPrivate: false,
  forceExpiry: true,
  roles: [{ name: 'Clerk', permissions: ['SET_PASSWORD', 'CREATE_USER'] }],
  admins: [{ name: 'sam', passwordHash: '{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=', roles: ['clerk'] }],
};

let store;
beforeEach(async () => {
  store = await openStore();
  await store.load({
    passwordPolicies: [{ name: 'Strict', minLength: 14, dictionary: ['Secret'] }],
    adminGroups: [SALES],
  });
});
afterEach(() => store.close());

const adminGroup = async (name) => named((await store.exported()).adminGroups, name);

test("new objects follow their owner's defaults", async () => {
  await store.load({
    users: [
      { name: 'ana', owner: 'sales', password: 'x' },
      { name: 'bo', password: 'x' },
    ],
  });
  expect((await store.exported()).users).toMatchObject([
    { owner: 'Sales', public: true, passwordExpiry: 'NEW_USER' },
    { owner: DEFAULT_GROUP, public: false, passwordExpiry: 'POLICY' },
  ]);
});

test('roles, administrators and policies are stored', async () => {
  expect(await adminGroup('Sales')).toMatchObject({
    passwordPolicy: 'Strict',
    roles: [{ name: 'Clerk', permissions: ['CREATE_USER', 'SET_PASSWORD'] }],
    admins: [{ name: 'sam', roles: ['Clerk'], superuser: false }],
  });
  expect(named((await store.exported()).passwordPolicies, 'Strict')).toMatchObject({
    minLength: 14,
    dictionary: ['secret'],
  });
});

test("an administrator who moves loses the old group's roles", async () => {
  await store.load({ adminGroups: [{ name: 'Support', admins: [{ name: 'sam' }] }] });
  const [sam] = await store.services.store.find('adminUser', { nameKey: 'sam' });
  expect(await store.services.store.links('roleAssignments', 'memberId', [sam.id])).toEqual([]);
  expect(namesOf((await adminGroup('Support')).admins)).toEqual(['sam']);
  const withRole = { adminGroups: [{ name: 'Support', admins: [{ name: 'sam', roles: ['Clerk'] }] }] };
  expect(await errorsOf(store.load(withRole))).toEqual([expect.stringContaining('has no role "Clerk"')]);
});

test('exactly one password policy is the default', async () => {
  await store.load({ passwordPolicies: [{ name: 'Strict', isDefault: true }] }, { prune: true });
  expect((await store.exported()).passwordPolicies).toMatchObject([{ name: 'Strict', isDefault: true }]);
  expect(await errorsOf(store.load({ passwordPolicies: [{ name: 'Strict', isDefault: false }] }))).toEqual([
    expect.stringContaining('must be the default'),
  ]);
});

test('--prune spares the default group and policy, and whoever is in that group', async () => {
  await store.load({ adminGroups: [], passwordPolicies: [] }, { prune: true });
  const { adminGroups, passwordPolicies } = await store.exported();
  expect(adminGroups).toMatchObject([{ name: DEFAULT_GROUP, admins: [{ name: 'admin' }] }]);
  expect(namesOf(passwordPolicies)).toEqual(['Default Password Policy']);
});

test('the last working superuser is neither deleted nor locked', async () => {
  const { warnings } = await store.load({
    adminGroups: [{ name: DEFAULT_GROUP, admins: [{ name: 'x', superuser: true }] }],
  });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('"admin", who stays') }]);
  const locking = `adminGroups:\n- name: ${DEFAULT_GROUP}\n  admins:\n  - {name: admin, locked: true}`;
  expect(await errorsOf(store.import({ 'a.yaml': locking }))).toEqual([
    expect.stringMatching(/^a.yaml:4: The last working/),
  ]);
});

test('another superuser can take over, and then keeps the group from --prune', async () => {
  const boss = { name: 'boss', password: 'x', superuser: true };
  await store.load({
    adminGroups: [
      { name: DEFAULT_GROUP, admins: [] },
      { name: 'Top', admins: [boss] },
    ],
  });
  await store.load({ adminGroups: [] }, { prune: true });
  expect((await store.exported()).adminGroups.map(({ name, admins }) => [name, namesOf(admins)])).toEqual([
    [DEFAULT_GROUP, []],
    ['Top', ['boss']],
  ]);
});
