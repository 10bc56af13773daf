import { describeOnBothDatabases } from '../../support/postgres.js';
import { describeWith } from '../../support/programs.js';
import { group, groupDn, PEOPLE, person, personDn, SLAPD, startSlapd } from '../../support/slapd.js';
import { startWithDirectory, SYNC } from '../../support/directory.js';

describeWith(SLAPD, 'following changes', () => describeOnBothDatabases('in a directory', followChanges));

function followChanges(newStore) {
  let store, slapd, gatehouse, admin;
  const setLocked = (name, locked) =>
    admin.error(`mutation { updateUser(user: { name: "${name}" }, input: { locked: ${locked} }) { id } }`);

  /** Adds the entries, and gives the report of their synchronisation. */
  async function bring(...entries) {
    for (const entry of entries) await slapd.add(entry);
    return gatehouse.sync();
  }

  beforeAll(async () => {
    slapd = await startSlapd([]);
    const properties = { Floors: 'roomNumber', Department: 'departmentNumber' };
    store = await newStore();
    gatehouse = await startWithDirectory({ ...slapd.settings, properties }, store);
    ({ admin } = gatehouse);
  });
  afterAll(async () => {
    await gatehouse.close();
    await slapd.stop();
  });

  test('attributes fill fields, and properties once those are defined', async () => {
    const attributes = { givenName: 'Zoë', mail: 'zoe@example.test', roomNumber: ['3', '12', 'attic'] };
    const { warnings } = await bring(person('zoe', { ...attributes, departmentNumber: 'R&D', sn: 'bell\x07' }));
    expect(warnings).toEqual([
      `"${personDn('zoe')}": lastName contains a control character`,
      'There is no property definition "Floors" for the attribute roomNumber to fill',
      'There is no property definition "Department" for the attribute departmentNumber to fill',
    ]);

    await admin.run(`mutation {
      a: createPropertyDefinition(input: { name: "floors", type: INTEGER }) { id }
      b: createPropertyDefinition(input: { name: "department", type: STRING }) { id }
    }`);
    const fields = 'firstName lastName email properties { page { nodes { name values } } }';
    expect((await gatehouse.sync()).warnings).toContainEqual(expect.stringContaining('a whole number, not "attic"'));
    expect(await gatehouse.user('zoe', fields)).toEqual({
      firstName: 'Zoë',
      lastName: null,
      email: 'zoe@example.test',
      properties: {
        page: {
          nodes: [
            { name: 'department', values: ['R&D'] },
            { name: 'floors', values: [3, 12] },
          ],
        },
      },
    });

    await slapd.replace(personDn('zoe'), { roomNumber: ['12', '3'], departmentNumber: [], mail: [], sn: 'Bell' });
    expect((await gatehouse.sync()).changes).toEqual(['update user "zoe": lastName, email, property "department"']);
    expect(await gatehouse.user('zoe', fields)).toMatchObject({
      email: null,
      properties: { page: { nodes: [{ name: 'floors' }] } },
    });
  });

  test('groups nest, in cycles too, and all three kinds of group count', async () => {
    await bring(
      person('ana'),
      person('bo'),
      group('inner', ['UID=Ana, OU=People, DC=Example, DC=Test', groupDn('outer')]),
      { dn: groupDn('outer'), objectClass: 'groupOfUniqueNames', cn: 'outer', uniqueMember: groupDn('inner') },
      { dn: groupDn('unix'), objectClass: 'posixGroup', cn: 'unix', gidNumber: '7', memberUid: ['ana', 'bo'] },
    );
    await gatehouse.grant('wiki', { group: { name: 'outer' } });
    expect(await gatehouse.membersOf('unix')).toEqual(['ana', 'bo']);
    expect(await gatehouse.decide('ana', 'wiki')).toBe('ACCESS_ALLOWED');
    expect(await gatehouse.decide('bo', 'wiki')).toBe('ACCESS_DENIED');

    await slapd.replace(groupDn('inner'), { member: personDn('bo') });
    expect((await gatehouse.sync()).changes).toEqual([
      'add user "bo" to "inner"',
      'take user "ana" out of "inner"',
      'take group "outer" out of "inner"',
    ]);
    expect(await gatehouse.decide('ana', 'wiki')).toBe('ACCESS_DENIED');
    expect(await gatehouse.decide('bo', 'wiki')).toBe('ACCESS_ALLOWED');
  });

  test('a renamed user and a renamed group keep their entitlements and local groups', async () => {
    await bring(person('maiden'), group('old team', personDn('maiden')));
    await gatehouse.grant('own', { user: { name: 'maiden' } });
    await gatehouse.grant('shared', { group: { name: 'old team' } });
    await admin.run(`mutation {
      createGroup(input: { name: "local" }) { id }
      addMembers(group: { name: "local" }, users: [{ name: "maiden" }], groups: [{ name: "old team" }]) { id }
    }`);

    await slapd.rename(personDn('maiden'), personDn('married'));
    await slapd.rename(groupDn('old team'), groupDn('new team'));
    await slapd.replace(groupDn('new team'), { member: personDn('married') });
    expect((await gatehouse.sync()).changes).toEqual([
      'update user "maiden": dn, name to "married"',
      'update group "old team": name to "new team"',
    ]);
    expect(await gatehouse.decide('married', 'own')).toBe('ACCESS_ALLOWED');
    expect(await gatehouse.decide('married', 'shared')).toBe('ACCESS_ALLOWED');
    expect(await gatehouse.decide('maiden', 'own')).toBe('UNKNOWN_USER');
    expect(await gatehouse.membersOf('local')).toEqual(['married', 'new team']);
  });

  test('two users can swap names and DNs', async () => {
    await bring(person('left'), person('right'));
    const [left, right] = [await gatehouse.user('left'), await gatehouse.user('right')];
    await slapd.rename(personDn('left'), personDn('aside'));
    await slapd.rename(personDn('right'), personDn('left'));
    await slapd.rename(personDn('aside'), personDn('right'));
    await gatehouse.sync();
    expect(await gatehouse.user('left')).toEqual({ ...left, id: right.id });
    expect(await gatehouse.user('right')).toEqual({ ...right, id: left.id });
  });

  test("a newcomer with a leaver's name and DN gets nothing of the leaver's, even before the next run", async () => {
    await bring(person('kim'));
    await gatehouse.grant('vault', { user: { name: 'kim' } });
    await slapd.remove(personDn('kim'));
    await slapd.add(person('kim', { userPassword: 'newcomer' }));
    expect(await gatehouse.authenticate('kim', 'newcomer')).toBe('INVALID_PASSWORD');

    expect((await gatehouse.sync()).changes).toEqual(['create user "kim"', 'remove user "kim"']);
    expect(await gatehouse.authenticate('kim', 'newcomer')).toBe('VALID_USER');
    expect(await gatehouse.decide('kim', 'vault')).toBe('ACCESS_DENIED');
  });

  test("a disabled account is locked and unlocked, but an administrator's lock stays", async () => {
    const both = ['away', 'suspect'];
    await bring(...both.map((name) => person(name, { objectClass: ['inetOrgPerson', 'extensibleObject'] })));
    expect(await setLocked('suspect', true)).toBeUndefined();
    for (const name of both) await slapd.replace(personDn(name), { nsAccountLock: 'true' });
    expect(await gatehouse.authenticate('away', 'pw-away')).toBe('ADMIN_LOCKOUT');
    await gatehouse.sync();
    expect(await gatehouse.user('away', 'locked')).toEqual({ locked: true });
    expect(await setLocked('away', false)).toMatchObject({ code: 'OPERATION_NOT_APPLICABLE' });

    for (const name of both) await slapd.replace(personDn(name), { nsAccountLock: [] });
    await gatehouse.sync();
    expect(await gatehouse.user('away', 'locked')).toEqual({ locked: false });
    expect(await gatehouse.user('suspect', 'locked')).toEqual({ locked: true });
  });

  test.each([
    'updateUser(user: { name: "zoe" }, input: { name: "other" }) { id }',
    'updateUser(user: { name: "zoe" }, input: { email: "other@example.test" }) { id }',
    'setUserProperties(user: { name: "zoe" }, properties: [{ name: "floors", values: [1] }]) { id }',
    'setPassword(user: { name: "zoe" }, password: "a local password") { id }',
    'deleteUser(user: { name: "zoe" })',
    'addMembers(group: { name: "unix" }, users: [{ name: "zoe" }]) { id }',
  ])('what the directory owns cannot be set: %s', async (field) => {
    expect(await admin.error(`mutation { ${field} }`)).toMatchObject({ code: 'OPERATION_NOT_APPLICABLE' });
  });

  test('an entry whose name a local object has is skipped and reported', async () => {
    await admin.run('mutation { createUser(input: { name: "Taken", password: "local password" }) { id } }');
    const report = await bring(person('taken'), group('LOCAL', personDn('ana')), group('bait', personDn('taken')));
    expect(report.changes).toEqual(['create group "bait"']);
    expect(report.warnings).toEqual([
      `"${personDn('taken')}": The name "taken" belongs to a local user, so it is skipped`,
      `"${groupDn('LOCAL')}": The name "LOCAL" belongs to a local group, so it is skipped`,
      expect.stringContaining('No user shows the attribute departmentNumber'),
    ]);
    expect(await gatehouse.authenticate('taken', 'pw-taken')).toBe('INVALID_PASSWORD');
    await slapd.remove(personDn('taken'));
  });

  test('a user who cannot have a new name keeps the old one, even from an entry that wants it', async () => {
    await bring(person('first'), person('second'));
    const before = [await gatehouse.user('first', 'id'), await gatehouse.user('second', 'id')];
    await slapd.rename(personDn('second'), personDn('taken'));
    await slapd.rename(personDn('first'), personDn('second'));
    const { warnings } = await bring(person('first'));
    expect(warnings.filter((line) => /first|second/.test(line))).toHaveLength(3);
    expect([await gatehouse.user('first', 'id'), await gatehouse.user('second', 'id')]).toEqual(before);
    expect((await gatehouse.sync()).changes).toEqual([]);
  });

  test('a user whose name turns unusable still follows the entry', async () => {
    const dn = `cn=odd,${PEOPLE}`;
    await bring(person('odd', { dn, objectClass: ['inetOrgPerson', 'extensibleObject'] }));
    await slapd.replace(dn, { uid: 'odd, one', nsAccountLock: 'true' });
    expect((await gatehouse.sync()).warnings).toContainEqual(expect.stringContaining('The name "odd, one" contains ,'));
    expect(await gatehouse.user('odd', 'locked')).toEqual({ locked: true });
  });

  test('a DN that a local user has stays with that user', async () => {
    await admin.run('mutation ($dn: String) { createUser(input: { name: "holder", dn: $dn }) { id } }', {
      dn: personDn('twice'),
    });
    await bring(person('twice'));
    expect(await gatehouse.user('twice', 'dn')).toEqual({ dn: null });
    expect(await gatehouse.authenticate('twice', 'pw-twice')).toBe('VALID_USER');
  });

  test('only a superuser may ask, and only for a configured directory', async () => {
    await admin.run(
      'mutation { createAdminUser(input: { name: "clerk", password: "a clerk password", superHelpDesk: true }) { id } }',
    );
    const clerk = await gatehouse.logIn('clerk', 'a clerk password');
    expect(await clerk.error(SYNC, { dryRun: true })).toMatchObject({ code: 'NOT_AUTHORIZED' });
    expect(await gatehouse.anonymous.error(SYNC)).toMatchObject({ code: 'NOT_CONNECTED' });
    expect(await admin.error(SYNC.replace('corp', 'other'))).toMatchObject({ code: 'OBJ_NOT_FOUND' });
  });

  test.each([
    [{ owner: 'Nobody' }, 'INVALID_REFERENCE'],
    [{ idAttribute: 'nsUniqueId' }, 'INCOMPLETE_DATA'],
    [{ groupFilter: '(cn=nothing)' }, 'LIMIT_EXCEEDED'],
  ])('%j refuses the run', async (change, code) => {
    const node = await startWithDirectory({ ...slapd.settings, ...change }, store);
    expect(await node.admin.error(SYNC).finally(() => node.close())).toMatchObject({ code });
  });
}
