import { nodesPerTest, PASSWORD } from '../operations/support.js';
import { bytesOf } from '../release/fixtures.js';
import { restoreTo } from '../support/backups.js';
import { apiOf, named, refused } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { ADMIN_PASSWORD } from '../support/server.js';

const startNode = nodesPerTest();
const tooCommon = (call) => refused(call, 'ILLEGAL_PASSWORD', 'most common passwords');

test('a new store refuses a common password wherever one is chosen, ignoring case', async () => {
  const api = apiOf((await startNode()).admin);
  const user = await api.createUser({ input: { name: 'ana', password: PASSWORD } });
  await tooCommon(api.createUser({ input: { name: 'bo', password: 'password1' } }));
  await tooCommon(api.setPassword({ user, password: 'QWERTY123' }));
  await tooCommon(api.resetPassword({ name: 'ana', oldPassword: PASSWORD, newPassword: 'iloveyou' }));
  await tooCommon(api.resetAdminPassword({ name: 'admin', oldPassword: ADMIN_PASSWORD, newPassword: '12345678' }));
});

describeOnBothDatabases('an upgraded store', (freshStore) => {
  test('takes common passwords until the rule is turned on, and they still log in then', async () => {
    const location = await freshStore();
    await restoreTo(location, bytesOf('1eaf42a', 'sqlite.backup'));
    const api = apiOf((await startNode(location)).admin);
    const { id, refuseCommonPasswords } = await api.defaultPasswordPolicy({}, 'id refuseCommonPasswords');
    expect(refuseCommonPasswords).toBe(false);
    await api.createUser({ input: { name: 'weak', password: 'password123' } });

    await api.updatePasswordPolicy({ passwordPolicy: { id }, input: { refuseCommonPasswords: true } });
    await tooCommon(api.setPassword({ user: named('weak'), password: 'password1234' }));
    const login = await api.authenticate({ user: named('weak'), credentials: 'password123' }, 'returnCode');
    expect(login.returnCode).toBe('VALID_USER');
  });
});
