import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import { packagePath } from '../../src/system/package.js';
import { referenceDecision } from '../policy/reference.js';
import { runCli } from '../support/cli.js';
import { schema } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';

const fixture = (name) => packagePath('test/acceptance/fixtures', name);
const read = (name) => readFileSync(fixture(name), 'utf8');
const bank = JSON.parse(read('bank.json'));
const rows = read('bank-decisions.tsv').trimEnd().split('\n').slice(1);

let server;
beforeAll(async () => (server = await startGatehouse()));
afterAll(() => server.close());

test('the schema keeps the core contract', () => {
  expect(findBreakingChanges(buildSchema(read('contract.graphql')), schema)).toEqual([]);
});

test('every case of the bank gets its return code from authorize, explain and the reference', async () => {
  await server.services.transfer.load(bank);
  expect(rows.length).toBeGreaterThan(60);

  for (const [name, kind, whole, part, returnCode, why] of rows.map((row) => row.split('\t'))) {
    const resource = {
      [kind]: {
        url: { webServer: whole, uri: part },
        function: { application: whole, name: part },
        application: whole,
      }[kind],
    };
    const answers = await server.admin.run(
      `query ($name: String!, $resource: ResourceRef!) {
          authorize(user: { name: $name }, resource: $resource) { returnCode }
          explain(user: { name: $name }, resource: $resource) { returnCode }
        }`,
      { name, resource },
    );
    expect({ why, ...answers, reference: referenceDecision(bank, name, resource, Date.now()) }).toEqual({
      why,
      authorize: { returnCode },
      explain: { returnCode },
      reference: returnCode,
    });
  }
});

test('every case of the bank passes gatehouse check', async () => {
  const [data, cases] = [join(server.data, 'bank'), join(server.data, 'cases.tsv')];
  await runCli(['import', fixture('bank.json'), '--data', data]);
  writeFileSync(cases, ['user\tnote\tresource\tpart\texpected\twhy', ...rows].join('\n'));
  const { stdout } = await runCli(['check', '--cases', cases, '--data', data]);
  expect(stdout).toBe(`${rows.length} of ${rows.length} cases passed.\n`);
});
