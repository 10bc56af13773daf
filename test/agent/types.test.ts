// The types whose secret is checked elsewhere.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith } from '../support/programs.js';
import { account, passwordOf as domainPasswordOf, SAMBA, startSamba } from '../support/samba.js';
import { scratchDirectory } from '../support/server.js';
import { clientOf, startOrganisation } from './site.js';

test("a module's type steps a session up, and logs nobody in while the module fails", async () => {
  const folder = scratchDirectory();
  const module = join(folder, 'pin.mjs');
  writeFileSync(module, 'export const authenticate = ({ credentials }) => JSON.parse(credentials) === 4711;');
  const gatehouse = await startOrganisation({
    runtime: { authenticators: [{ type: 'pin', module }] },
    agent: { authentication: { '/pin/*': { all: ['BASIC', 'pin'] } } },
  });
  try {
    const agent = clientOf(gatehouse.agentUrl);
    const cookie = await agent.logIn('ana');
    const page = await agent.send((await agent.check('/pin/', { cookie })).location, { cookie });
    expect([page.field('auth_mode'), page.field('user')]).toEqual(['pin', 'ana']);
    const offer = (password) => agent.post('ana', { auth_mode: 'pin', password }, { cookie });
    expect(await offer('1')).toMatchObject({ status: 401, cookie: undefined });
    expect(await offer('{')).toMatchObject({ status: 503, cookie: undefined });
    expect((await agent.check('/pin/', { cookie: (await offer('4711')).cookie })).headers['ct-auth-type']).toBe(
      '65537',
    );
  } finally {
    await gatehouse.close();
    rmSync(folder, { recursive: true });
  }
});

describeWith(SAMBA, 'a Windows account on the login page', () => {
  let samba, gatehouse;

  beforeAll(async () => {
    samba = await startSamba();
    await samba.add(account('ana'));
    const agent = { authentication: { '/*': { any: ['NT'] } } };
    gatehouse = await startOrganisation({ directories: [{ ...samba.settings, sync: false }], agent });
  }, 300_000);

  afterAll(async () => {
    await gatehouse?.close();
    await samba?.stop();
  });

  test('is named as DOMAIN\\name, and the local password is no substitute', async () => {
    const agent = clientOf(gatehouse.agentUrl);
    const password = domainPasswordOf('ana');
    const cookie = await agent.logIn('CORP\\ana', { password });
    expect((await agent.check('/page', { cookie })).headers).toMatchObject({ ctuser: 'ana', 'ct-auth-type': '2' });
    expect((await agent.post('OTHER\\ana', { password })).status).toBe(401);
    expect((await agent.post('ana')).status).toBe(401);
    expect((await agent.post('ana', { auth_mode: 'BASIC' })).status).toBe(400);
  });
});
