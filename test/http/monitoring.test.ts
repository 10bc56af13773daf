import { AUTHENTICATE, clientKey, decide, POLICY } from '../operations/support.js';
import { startGatehouse } from '../support/server.js';

let node;
beforeAll(async () => {
  node = await startGatehouse({ http: { metricsFrom: ['127.0.0.1', '192.0.2.0/24', '2001:db8::/32'] } });
  await node.services.transfer.load(POLICY);
});
afterAll(() => node.close());

test('health and readiness need no credential', async () => {
  const texts = await Promise.all(
    ['healthz', 'readyz'].map(async (path) => (await fetch(`${node.url}/${path}`)).text()),
  );
  expect(texts).toEqual(['ok\n', 'ready\n']);
});

test('the metrics count decisions, logins and requests, and name no user or path', async () => {
  for (const name of ['ana', 'ana', 'stranger']) await decide(node.admin, { name });
  await node.admin.run(AUTHENTICATE, { name: 'ana', password: 'wrong' });
  await (await fetch(`${node.url}/stranger`)).text();
  await (await fetch(`${node.url}/metrics`)).text();

  const response = await fetch(`${node.url}/metrics`);
  expect(response.headers.get('content-type')).toContain('text/plain; version=0.0.4');
  const text = await response.text();
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'gatehouse_ready 1',
      'gatehouse_decisions_total{result="ACCESS_ALLOWED"} 2',
      'gatehouse_decisions_total{result="UNKNOWN_USER"} 1',
      'gatehouse_logins_total{type="BASIC",result="INVALID_PASSWORD"} 1',
      'gatehouse_http_request_duration_seconds_count{route="/graphql",status="200"} 5',
      'gatehouse_http_request_duration_seconds_count{route="other",status="404"} 1',
      `gatehouse_feed_revision ${node.services.store.feed.revision}`,
      expect.stringMatching(/^process_resident_memory_bytes \d+$/),
    ]),
  );
  expect(text).not.toMatch(/\bana\b|stranger|staff/);
});

test('the metrics are for the listed addresses, runtime clients and superusers', async () => {
  const statusFor = async (address, token?) => {
    const headers = { 'x-forwarded-for': address, ...(token && { authorization: `Bearer ${token}` }) };
    return (await fetch(`${node.url}/metrics`, { headers })).status;
  };
  const password = 'another long password';
  await node.admin.run(`mutation { createAdminUser(input: { name: "helper", password: "${password}" }) { id } }`);
  const helper = await node.logIn('helper', password);

  for (const address of ['192.0.2.7', '::ffff:192.0.2.7', '2001:db8::1']) expect(await statusFor(address)).toBe(200);
  for (const address of ['198.51.100.7', '127.0.0.1, 198.51.100.7', 'junk']) expect(await statusFor(address)).toBe(401);
  const tokens = [await clientKey(node.admin), node.admin.token, helper.token, 'wrong'];
  expect(await Promise.all(tokens.map((token) => statusFor('198.51.100.7', token)))).toEqual([200, 200, 403, 401]);
});
