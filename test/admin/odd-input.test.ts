import { apiOf, named } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';
import { furnish } from './teams.js';

/** Musical notes, which NFC makes three times as long, in an order that does not compress. */
const notes = (count) =>
  String.fromCodePoint(...Array.from({ length: count }, (_, i) => 0x1d160 + (((i * i * 7919) % 1009) % 5)));
const ODD_TEXTS = ['', 'a\0b', '\ud800', 'cn=a\\00b', 'cn=\\ff', '/%00', notes(255)];

/** Copies of `value`, in each of which one string is `text`. */
function* withOneReplaced(value, text) {
  if (typeof value === 'string') yield text;
  else if (typeof value === 'object') {
    for (const key of Object.keys(value).filter((name) => name !== 'operator')) {
      for (const part of withOneReplaced(value[key], text))
        yield Object.assign(structuredClone(value), { [key]: part });
    }
  }
}

describeOnBothDatabases('odd text in any argument', (freshStore) => {
  let gatehouse, root, world;
  beforeAll(async () => {
    gatehouse = await startGatehouse(await freshStore());
    root = apiOf(gatehouse.admin);
    world = await furnish(root, 'one', { owner: 'Default Administrative Group', isPublic: false });
  });
  afterAll(() => gatehouse.close());

  const holds = { operator: 'CONTAINS', value: 'x' };
  const calls = {
    updateUser: ({ user }) => ({
      user,
      input: { name: 'x', email: 'x', dn: 'cn=x', properties: [{ name: 'one property', values: ['x'] }] },
    }),
    updateWebServer: ({ bareServer }) => ({ webServer: bareServer, input: { hostname: 'x', manufacturer: 'x' } }),
    updateApplicationUrl: ({ url }) => ({ url, input: { uri: '/x' } }),
    updateSmartRule: ({ rule }) => ({ rule, input: { value: 'x' } }),
    updatePasswordPolicy: () => ({
      passwordPolicy: named('Default Password Policy'),
      input: { excludedCharacters: 'x', dictionary: ['x'] },
    }),
    addAdminRoles: ({ adminUser }) => ({ adminUser, roles: [named('one role')] }),
    users: () => ({ where: { name: holds, dn: holds, properties: [{ property: 'one property', ...holds }] } }),
    auditLog: () => ({ where: { object: named('x') } }),
    entitlement: ({ group }) => ({ principal: { group }, resource: { url: { webServer: 'one server', uri: '/x' } } }),
  };

  test.each(Object.entries(calls))('is taken or refused by %s, and never a fault', async (field, argsIn) => {
    const faults = [];
    for (const args of ODD_TEXTS.flatMap((text) => [...withOneReplaced(argsIn(world), text)])) {
      await root[field](args).catch(({ code }) => code === 'UNKNOWN_ERROR' && faults.push(args));
    }
    expect(faults).toEqual([]);
  });
});
