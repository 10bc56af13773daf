import { PERMISSIONS } from '../../src/model/permissions.js';
import { apiOf, named, refused } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';
import { enrol, PASSWORD } from './teams.js';

const MINUTE = 60_000;
let gatehouse, root;
beforeAll(async () => {
  gatehouse = await startGatehouse();
  root = apiOf(gatehouse.admin);
});
afterAll(() => gatehouse.close());

const inMinutes = (minutes) => new Date(gatehouse.services.clock() + minutes * MINUTE).toISOString();
const powerful = (name) => enrol(gatehouse, name, 'Sales', { permissions: PERMISSIONS });

test("forcing an administrator's password to expire ends the token, and reverting that brings it not back", async () => {
  const api = await powerful('forced');
  const adminUser = named('forced');
  await root.forceAdminPasswordExpiry({ adminUser });
  await refused(api.revertAdminPasswordExpiry({ adminUser }), 'NOT_CONNECTED');
  await root.revertAdminPasswordExpiry({ adminUser });
  await refused(api.session(), 'NOT_CONNECTED');
});

test('an expiry date cannot be put off by its own administrator, and ends the token when it comes', async () => {
  const api = await powerful('dated');
  const adminUser = named('dated');
  await root.setAdminPasswordExpiry({ adminUser, date: inMinutes(10) });
  await refused(api.revertAdminPasswordExpiry({ adminUser }), 'NOT_AUTHORIZED', 'their own password');
  await refused(api.setAdminPasswordExpiry({ adminUser, date: inMinutes(11) }), 'NOT_AUTHORIZED', 'their own password');
  await api.setAdminPasswordExpiry({ adminUser, date: inMinutes(5) });

  gatehouse.advance(6 * MINUTE);
  await refused(api.session(), 'NOT_CONNECTED');
  await root.revertAdminPasswordExpiry({ adminUser });
  await refused(api.session(), 'NOT_CONNECTED');
});

test('an administrator with an end date gets no account that outlasts it', async () => {
  const api = await powerful('temp');
  await enrol(gatehouse, 'permanent', 'Sales');
  const [endDate, later] = [inMinutes(600), inMinutes(601)];
  await root.updateAdminUser({ adminUser: named('temp'), input: { endDate } });

  const twin = { name: 'twin', password: PASSWORD, roles: [api.role] };
  for (const input of [twin, { ...twin, endDate: later }]) {
    await refused(api.createAdminUser({ input }), 'NOT_AUTHORIZED', 'later than their own');
  }
  await api.createAdminUser({ input: { ...twin, endDate } });
  for (const by of [api, apiOf(await gatehouse.logIn('twin', PASSWORD))]) {
    for (const adminUser of [named('temp'), named('twin')]) {
      await refused(by.updateAdminUser({ adminUser, input: { endDate: null } }), 'NOT_AUTHORIZED', 'their own');
    }
  }
  const adminUser = named('permanent');
  await refused(
    api.setAdminPassword({ adminUser, password: `new ${PASSWORD}` }),
    'NOT_AUTHORIZED',
    'end date is later than their own',
  );
  await api.updateAdminUser({ adminUser, input: { endDate: later } });
});
