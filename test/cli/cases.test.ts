import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMPANY } from '../review/company.js';
import { runCli } from '../support/cli.js';
import { startGatehouse } from '../support/server.js';

let server;
beforeAll(async () => {
  server = await startGatehouse();
  await server.services.transfer.load(COMPANY);
});
afterAll(() => server.close());

function check(content, data = server.data) {
  writeFileSync(join(server.data, 'cases.csv'), content);
  return runCli(['check', '--cases', 'cases.csv', '--data', data], { cwd: server.data });
}

test('cases that hold give 0, as Excel saves them too', async () => {
  const text = `Access test;;;\r\nUser;Resource;Expected;Why\r\nbo;www:/shop/prices/list;deny;interns\r\n;;;\r
bo;www:/shop/prices/list;access_denied;\r\nbo;Shop;Allow;\r\n;www:/shop/prices/list;deny;not logged in\r
ghost;Shop;UNKNOWN_USER;\r\n`;
  const result = await check(Buffer.from(`\uFEFF${text}`, 'utf16le'));
  expect(result).toEqual({ code: 0, stderr: '', stdout: '5 of 5 cases passed.\n' });
});

test('each case that fails is named with its reason, and a mistyped name is no denial', async () => {
  const { code, stdout } = await check(`user,resource,part,expected
bo,www,/shop/prices/list,allow
bo,Shop,,allow
ghost,Shop,,deny
bo,Shopp,,deny
bo,https://nowhere.example/,,deny`);
  expect([code, stdout.split('\n')]).toEqual([
    1,
    [
      'cases.csv:2: "bo" at "www /shop/prices/list": expected allow, but got ACCESS_DENIED: At the URL /shop/prices/* on www, group Interns is denied',
      expect.stringMatching(/^cases.csv:4: .* but got UNKNOWN_USER/),
      expect.stringMatching(/^cases.csv:5: .* but got UNKNOWN_RESOURCE/),
      expect.stringMatching(/^cases.csv:6: .* but got an error: There is no web server/),
      '1 of 5 cases passed.',
      '',
    ],
  ]);
});

test.each([
  ['user,resource,expected\n', 'cases.csv: The file contains no case'],
  ['user,resource\nbo,Shop', 'cases.csv:1: The file has no header row with the columns user, resource and expected'],
  ['user,resource,expected,verb\nbo,Shop,allow,POST', 'cases.csv:1: The column "verb" is none of'],
  ['user,resource,expected\nbo,Shop,maybe\nbo,Shop', /cases.csv:2: Expected allow.*cases.csv:3: The header names 3/s],
])('%j is refused', async (content, message) => {
  expect(await check(content)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test.each([[['check']], [['check', 'bo']], [['check', 'bo', 'Shop', '--cases', 'cases.csv']]])(
  '%j is wrong usage',
  async (args) => {
    expect((await runCli([...args, '--data', server.data])).code).toBe(2);
  },
);
