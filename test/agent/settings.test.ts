import { agentSettings, settingsOf } from '../../src/agent/settings.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { packagePath } from '../../src/system/package.js';
import { startGatehouse } from '../support/server.js';

test.each([
  [{ authentication: { '/a/*': { any: ['USER_CHECK'] } } }, /USER_CHECK proves nothing/],
  [{ authentication: { '/a/*': { all: [] } } }, />=1/],
  [{ authentication: { '/a/*': ['BASIC'] } }, /Expected \{ all/],
  [{ authentication: { '/a*': { all: ['BASIC'] } } }, /may contain \* only at its end/],
  [{ authentication: { '/a/*': { all: ['BASIC'] }, '/A/*': { all: ['BASIC'] } } }, /listed twice/],
  [{ cookie: { name: 'a b' } }, /letters, digits/],
  [{ headers: { user: ['Content-Length'] } }, /HTTP itself/],
  [{ loginUrl: '//elsewhere.test' }, /Expected a path/],
  [{ returnHosts: ['https://a.test'] }, /Expected host/],
  [{ webServers: { a: { upstream: 'http://127.0.0.1:1' } } }, /needs the hosts/],
  [{ webServers: { a: { hosts: ['a.test'], upstream: 'http://127.0.0.1:1/app' } } }, /without a path/],
  [{ webServers: { a: {}, A: {} } }, /listed twice/],
])('%j is refused', (settings, reason) => {
  expect(agentSettings.safeParse(settings).error.issues[0].message).toMatch(reason);
});

test("a web server's property replaces the global one of the same name, or of the same header", () => {
  const agent = agentSettings.parse({ headers: { properties: { role: 'x-role', Floor: 'x-floor', team: 'x-unit' } } });
  const { headers } = settingsOf(agent, { headers: { properties: { floor: 'x-level', department: 'x_unit' } } });
  expect(headers.properties).toEqual({ role: 'x-role', floor: 'x-level', department: 'x_unit' });
});

test('a reload cannot add the first upstream', async () => {
  const gatehouse = await startGatehouse();
  const webServers = { a: { hosts: ['a.test'], upstream: 'http://127.0.0.1:1' } };
  const reloading = gatehouse.reload(settingsSchema.parse({ agent: { webServers } })).finally(gatehouse.close);
  await expect(reloading).rejects.toThrow('needs a restart');
});

test.each([
  [
    { authentication: { '/a/*': { any: ['SECURID'] } } },
    /agent.authentication demands "SECURID", but only BASIC, TOTP/,
  ],
  [
    { webServers: { a: { authentication: { '/*': { any: ['CUSTOM'] } } } } },
    /webServers.a.authentication demands "CUSTOM"/,
  ],
  [{ authentication: { '/*': { all: ['TOTP'] } } }, /second factor needs a first/],
  [{ pages: 'no-such-folder' }, /agent.pages.*ENOENT/],
  [{ extensions: ['no-such-file.js'] }, /"no-such-file.js" cannot start/],
  [{ extensions: [packagePath('jest.config.js')] }, /exports no function named init/],
  [{ extensions: [packagePath('examples/extensions/access-keys.js')] }, /needs options.accessKeys/],
])('case %# stops the start, and says why', async (agent, reason) => {
  await expect(startGatehouse({ agent })).rejects.toMatchObject({ message: expect.stringMatching(reason) });
});
