import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse, validate } from 'graphql';
import { parse as parseYaml } from 'yaml';
import { settingsSchema } from '../../src/settings/schema.js';
import { packagePath } from '../../src/system/package.js';
import { serveInProcess } from '../support/cli.js';
import { schema } from '../support/fields.js';
import { describeWith, findProgram } from '../support/programs.js';
import { ADMIN_PASSWORD, scratchDirectory, startGatehouse } from '../support/server.js';
import { blocksOf, PAGES } from './pages.js';

const run = promisify(execFile);

test.each(PAGES)('the GraphQL of %s fits the schema', (page) => {
  expect(blocksOf(page, 'graphql').flatMap((code) => validate(schema, parse(code)))).toEqual([]);
});

test('every YAML example that is no policy is a valid file of settings', () => {
  const examples = PAGES.flatMap((page) => blocksOf(page, 'yaml').map((code) => parseYaml(code)));
  const settings = examples.filter((example) => !('applications' in example));
  expect(settings.length).toBeGreaterThan(10);
  expect(settings.flatMap((example) => settingsSchema.safeParse(example).error?.issues ?? [])).toEqual([]);
});

describe('on the demo', () => {
  let gatehouse;
  beforeAll(async () => void (gatehouse = await startGatehouse({ demo: true })));
  afterAll(() => gatehouse.close());

  test.each([
    ['docs/graphql.md', 'ana@example.com'],
    ['docs/administration.md', 'CREATE'],
    ['docs/runtime.md', 'ACCESS_ALLOWED'],
    ['docs/authentication.md', 'VALID_USER'],
    ['docs/tokens.md', '"rotateTokenKey":true'],
  ])('the GraphQL of %s runs, in order', async (page, expected) => {
    const answers = [];
    for (const code of blocksOf(page, 'graphql')) {
      answers.push(await gatehouse.admin.run(code.replace('"PASSWORD"', `"${ADMIN_PASSWORD}"`)));
    }
    expect(JSON.stringify(answers)).toContain(expected);
  });

  test("the Node client's first program is allowed", async () => {
    const made = await gatehouse.admin.run('mutation { createRuntimeClient(input: { name: "payroll" }) { key } }');
    const program = blocksOf('docs/client.md', 'js')[0].replace('http://127.0.0.1:4000', gatehouse.url);
    const options = { cwd: packagePath(), env: { PAYROLL_KEY: made.createRuntimeClient.key } };
    const { stdout } = await run(process.execPath, ['--input-type=module', '-e', program], options);
    expect(stdout).toBe('true ACCESS_ALLOWED\n');
  });

  test('the SOAP requests are answered', async () => {
    const answers = [];
    for (const request of blocksOf('docs/soap.md', 'xml').filter((code) => code.includes('<session>'))) {
      const [, service] = /urn:gatehouse:(\w+)/.exec(request);
      const body = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${request}</s:Body></s:Envelope>`;
      const response = await fetch(`${gatehouse.url}/soap/${service}`, {
        method: 'POST',
        headers: { 'content-type': 'text/xml' },
        body: body.replace('…', gatehouse.admin.token),
      });
      answers.push(await response.text());
    }
    const expected = ['>Ruiz<', '</endCursor>', '>Anita<', '>ACCESS_ALLOWED<'];
    expect(answers).toEqual(expected.map((text) => expect.stringContaining(text)));
  });
});

describeWith({ bash: findProgram('bash'), curl: findProgram('curl') }, 'in a shell', () => {
  let scratch, cwd;
  beforeAll(() => void (scratch = scratchDirectory()));
  beforeEach(() => void (cwd = mkdtempSync(join(scratch, 'page-'))));
  afterAll(() => rmSync(scratch, { recursive: true }));

  const save = (name, page, language, index = 0) => writeFileSync(join(cwd, name), blocksOf(page, language)[index]);
  const shell = async (script) => {
    const command = `gatehouse() { '${process.execPath}' '${packagePath('dist/src/cli/main.js')}' "$@"; }`;
    return (await run('bash', ['-ec', `${command}\n${script}`], { cwd })).stdout;
  };

  test('the README leads from a policy file to a decision', async () => {
    const [commands, calls] = blocksOf('README.md', 'sh').filter((code) => !code.startsWith('npm'));
    const [before, serveFlags] = commands.split('gatehouse serve ');
    save('policy.yaml', 'README.md', 'yaml');
    expect(await shell(before)).toMatch(/ACCESS_DENIED.*Contractors/s);

    const server = await serveInProcess(serveFlags.trim().split(' '), { cwd });
    const answer = await shell(calls.replaceAll('http://127.0.0.1:4000', server.url)).finally(() => server.stop());
    expect(JSON.parse(answer)).toEqual(JSON.parse(blocksOf('README.md', 'json')[0]));
  });

  test('the files of docs/files.md import, and their export changes nothing', async () => {
    save('wiki.yaml', 'docs/files.md', 'yaml');
    save('staff.csv', 'docs/files.md', 'csv');
    expect(await shell(blocksOf('docs/files.md', 'sh')[0])).toMatch(/^user +2 .*No changes.*dry run.*No changes/ms);
  });

  test('the commands of docs/review.md print what it shows', async () => {
    save('library.yaml', 'docs/policy.md', 'yaml');
    const payroll = blocksOf('docs/policy.md', 'yaml').findIndex((block) => block.includes('/transfers/*'));
    save('payroll.yaml', 'docs/policy.md', 'yaml', payroll);
    await shell('gatehouse import library.yaml');
    for (const transcript of blocksOf('docs/review.md', 'console')) {
      if (transcript.includes('Payroll')) await shell('gatehouse import payroll.yaml');
      const commands = [...transcript.matchAll(/^\$ (.*)/gm)].map(([, command]) => command);
      expect((await shell(commands.join('\n'))).replaceAll('\r', '')).toBe(transcript.replace(/^\$ .*\n/gm, ''));
    }
  });
});
