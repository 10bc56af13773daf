import { ADMIN_SERVICE } from '../../../bridge/admin/service.js';
import { enrol, furnish } from '../../admin/teams.js';
import { apiOf, named } from '../../support/fields.js';
import { startGatehouse } from '../../support/server.js';
import { soapClient } from '../support/client.js';
import { KINDS } from '../support/counterparts.js';

const CHECKS = [...ADMIN_SERVICE.operations.values()].filter(
  ({ name, output }) => 'reason' in output && name !== 'checkPermission',
);

let server, refs;
beforeAll(async () => {
  server = await startGatehouse();
  await enrol(server, 'first', 'Sales');
  const world = await furnish(apiOf(server.admin), 'sales', { owner: 'Sales', isPublic: true });
  const objects = { ...world, propertyDefinition: world.freeProperty, webServer: world.bareServer };
  refs = {
    ...Object.fromEntries(
      Object.entries(KINDS).map(([kind, [, noun]]) => [noun[0].toLowerCase() + noun.slice(1), objects[kind]]),
    ),
    passwordPolicy: named('Default Password Policy'),
    administrativeGroup: named('Sales'),
  };
});
afterAll(() => server.close());

/** The checks that pass, each asked about the objects that it requires. */
async function allowedTo(token) {
  const soap = soapClient(server.url, token);
  const allowed = [];
  for (const { name, input } of CHECKS) {
    const required = Object.keys(input).filter((element) => input[element].occurs === 'one');
    const answer = await soap[name](Object.fromEntries(required.map((element) => [element, refs[element]])));
    expect('reason' in answer).toBe(!answer.allowed);
    if (answer.allowed) allowed.push(name.slice('check'.length));
  }
  return allowed;
}

test.each([
  [
    ['CREATE_USER', 'DELETE_REALM'],
    ['CreateUser', 'DeleteRealm'],
  ],
  [
    ['MODIFY_GROUP', 'CREATE_REALM'],
    ['ModifyGroup', 'CreateRealm', 'AddUserToGroup', 'RemoveUserFromGroup'],
  ],
  [
    ['SET_PASSWORD', 'DELETE_PROPERTY_DEFINITION'],
    ['DeleteUserPropertyDefinition', 'ChangePassword'],
  ],
  [['MODIFY_SERVER'], ['ModifyWebServer', 'CreateServerTree', 'ModifyServerTree', 'DeleteServerTree']],
])('a role with %j passes only its own checks', async (permissions, expected) => {
  const { token } = await enrol(server, permissions[0], 'Sales', { permissions });
  expect(await allowedTo(token)).toEqual([...expected, 'ViewPasswordPolicy']);
});

test('a superuser passes every check', async () => {
  expect(await allowedTo(server.admin.token)).toEqual(CHECKS.map(({ name }) => name.slice('check'.length)));
});

test('a check can name the administrative group to create in', async () => {
  const soap = soapClient(server.url, (await enrol(server, 'rival', 'Rivals')).token);
  const mayCreateIn = async (name) => (await soap.checkCreateAdministrativeRole({ owner: { name } })).allowed;
  expect([await mayCreateIn('Rivals'), await mayCreateIn('Sales')]).toEqual([true, false]);
});
