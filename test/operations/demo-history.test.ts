import { rmSync } from 'node:fs';
import { scratchDirectory, startGatehouse } from '../support/server.js';

const data = scratchDirectory();
let gatehouse;
beforeAll(async () => void (gatehouse = await startGatehouse({ data, demo: true })));
afterAll(async () => {
  await gatehouse.close();
  rmSync(data, { recursive: true, force: true });
});

test("each of the demo's denials is what the policy says", async () => {
  const { events } = await gatehouse.admin.run(`{ events(where: { kinds: [DENIAL] }) {
    page { nodes { userName webServer path application function returnCode } } } }`);
  const denials = events.page.nodes;
  expect(denials.length).toBeGreaterThan(20);
  const checks = denials.map(({ userName, webServer, path, application, function: name }) => ({
    user: { name: userName },
    resource: path ? { url: { webServer, uri: path } } : { function: { application, name } },
  }));
  const { authorizeMany } = await gatehouse.admin.run(
    'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed returnCode } }',
    { checks },
  );
  expect(authorizeMany).toEqual(denials.map(({ returnCode }) => ({ allowed: false, returnCode })));
});

test('one user is locked out, nobody who is barred has logged in, and a second start adds nothing', async () => {
  const read = () =>
    gatehouse.admin.run(`{
      logins: events(where: { kinds: [LOGIN] }) { size }
      lockedOut: users(where: { lockedOut: true }) { page { nodes { name } } }
      users { byNames(names: ["emil", "ida.icicle", "dagny"]) { lastLoginAt } }
    }`);
  const first = await read();
  expect(first.logins.size).toBeGreaterThan(100);
  expect(first.lockedOut.page.nodes).toEqual([{ name: 'tom.thunder' }]);
  expect(first.users.byNames.map(({ lastLoginAt }) => lastLoginAt)).toEqual([null, null, null]);
  await gatehouse.close();
  gatehouse = await startGatehouse({ data, demo: true });
  expect(await read()).toEqual(first);
});
