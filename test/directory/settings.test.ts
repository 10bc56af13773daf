import { directoriesSettings } from '../../src/directory/settings.js';

const corp = { name: 'corp', urls: ['ldaps://ldap.example.test'], baseDn: 'dc=example,dc=test' };
const problems = (...directories) =>
  directoriesSettings.safeParse(directories).error?.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);

test('demands TLS unless told otherwise', () => {
  expect(directoriesSettings.parse([corp])).toMatchObject([{ startTls: true }]);
});

test.each([
  [{ urls: ['https://ldap.example.test'] }, /^0.urls.0: Expected ldap:/],
  [{ urls: ['ldap://ldap.example.test:99999'] }, /^0.urls.0: Expected ldap:/],
  [{ urls: ['ldap://reader:secret@ldap.example.test'] }, /^0.urls.0: Expected ldap:/],
  [{ baseDn: 'example.test' }, /^0.baseDn: The DN/],
  [{ userFilter: '(uid=a' }, /^0.userFilter: /],
  [{ bindDn: 'cn=reader' }, /exactly one of bindPassword and bindPasswordFile/],
  [{ bindDn: 'cn=reader', bindPassword: '' }, /^0.bindPassword: /],
  [{ bindPassword: 'secret' }, /bindDn goes with/],
  [{ ntDomain: 'CORP' }, /needs type: activeDirectory/],
  [{ properties: { Desk: 'roomNumber', desk: 'l' } }, /named twice/],
])('refuses %j', (change, problem) => {
  expect(problems({ ...corp, ...change })).toEqual([expect.stringMatching(problem)]);
});

test('refuses two directories of one name', () => {
  expect(problems(corp, { ...corp, name: 'Corp' })).toEqual([': Two directories have the same name']);
});
