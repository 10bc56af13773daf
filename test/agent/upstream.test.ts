// How the built-in proxy connects. A process of its own, since Node reads NODE_EXTRA_CA_CERTS at its start.
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { makeCertificate } from '../support/certificates.js';
import { serveInProcess } from '../support/cli.js';
import { logIn, scratchDirectory } from '../support/server.js';
import { clientOf } from './site.js';

const NEVER_ACCEPTING = `
  const server = require('node:net').createServer().listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    require('node:worker_threads').parentPort.postMessage(server.address().port);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });`;

let folder, gatehouse, swamped, backlog;
const applications = [];

async function startTlsApplication({ certFile, keyFile }) {
  const tls = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
  const server = https.createServer(tls, ({ headers }, response) => response.end(`for ${headers.host}`));
  applications.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `https://127.0.0.1:${server.address().port}`;
}

const get = (name) => clientOf(gatehouse.url).send('/', { headers: { host: `${name}.test` } });

beforeAll(async () => {
  folder = scratchDirectory();
  const trusted = makeCertificate(folder, 'trusted');
  const misnamed = makeCertificate(folder, 'misnamed', { hosts: 'DNS:misnamed.test' });
  const authorities = join(folder, 'authorities.pem');
  writeFileSync(authorities, [trusted, misnamed].map(({ certFile }) => readFileSync(certFile, 'utf8')).join(''));

  swamped = new Worker(NEVER_ACCEPTING, { eval: true });
  const [port] = await once(swamped, 'message');
  backlog = Array.from({ length: 4 }, () => connect(port, '127.0.0.1').on('error', () => {}));

  const webServers = {
    trusted: { upstream: await startTlsApplication(trusted) },
    misnamed: { upstream: await startTlsApplication(misnamed) },
    unknown: { upstream: await startTlsApplication(makeCertificate(folder, 'unknown')) },
    swamped: { upstream: `http://127.0.0.1:${port}`, upstreamTimeoutSeconds: 1 },
  };
  for (const name in webServers) webServers[name].hosts = [`${name}.test`];
  const config = join(folder, 'gatehouse.yaml');
  writeFileSync(config, JSON.stringify({ agent: { webServers } }));
  const env = { NODE_EXTRA_CA_CERTS: authorities };
  gatehouse = await serveInProcess(['--data', join(folder, 'data'), '--config', config], { env });
  const admin = await logIn(gatehouse.url);
  for (const name in webServers) {
    await admin.run(`mutation { createWebServer(input: { name: "${name}", mode: ACTIVE }) { id } }`);
  }
}, 90_000);

afterAll(async () => {
  await gatehouse?.stop();
  for (const server of applications) server.close().closeAllConnections();
  for (const socket of backlog) socket.destroy();
  await swamped.terminate();
  rmSync(folder, { recursive: true });
});

test("reaches an application over TLS, under the browser's host", async () => {
  expect(await get('trusted')).toMatchObject({ status: 200, text: 'for trusted.test' });
});

test("refuses a certificate from an unknown authority, or for the browser's host in place of the upstream's", async () => {
  expect([(await get('unknown')).status, (await get('misnamed')).status]).toEqual([502, 502]);
});

test('an application that takes no connection gives 504', async () => {
  expect((await get('swamped')).status).toBe(504);
}, 20_000);
