// Clients that others wrote, each made from the served WSDLs, run one scenario and print what they saw.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createClientAsync } from 'soap';
import { describeWith, findProgram, describeWithSamples, samplePath } from '../../support/programs.js';
import { ADMIN_PASSWORD, scratchDirectory, startGatehouse } from '../../support/server.js';
import { asMap } from '../support/client.js';
import { SYSTEM } from '../../../src/model/caller.js';
import { fileAt } from '../../../src/transfer/read/files.js';

const BINDINGS = ['Soap', 'Soap12'];
const COMPILING_MS = 300_000;
const PYTHON = '/usr/bin/python3';
const JAXWS = '/usr/share/java/jaxws-rt.jar';

const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const succeeds = (program, ...args) => spawnSync(program, args).status === 0;
const programs = (...names) => Object.fromEntries(names.map((name) => [name, findProgram(name)]));

let server, scratch;
beforeAll(async () => {
  scratch = scratchDirectory();
  server = await startGatehouse();
  await server.services.transfer.load(POLICY);
});
afterAll(async () => {
  await server.close();
  rmSync(scratch, { recursive: true, force: true });
});

const POLICY = {
  groups: [{ name: 'Staff' }],
  webServers: [{ name: 'www' }],
  applications: [{ name: 'Shop', urls: [{ webServer: 'www', uri: '/shop/*' }], allow: { groups: ['Staff'] } }],
};

const wsdl = (service) => `${server.url}/soap/${service}?wsdl`;

async function run(program, ...args) {
  const env = { PATH: process.env.PATH, HOME: scratch, LC_ALL: 'C.UTF-8' };
  return (await promisify(execFile)(program, args, { cwd: scratch, env, maxBuffer: 2 ** 26 })).stdout;
}

const expected = (prefix) => [
  'created Zoë <&> 1',
  'found 2',
  `${prefix}ana ACCESS_ALLOWED`,
  `${prefix}bo ACCESS_DENIED`,
  'fault OBJ_NOT_FOUND 2',
];

async function expectScenario(client, binding, ...command) {
  const prefix = `${client}.${binding}.`;
  const output = await run(...command, server.url, ADMIN_PASSWORD, prefix, binding);
  expect(output.trimEnd().split('\n')).toEqual(expected(prefix));
}

test.each(BINDINGS)('the client of the soap package, over %s', async (binding) => {
  const prefix = `node.${binding}.`;
  const options = { forceSoap12Headers: binding === 'Soap12' };
  const [admin, runtime] = await Promise.all(
    ['admin', 'runtime'].map((name) => createClientAsync(wsdl(name), options)),
  );
  const [{ session }] = await admin.connectAsync({ name: 'admin', password: ADMIN_PASSWORD });

  const draft = { name: `${prefix}ana`, lastName: 'Zoë <&>', group: [{ name: 'Staff' }] };
  const [{ user: ana }] = await admin.createUserAsync({ session, user: draft });
  await admin.createUserAsync({ session, user: { name: `${prefix}bo` } });
  const where = { name: { operator: 'STARTS_WITH', value: prefix } };
  const [{ count }] = await admin.getNumOfUsersAsync({ session, where });
  const lines = [`created ${ana.lastName} ${ana.version}`, `found ${count}`];

  const resource = asMap({ TYPE: 'WEB_RESOURCE', WEB_SERVER_NAME: 'www', URI: '/shop/index.asp' });
  for (const { name } of (await admin.getUsersByRangeAsync({ session, start: 0, end: 99, where }))[0].user) {
    const [{ entry }] = await runtime.authorizeAsync({ session, user: asMap({ SC_USER_ID: name }), resource });
    lines.push(`${name} ${entry.find(({ key }) => key === 'RETURN_CODE').value}`);
  }
  const { Fault } = await admin.getUserByNameAsync({ session, name: 'nobody' }).catch(({ root }) => root.Envelope.Body);
  const { code, rc } = (Fault.detail ?? Fault.Detail).error;
  expect([...lines, `fault ${code} ${rc}`]).toEqual(expected(prefix));
});

const ZEEP = { 'python3-zeep': succeeds(PYTHON, '-c', 'import zeep') };

describeWith(ZEEP, 'zeep', () => {
  test.each(BINDINGS)('over %s', (binding) => expectScenario('zeep', binding, PYTHON, fixture('scenario.py')));
});

const NAMESPACE = 'urn:gatehouse:admin:1';
const VERSION_HEADER = `<apiVersion xmlns="${NAMESPACE}">2</apiVersion>`;

describe('a newer element reaches a client that sends apiVersion as the manual says', () => {
  test('the soap package', async () => {
    const client = await createClientAsync(wsdl('admin'));
    client.addSoapHeader(VERSION_HEADER);
    const [{ webServer }] = await client.getWebServerByNameAsync({ session: server.admin.token, name: 'www' });
    expect(webServer.hostnameTrusted).toBe(false);
  });

  describeWith(ZEEP, 'zeep', () =>
    test('reads it', async () => {
      const script = `import sys, zeep, lxml.etree
client = zeep.Client(sys.argv[1])
client.set_default_soapheaders([lxml.etree.fromstring('${VERSION_HEADER}')])
print(client.service.getWebServerByName(session=sys.argv[2], name='www').hostnameTrusted)`;
      expect(await run(PYTHON, '-c', script, wsdl('admin'), server.admin.token)).toBe('False\n');
    }),
  );

  describeWith({ 'php-soap': succeeds('php', '-r', 'exit(class_exists("SoapClient") ? 0 : 1);') }, 'PHP', () =>
    test('reads it', async () => {
      const script = `$client = new SoapClient($argv[1], ['cache_wsdl' => WSDL_CACHE_NONE]);
        $client->__setSoapHeaders(new SoapHeader('${NAMESPACE}', 'apiVersion', 2));
        var_export($client->getWebServerByName(['session' => $argv[2], 'name' => 'www'])->webServer->hostnameTrusted);`;
      expect(await run('php', '-r', script, wsdl('admin'), server.admin.token)).toBe('false');
    }),
  );
});

