import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { z } from 'zod';
import { startGatehouse } from '../support/server.js';

const demo = readFileSync('examples/demo.yaml', 'utf8');
const page = (uri) => ({ url: { webServer: 'demo', uri } });

let server;
beforeAll(async () => {
  server = await startGatehouse();
  await server.admin.run(
    'mutation ($text: String) { importFiles(files: [{ name: "demo.yaml", text: $text }]) { complete } }',
    { text: demo },
  );
});
afterAll(() => server.close());

test.each([
  [page('/demo/'), ['ana', 'bo', 'chidi', 'emil']],
  [page('/demo/staff/news'), ['ana', 'bo', 'chidi']],
  [page('/demo/payroll/'), ['ana']],
  [page('/demo/designs/mast'), ['bo']],
  [page('/demo/other'), []],
  [{ function: { application: 'Payroll', name: 'approve expenses' } }, ['ana']],
  [{ function: { application: 'Workshop', name: 'book the lathe' } }, ['bo']],
])('%j is for %j', async (resource, allowed) => {
  const names = ['ana', 'bo', 'chidi', 'emil'];
  const checks = names.map((name) => ({ user: { name }, resource }));
  const { authorizeMany } = await server.admin.run(
    'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed } }',
    { checks },
  );
  expect(names.filter((_, index) => authorizeMany[index].allowed)).toEqual(allowed);
});

test('the published JSON Schema takes the demo and an export, and refuses an unknown key', async () => {
  const schema = z.fromJSONSchema(JSON.parse(readFileSync('schema/policy-document.schema.json', 'utf8')));
  const { exportPolicy } = await server.admin.run('{ exportPolicy(withHashes: true) }');
  expect(schema.safeParse(parse(demo)).error).toBeUndefined();
  expect(schema.safeParse(parse(exportPolicy)).error).toBeUndefined();
  expect(schema.safeParse({ users: [{ name: 'ana', lockd: true }] }).success).toBe(false);
});
