import { readFileSync } from 'node:fs';
import { readResource } from '../../src/cli/review/resource-argument.js';
import { packagePath } from '../../src/system/package.js';
import { fileOf } from '../../src/transfer/read/files.js';
import { COMMAND_LINE } from '../../src/model/caller.js';
import { startGatehouse } from '../support/server.js';

const [policyPage, reviewPage] = ['policy.md', 'review.md'].map((name) =>
  readFileSync(packagePath('docs', name), 'utf8'),
);
const blocks = (page, language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

let server;

beforeAll(async () => {
  server = await startGatehouse();
  for (const text of blocks(policyPage, 'yaml')) {
    const { warnings } = await server.services.transfer.importAs(COMMAND_LINE, [fileOf('policy.yaml', text)]);
    expect(warnings).toEqual([]);
  }
});
afterAll(() => server.close());

function explain(name, resource, { method = undefined, address = undefined } = {}) {
  const ref = readResource(server.services.policy.index, resource, undefined, method);
  return server.services.review.forCommandLine().explain({ name }, ref, address);
}

test('the worked example decides as its table says', () => {
  const rows = [...policyPage.matchAll(/^\| (\w+) +\| `(\S+)` +\| `([A-Z_]+)`/gm)].map((row) => row.slice(1));
  expect(rows).toHaveLength(10);
  expect(rows.map(([name, resource]) => [name, resource, explain(name, resource).returnCode])).toEqual(rows);
});

test('the recipes for methods and networks decide as their tables say', () => {
  const rows = [...policyPage.matchAll(/^\| `(\w+) (\S+)(?: --(\w+) (\S+))?` +\| `([A-Z_]+)`/gm)];
  expect(rows).toHaveLength(11);
  for (const [row, name, resource, flag, value, code] of rows) {
    expect([row, explain(name, resource, { [flag]: value }).returnCode]).toEqual([row, code]);
  }
  expect(reviewPage).toContain(explain('alba', 'pay:/transfers/1', { address: '192.0.2.7' }).text);
});

test('the tree that the manual shows is the one that check prints', () => {
  expect(reviewPage).toContain(`$ gatehouse check vera www:/desk/loans\n${explain('vera', 'www:/desk/loans').text}`);
});

test("the manual's queries run", async () => {
  const answers = await Promise.all(blocks(reviewPage, 'graphql').map((query) => server.admin.run(query)));
  expect(answers).toMatchObject([
    { explain: { returnCode: 'ACCESS_DENIED' } },
    { whoCanAccess: { size: 3 } },
    { previewChange: { gains: 1, losses: 2 } },
  ]);
});