describeWithSamples(ZEEP, 'zeep on the planetexpress directory', () => {
  test('fry logs in with his imported hash and is let in, and hermes is kept out', async () => {
    const { transfer } = server.services;
    const folder = samplePath('data', 'planetexpress');
    const files = await Promise.all(readdirSync(folder).map((name) => fileAt(join(folder, name), Infinity)));
    await transfer.importAs(SYSTEM, files);
    const urls = [{ webServer: 'ship', uri: '/bridge/*' }];
    await transfer.load({
      webServers: [{ name: 'ship' }],
      applications: [{ name: 'Bridge', urls, allow: { groups: ['ship_crew'] } }],
    });
    expect((await run(PYTHON, fixture('planetexpress.py'), server.url, server.admin.token)).split('\n')).toEqual([
      'fry VALID_USER ACCESS_ALLOWED',
      'fry INVALID_PASSWORD ACCESS_ALLOWED',
      'hermes VALID_USER ACCESS_DENIED',
      '',
    ]);
  });
});

describeWith({ 'php-soap': succeeds('php', '-r', 'exit(class_exists("SoapClient") ? 0 : 1);') }, 'PHP', () => {
  test.each(BINDINGS)('over %s', (binding) => expectScenario('php', binding, 'php', fixture('scenario.php')));
  test.each(BINDINGS)('without a WSDL, over %s', (binding) =>
    expectScenario('php-rpc', binding, 'php', fixture('scenario-rpc.php')),
  );
});

describeWith({ 'libsoap-lite-perl': succeeds('perl', '-MSOAP::Lite', '-e1') }, 'SOAP::Lite', () => {
  test('over Soap', () => expectScenario('perl', 'Soap', 'perl', fixture('scenario.pl')), COMPILING_MS);
});

describeWith(programs('mono', 'mcs'), 'an rpc/encoded .NET proxy', () => {
  beforeAll(() => run('mcs', '-r:System.Web.Services', '-out:rpc.exe', fixture('RpcScenario.cs')), COMPILING_MS);

  test('over Soap', () => expectScenario('mono-rpc', 'Soap', 'mono', 'rpc.exe'), COMPILING_MS);
});

describeWith(programs('mono', 'mcs', 'wsdl'), 'a Mono proxy', () => {
  beforeAll(async () => {
    for (const name of ['Admin', 'Runtime'])
      await run('wsdl', `-n:${name}`, `-out:${name}.cs`, wsdl(name.toLowerCase()));
    await run('mcs', '-r:System.Web.Services', '-out:scenario.exe', fixture('Scenario.cs'), 'Admin.cs', 'Runtime.cs');
  }, COMPILING_MS);

  test.each(BINDINGS)('over %s', (binding) => expectScenario('mono', binding, 'mono', 'scenario.exe'), COMPILING_MS);
});

const GSOAP = { ...programs('wsdl2h', 'soapcpp2', 'gcc'), 'libgsoap-dev': existsSync('/usr/include/stdsoap2.h') };

describeWith(GSOAP, 'a C client from gSOAP', () => {
  beforeAll(async () => {
    await run('wsdl2h', '-c', '-t', fixture('typemap.dat'), '-o', 'gatehouse.h', wsdl('admin'), wsdl('runtime'));
    await run('soapcpp2', '-c', '-C', '-L', '-1', '-x', '-I/usr/share/gsoap/import', 'gatehouse.h');
    const flags = (await run('pkg-config', '--cflags', '--libs', 'gsoap')).trim().split(/\s+/);
    await run('gcc', '-I.', '-o', 'scenario', fixture('scenario.c'), 'soapC.c', 'soapClient.c', ...flags);
  }, COMPILING_MS);

  test('over Soap', () => expectScenario('c', 'Soap', join(scratch, 'scenario')));
});

describeWith(
  { ...programs('wsimport', 'javac', 'java'), jaxws: existsSync(JAXWS) },
  'a Java client from wsimport',
  () => {
    const classPath = ['-cp', `${JAXWS}:.`];

    beforeAll(async () => {
      for (const name of ['admin', 'runtime']) await run('wsimport', '-Xnocompile', '-quiet', '-p', name, wsdl(name));
      await run(
        'javac',
        ...classPath,
        '-d',
        '.',
        fixture('Scenario.java'),
        'admin/ObjectFactory.java',
        'runtime/ObjectFactory.java',
        'admin/package-info.java',
        'runtime/package-info.java',
      );
    }, COMPILING_MS);

    test('over Soap', () => expectScenario('java', 'Soap', 'java', ...classPath, 'Scenario'), COMPILING_MS);
  },
);
