import { clientOf, startOrganisation, user } from '../agent/site.js';

test('while a directory is down, the login page says so to its users, and refuses an unknown name', async () => {
  const down = { name: 'corp', urls: ['ldap://127.0.0.1:1'], baseDn: 'dc=example', sync: false, loginAttribute: 'uid' };
  const agent = { authentication: { '/*': { all: ['LDAP'] } } };
  const gatehouse = await startOrganisation({ directories: [down], agent }, [user('alice')]);
  const statusOf = async (name) => (await clientOf(gatehouse.agentUrl).post(name, { auth_mode: 'LDAP' })).status;
  try {
    expect([await statusOf('alice'), await statusOf('nobody')]).toEqual([503, 401]);
  } finally {
    await gatehouse.close();
  }
});
