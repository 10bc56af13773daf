import { startGatehouse } from '../support/server.js';
import { clientOf } from './site.js';

let gatehouse, browser;

beforeAll(async () => {
  gatehouse = await startGatehouse({ demo: true });
  browser = clientOf(gatehouse.agentUrl);
});

afterAll(() => gatehouse.close());

test('the front page is open, and the others ask for a login', async () => {
  expect((await browser.send('/demo/')).text).toContain('-demo-password');
  expect((await browser.send('/demo/staff/')).query.CT_ORIG_URL).toBe('/demo/staff/');
});

test.each([
  ['ana', [200, 200, 403, 403]],
  ['bo', [200, 403, 200, 200]],
  ['chidi', [200, 403, 403, 403]],
])('%s gets what the front page promises', async (name, expected) => {
  const { cookie, location } = await browser.post(name, { password: `${name}-demo-password` });
  expect(location).toBe('/demo/');
  const paths = ['staff', 'payroll', 'designs', 'workshop'].map((folder) => `/demo/${folder}/`);
  const pages = await Promise.all(paths.map((path) => browser.send(path, { cookie })));
  expect(pages.map(({ status }) => status)).toEqual(expected);
  expect(pages[0].text).toContain(`signed in as <strong>${name}</strong>`);
});
