import { enrol } from '../admin/teams.js';
import { apiOf, named } from '../support/fields.js';
import { describeWith } from '../support/programs.js';
import { PROXIES, RELEASED } from './proxies/index.js';
import { clientOf, startApplication, startOrganisation } from './site.js';

const HOST = 'intranet.example.test';

let application;
beforeAll(async () => void (application = await startApplication()));
afterAll(() => application.stop());

// nginx is handed the page in a header, and with the released files fetches it in a second request.
for (const { name, kind, needs, start } of [...PROXIES, ...RELEASED]) {
  describeWith(needs, name, () => {
    let gatehouse, proxy, root, desk;
    beforeAll(async () => {
      const upstream = kind === 'built-in' ? application.url : undefined;
      gatehouse = await startOrganisation({ agent: { webServers: { intranet: { hosts: [HOST], upstream } } } });
      root = apiOf(gatehouse.admin);
      desk = await enrol(gatehouse, 'desk', 'Desk', { permissions: [], superHelpDesk: true });
      await root.updateApplication({ application: named('Intranet'), input: { public: true } });
      proxy = await start({ gatehouse, applicationUrl: application.url, sites: { [HOST]: 'intranet' } });
    });
    afterAll(() => Promise.all([proxy?.stop(), gatehouse.close()]));

    test("shows a request id by which the help desk finds a denial's reason after the policy has changed", async () => {
      const group = await root.createGroup({ input: { name: 'Leavers', public: true } });
      await root.addMembers({ group, users: [named('bo')] });
      const resource = { url: { webServer: 'intranet', uri: '/*' } };
      await root.createEntitlement({ input: { principal: { group }, resource, accessible: false } });
      const browser = clientOf(`http://${HOST}:${proxy.port}`);
      const cookie = await browser.logIn('bo');
      const page = await browser.send('/news?key=secret', { cookie });
      await root.deleteGroup({ group });
      expect([page.status, (await browser.send('/news', { cookie })).status]).toEqual([403, 200]);

      const [, requestId] = /request ID: <code>([^<]+)<\/code>/.exec(page.text);
      const { page: found } = await desk.events(
        { where: { requestId } },
        'page { nodes { kind userName path reason } }',
      );
      expect(found.nodes).toEqual([
        { kind: 'DENIAL', userName: 'bo', path: '/news', reason: 'At the URL /* of Intranet, group Leavers is denied' },
      ]);
    });
  });
}
