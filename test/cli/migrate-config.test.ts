import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { settingsSchema } from '../../src/settings/schema.js';
import { runCli } from '../support/cli.js';
import { scratchDirectory } from '../support/server.js';

const cwd = scratchDirectory();
afterAll(() => rmSync(cwd, { recursive: true }));

const agentLines = (text) => text.replace(/^\s*\./gm, 'cleartrust.agent.');

async function migrate(files) {
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(cwd, name), typeof text === 'string' ? agentLines(text) : text);
  }
  const { code, stdout, stderr } = await runCli(['migrate-config', ...Object.keys(files)], { cwd });
  const settings = parse(stdout);
  if (code === 0) settingsSchema.parse(settings);
  return { code, settings, remarks: stderr.replaceAll('cleartrust.agent.', '.').split('\n').slice(0, -1) };
}

const starting = (...texts) => texts.map((text) => expect.stringContaining(text));

test("a lone agent's parameters become the whole agent's settings, and every other line is listed", async () => {
  const { code, settings, remarks } = await migrate({
    'webagent.conf': `# Comment
      .cookie_name = SITE_EUROPE
      .cookie_domain=".example.com"
      .secure=Yes # since the audit
      .idle_timeout=20 Mins
      .session_lifetime=90 Mins
      .default_auth_mode=basic
      .auth_resource_list=/pay/*=BASIC+SECURID, \\
        /pay/help/*=BASIC:CERTIFICATE,/a.asp=NT+SECURID:CUSTOM
      .user_header_list=CTUSER,SITE_USER
      .export_session_init_time=yes
      .export_last_touch_time=no
      .export_cookie_user_buffer=yes
      .login_form_location_basic=/login.asp?CTAuthMode=BASIC
      .login_error_password_expired=/changepw
      .wax=D:\\\\wax\\\\audit.dll
      .shared_secret=hunter2
      .realm=
      auditFolder=D:\\\\audit
      .cookie_name=SITE_EU`,
  });
  expect([code, settings]).toEqual([
    0,
    {
      runtime: { tokens: { idleMinutes: 20, lifetimeHours: 1.5 } },
      agent: {
        cookie: { name: 'SITE_EU', domain: '.example.com', secure: true },
        authentication: {
          '/*': { all: ['BASIC'] },
          '/pay/*': { all: ['BASIC', 'SECURID'] },
          '/pay/help/*': { any: ['BASIC', 'CERT'] },
          '/a.asp': { all: ['NT', 'SECURID'] },
        },
        headers: { user: ['ct-remote-user', 'remote-user', 'ctuser', 'site-user'], times: true, userData: true },
        loginUrl: '/login.asp',
        options: { auditFolder: 'D:\\audit' },
      },
    },
  ]);
  expect(remarks.filter((line) => line.includes('left out'))).toEqual(
    starting(
      'webagent.conf:2: left out: .cookie_name: It is set again on line 20',
      ':15: left out: .login_error_password_expired',
      ':16: left out: .wax: Rewrite each WAX',
      ':17: left out: .shared_secret: Gatehouse has no such setting',
      ':18: left out: .realm: It is empty',
    ),
  );
  expect(remarks).toEqual(
    expect.arrayContaining(
      starting('SECURID has a server', '/pay/help/* wins over /pay/*', 'demands NT and SECURID alone'),
    ),
  );
  expect(remarks.join()).not.toContain('hunter2');
});

