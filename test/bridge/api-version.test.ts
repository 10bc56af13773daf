import { ADMIN_SERVICE } from '../../bridge/admin/service.js';
import { apiOf } from '../support/fields.js';
import { startGatehouse } from '../support/server.js';
import { soapClient } from './support/client.js';
import { envelope, faultOf } from './support/xml.js';

const { namespace, path } = ADMIN_SERVICE;
const NEWER = '<hostnameTrusted>true</hostnameTrusted>';
let server;

beforeAll(async () => {
  server = await startGatehouse();
  await apiOf(server.admin).createWebServer({ input: { name: 'www', hostname: 'www.example.com' } });
});
afterAll(() => server.close());

const asking = (version, attributes = '') => `<apiVersion xmlns="${namespace}" ${attributes}>${version}</apiVersion>`;

async function answerTo(
  blocks,
  body = `<getWebServerByName xmlns="${namespace}"><name>www</name></getWebServerByName>`,
) {
  const response = await fetch(server.url + path, {
    method: 'POST',
    headers: { 'content-type': 'text/xml', authorization: `Bearer ${server.admin.token}` },
    body: envelope(body, { header: blocks && `<s:Header>${blocks}</s:Header>` }),
  });
  return response.text();
}

test.each([
  ['no header', ''],
  ['version 1', asking(1)],
  ["another namespace's header", '<apiVersion xmlns="urn:other">2.0</apiVersion>'],
])('with %s, an answer ends as it did in the first release', async (_title, blocks) => {
  expect(await answerTo(blocks)).toContain('<version>1</version></webServer>');
});

test.each([
  ['version 2', asking(2)],
  ['a version that this server does not know yet', asking(99)],
  ['mustUnderstand', asking(' 2 ', 's:mustUnderstand="1"')],
])('with %s, the newer elements follow the released ones', async (_title, blocks) => {
  expect(await answerTo(blocks)).toMatch(new RegExp(`<version>1</version>.*${NEWER}`));
});

test('an rpc client is answered by its version too', async () => {
  const body = `<m:getWebServerByName xmlns:m="${namespace}"><name>www</name></m:getWebServerByName>`;
  expect(await answerTo('', body)).not.toContain('hostnameTrusted');
  expect(await answerTo(asking(2), body)).toContain(NEWER);
});

test.each([asking('two'), asking(0), asking(''), asking('<a>2</a>'), asking(2) + asking(1)])(
  '%s is refused',
  async (blocks) => {
    expect(faultOf(await answerTo(blocks))).toMatchObject({
      code: 'BAD_ARGS',
      message: expect.stringContaining('apiVersion'),
    });
  },
);

test('hostnameTrusted is read through both APIs, and set through neither', async () => {
  const [graphql, soap] = [apiOf(server.admin), soapClient(server.url, server.admin.token)];
  for (const [name, hostname, hostnameTrusted] of [
    ['named', 'a.example.com', true],
    ['unnamed', null, false],
  ]) {
    expect(await graphql.createWebServer({ input: { name, hostname } }, 'hostnameTrusted')).toEqual({
      hostnameTrusted,
    });
    expect((await soap.getWebServerByName({ name })).webServer).toMatchObject({ hostnameTrusted });
  }
  const [webServer, changes] = [{ name: 'unnamed' }, { hostnameTrusted: true }];
  await expect(graphql.updateWebServer({ webServer, input: changes })).rejects.toThrow('hostnameTrusted');
  await expect(soap.saveWebServer({ webServer, changes })).rejects.toThrow('hostnameTrusted');
});
