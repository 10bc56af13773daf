import { mapEntry, memberKey, nameGroups } from '../../src/directory/entries.js';

const entry = (dn, attributes) => ({
  dn,
  attributes: new Map(Object.entries(attributes).map(([name, values]) => [name.toLowerCase(), [values].flat()])),
});

test.each([
  [['inetOrgPerson'], 'user'],
  [['top', 'User'], 'user'],
  [['person', 'user', 'computer'], undefined],
  [['groupOfUniqueNames'], 'group'],
  [['posixGroup'], 'group'],
  [['organizationalUnit'], undefined],
])('an entry of the classes %j is a %s', (objectClass, kind) => {
  expect(mapEntry(entry('cn=a,o=x', { objectClass, cn: 'a' }))?.kind).toBe(kind);
});

test.each([
  [{ uid: 'ana ', sAMAccountName: 'aruiz', cn: 'Ana Ruiz' }, 'ana'],
  [{ sAMAccountName: 'aruiz', cn: 'Ana Ruiz' }, 'aruiz'],
  [{ cn: ['Annie', 'Ana Ruiz'] }, 'Ana Ruiz'],
  [{}, 'Ana Ruiz'],
])('a user with %j is named %s', (attributes, name) => {
  expect(mapEntry(entry('cn=Ana Ruiz,o=x', { objectClass: 'person', ...attributes })).name).toBe(name);
});

test.each([
  [{}, { disabled: undefined, endDate: undefined }],
  [{ userAccountControl: '514' }, { disabled: true }],
  [{ userAccountControl: '66048' }, { disabled: false }],
  [{ nsAccountLock: 'TRUE' }, { disabled: true }],
  [{ pwdAccountLockedTime: '000001010000Z' }, { disabled: true }],
  [{ accountExpires: '0' }, { endDate: null }],
  [{ accountExpires: '9223372036854775807' }, { endDate: null }],
  [{ accountExpires: '132223104000000000' }, { endDate: Date.UTC(2020, 0, 1) }],
])('an account with %j has %j', (attributes, expected) => {
  expect(mapEntry(entry('uid=a,o=x', { objectClass: 'user', ...attributes }))).toMatchObject(expected);
});

test('a member is matched by its normalised DN', () => {
  expect(memberKey("UID=Ana , O=x#'0101'B")).toBe('uid=ana,o=x');
  expect(memberKey('nobody')).toBeUndefined();
});

test('groups with one cn get as many parents as tell them apart', () => {
  const groups = [
    { cn: 'Sales', dn: 'cn=Sales,ou=Groups,ou=EMEA,o=x' },
    { cn: 'sales', dn: 'cn=sales,ou=Groups,ou=APAC,o=x' },
    { cn: 'Sales', dn: 'cn=Sales,ou=Retail,o=x' },
    { cn: 'R+D', dn: 'cn=R\\+D,o=x' },
    { cn: 'Staff', dn: 'cn=Staff,o=x' },
  ];
  const warned = [];
  const names = nameGroups(groups, (group) => warned.push(group));
  expect([...names.values()]).toEqual([
    'Sales (Groups / EMEA)',
    'sales (Groups / APAC)',
    'Sales (Retail)',
    'R D',
    'Staff',
  ]);
  expect(warned).toEqual(groups.slice(0, 4));
});