test("a virtual host's parameter replaces the global one, and is not merged with it", async () => {
  const { settings, remarks } = await migrate({
    'webagent.conf': `<Global>
      .auth_resource_list=/docs/*=BASIC
      .form_based_enabled=no
      .cookie_name=ONE
      </Global>
      <VirtualHost address=* name=hr.example.com port=8443>
      .web_server_name=HR
      .auth_resource_list=/*=SECURID
      .default_auth_mode=BASIC
      .cookie_name=TWO
      </VirtualHost>
      <virtualhost wiki.example.com:80>
      </virtualhost>`,
  });
  expect(settings.agent.authentication).toBeUndefined();
  expect(settings.agent.webServers).toEqual({
    HR: { hosts: ['hr.example.com:8443'], forms: false, authentication: { '/*': { all: ['SECURID'] } } },
    'wiki.example.com': {
      hosts: ['wiki.example.com'],
      forms: false,
      authentication: { '/docs/*': { all: ['BASIC'] } },
    },
  });
  expect(remarks).toContainEqual(expect.stringContaining('It differs from webagent.conf:10, and there is only one'));
});

test.each([
  ['no', 'false', undefined, 'cleartext'],
  ['YES', 'false', { certFile: 'gatehouse.crt', keyFile: 'gatehouse.key' }, 'anonymous'],
  [
    'true',
    'yes',
    { certFile: 'gatehouse.crt', keyFile: 'gatehouse.key', clientCertificates: 'request' },
    'authenticated',
  ],
])('ssl.use=%s with require_authentication=%s', async (use, required, tls, checks) => {
  const ssl = `clearTrust.net.ssl.use=${use}\ncleartrust.net.ssl.require_authentication=${required}\n`;
  const { settings, remarks } = await migrate({
    'aserver.conf': `${ssl}cleartrust.runtime_api.security=authenticated`,
    'eserver.conf': `${ssl}cleartrust.eserver.api_port.use_ssl=false`,
  });
  expect(settings).toEqual({ runtime: { security: 'authenticated', checks }, tls });
  expect(remarks.some((line) => line.includes('eserver.conf:3: left out'))).toBe(tls !== undefined);
  expect(remarks.some((line) => line.includes('admits callers without a key'))).toBe(checks !== 'authenticated');
});

test.each([
  ['.auth_resource_list=/a/*/b=SECURID', 'may contain * only at its end'],
  ['.auth_resource_list=/a/*=BASIC,SECURID', 'The entry "SECURID" is not /PATH=TYPE'],
  ['.auth_resource_list=/a/*=NT,/a/*=BASIC', 'It differs from'],
  ['.auth_resource_list=/a/*=NT\n.auth_resource_list=/b/*=NT', 'It is set again'],
  ['.default_auth_mode=SMARTCARD', 'The type "SMARTCARD" is none of'],
  ['.idle_timeout=300', 'needs a unit'],
  ['cleartrust.runtime_api.security=high', 'does not fit runtime.security'],
  ['cleartrust.net.ssl.use=maybe', 'must be yes or no'],
  ['<VirtualHost address=*>\n.secure=yes\n</VirtualHost>', 'It has no host name'],
  ['<VirtualHost name=a>\n.secure=yes', 'bad.conf:1: This <VirtualHost> is never closed'],
  ['# .secure=yes', 'bad.conf: The file sets nothing'],
  ['\npassword hunter2', 'bad.conf:2: This line is not name=value'],
])('writes nothing for %j', async (text, message) => {
  const { code, settings, remarks } = await migrate({ 'bad.conf': text });
  expect([code, settings, remarks.join('\n')]).toEqual([1, null, expect.stringContaining(message)]);
});

test('several agents need their names', async () => {
  const named = { 'a.conf': '.web_server_name=a\n.realm=A', 'b.conf': '.web_server_name=b\n.realm=B' };
  expect((await migrate(named)).settings.agent.webServers).toEqual({ a: { title: 'A' }, b: { title: 'B' } });
  expect((await migrate({ ...named, 'c.conf': '.realm=C' })).code).toBe(1);
});

test('reads what Notepad saves', async () => {
  const utf16 = Buffer.from('\uFEFFcleartrust.agent.realm=Büro\r\n', 'utf16le');
  expect((await migrate({ 'webagent.conf': utf16 })).settings).toEqual({ agent: { title: 'Büro' } });
});
