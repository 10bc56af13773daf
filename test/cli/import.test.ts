import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ProgressBar } from '../../src/cli/progress-bar.js';
import { runCli, spawnCli } from '../support/cli.js';
import { eventually } from '../support/programs.js';
import { scratchDirectory, startGatehouse } from '../support/server.js';

let server;
let cwd;
beforeAll(async () => {
  server = await startGatehouse();
  cwd = scratchDirectory();
  writeFileSync(join(cwd, 'staff.csv'), 'name,groups\nana,Staff\n');
  writeFileSync(join(cwd, 'bad.csv'), 'name,endDate\nbo,\ncy,03/04/2030\n');
  writeFileSync(join(cwd, 'wiki.yaml'), 'applications:\n  - name: Wiki\n    allow: { groups: [Staff] }\n');
});
afterAll(async () => {
  await server.close();
  rmSync(cwd, { recursive: true });
});

const gatehouse = (...args) => runCli([...args, '--data', server.data], { cwd });

test('a dry run shows the plan and its impact, and makes no store', async () => {
  const { code, stdout } = await runCli(['import', '--dry-run', 'staff.csv', 'wiki.yaml'], { cwd });
  expect(code).toBe(0);
  expect(stdout).toContain('+ entitlement allow group "Staff" for application "Wiki"\n');
  expect(stdout).toContain('1 user gains: ana');
  expect(existsSync(join(cwd, 'data'))).toBe(false);
});

test('an import beside a running server reaches its decisions, and its export comes back unchanged', async () => {
  const imported = await gatehouse('import', 'staff.csv', 'wiki.yaml');
  expect(imported).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(/^user +1 +0 +0$/m) });
  const question = '{ authorize(user: { name: "ana" }, resource: { application: "Wiki" }) { allowed } }';
  await eventually(async () => (await server.admin.run(question)).authorize.allowed);

  const { child, finished } = spawnCli(['import', '--prune', '--data', server.data, '-']);
  child.stdin.end((await gatehouse('export')).stdout);
  expect(await finished).toMatchObject({ code: 0, stdout: expect.stringMatching(/^No changes/) });
});

test.each([
  [['bad.csv'], 1, /^bad.csv:3: .*--date-order/m],
  [['missing.csv'], 1, /missing.csv cannot be read: there is no such file/],
  [['--encoding', 'klingon', 'bad.csv'], 2, /no encoding "klingon"/],
])('import %j exits with %d', async (args, code, reason) => {
  expect(await gatehouse('import', ...args)).toEqual({ code, stdout: '', stderr: expect.stringMatching(reason) });
});

test('the progress bar draws on a terminal alone, and only when it moves', () => {
  const drawn = (isTTY) => {
    const lines = [];
    const bar = new ProgressBar({ isTTY, write: (text) => lines.push(text.replace('\r\x1b[K', '')) });
    for (const done of [500, 501]) bar.show({ step: 'Reading', done, total: 1000 });
    bar.clear();
    return lines;
  };
  expect(drawn(true)).toEqual([`[${'#'.repeat(15)}${'-'.repeat(15)}]  50% Reading`, '']);
  expect(drawn(false)).toEqual([]);
});
