import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { httpsOptions, tlsSettings } from '../../src/http/tls.js';
import { apiOverTls } from '../runtime/support.js';
import { makeAuthority, makePfx } from '../support/authority.js';
import { serveInProcess } from '../support/cli.js';
import { refused } from '../support/fields.js';
import { eventually } from '../support/programs.js';
import { ADMIN_PASSWORD, scratchDirectory, startGatehouse } from '../support/server.js';

let folder, authority, own, pfxFile;
beforeAll(() => {
  folder = scratchDirectory();
  authority = makeAuthority(folder);
  own = authority.issue('server');
  pfxFile = makePfx(own, 'open sesame');
});
afterAll(() => rmSync(folder, { recursive: true }));

async function serving(tls, work) {
  const server = await startGatehouse({ tls });
  try {
    await work((options = {}) => apiOverTls(server.url, { ca: authority.cert, ...options }));
  } finally {
    await server.close();
  }
}

const logIn = (api) => api.login({ name: 'admin', password: ADMIN_PASSWORD }, 'token');

test('serves with an encrypted PEM key, and from TLS 1.2 on', async () => {
  const keyFile = join(folder, 'encrypted.key');
  execFileSync('openssl', ['pkey', '-in', own.keyFile, '-out', keyFile, '-aes256', '-passout', 'pass:open sesame']);
  await serving({ certFile: own.certFile, keyFile, passphrase: 'open sesame' }, async (client) => {
    expect(await logIn(client({ maxVersion: 'TLSv1.2' }))).toHaveProperty('token');
    const old = client({ minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' });
    await expect(logIn(old)).rejects.toMatchObject({ message: expect.stringContaining('protocol version') });
  });
});

test("serves from PKCS#12, and can demand a certificate from the clients' authority", async () => {
  const passphraseFile = join(folder, 'passphrase');
  writeFileSync(passphraseFile, 'open sesame\n');
  const tls = { pfxFile, passphraseFile, clientCertificates: 'require', caFile: authority.certFile };
  await serving(tls, async (client) => {
    const { cert, key } = authority.issue('shop');
    const stranger = makeAuthority(folder, 'other').issue('stranger');
    const dropped = { code: expect.stringMatching(/^(ECONNRESET|EPIPE|ERR_SSL_)/) };
    await expect(logIn(client())).rejects.toMatchObject(dropped);
    await expect(logIn(client({ cert: stranger.cert, key: stranger.key }))).rejects.toMatchObject(dropped);

    const { token } = await logIn(client({ cert, key }));
    await refused(client({ cert, key }).testServer(), 'NOT_CONNECTED');
    await client({ cert, key, bearer: token }).createRuntimeClient({ input: { name: 'shop', certificate: cert } });
    // Later requests come on a kept connection, or on a resumed TLS session.
    for (const keepAlive of [true, false]) {
      const agent = new Agent({ keepAlive });
      const shop = client({ cert, key, agent });
      expect([await shop.testServer(), await shop.testServer(), await shop.testServer()]).toEqual([true, true, true]);
      agent.destroy();
    }
  });
});

test('a reload keeps the last good files while the new ones do not fit, and takes them once they do', async () => {
  const [certFile, keyFile, config] = ['live.crt', 'live.key', 'tls.yaml'].map((name) => join(folder, name));
  copyFileSync(own.certFile, certFile);
  copyFileSync(own.keyFile, keyFile);
  writeFileSync(config, JSON.stringify({ tls: { certFile, keyFile } }));
  const nextAuthority = makeAuthority(folder, 'next');
  const renewed = nextAuthority.issue('renewed');
  const server = await serveInProcess(['--config', config, '--data', join(folder, 'data')]);
  const reload = (words) => server.child.kill('SIGHUP') && eventually(() => server.output.stderr.includes(words));
  const logInTrusting = ({ cert }) => logIn(apiOverTls(server.url, { ca: cert, agent: new Agent() }));
  try {
    copyFileSync(renewed.certFile, certFile);
    await reload('Cannot use tls.certFile and tls.keyFile');
    expect(await logInTrusting(authority)).toHaveProperty('token');

    copyFileSync(renewed.keyFile, keyFile);
    await reload('Reloaded the settings');
    expect(await logInTrusting(nextAuthority)).toHaveProperty('token');
  } finally {
    await server.stop();
  }
});

test('files that cannot serve are named', () => {
  const { certFile, keyFile } = own;
  const cases = [
    [{ pfxFile, passphrase: 'wrong' }, 'Cannot use tls.pfxFile'],
    [{ pfxFile: join(folder, 'none') }, '(tls.pfxFile) cannot be read: ENOENT'],
    [{ certFile, keyFile: authority.issue('another').keyFile }, 'Cannot use tls.certFile and tls.keyFile'],
    [{ certFile, keyFile, clientCertificates: 'request', caFile: keyFile }, '(tls.caFile) is not an X.509 certificate'],
  ];
  for (const [tls, words] of cases) expect(() => httpsOptions(tlsSettings.parse(tls))).toThrow(words);
});

test.each([
  [{ certFile: 'a' }, 'together'],
  [{ certFile: 'a', keyFile: 'b', pfxFile: 'c' }, 'either certFile'],
  [{ clientCertificates: 'request' }, "needs the server's certificate"],
  [{ pfxFile: 'c', clientCertificates: 'require' }, 'needs caFile'],
  [{ pfxFile: 'c', caFile: 'd' }, 'no effect'],
])('the settings %j are refused', (tls, words) => {
  expect(tlsSettings.safeParse(tls).error.issues[0].message).toContain(words);
});
