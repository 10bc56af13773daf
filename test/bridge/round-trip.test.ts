import fc from 'fast-check';
import { createClientAsync } from 'soap';
import { readRequest } from '../../bridge/codec/read-request.js';
import { writeElement } from '../../bridge/codec/write-values.js';
import { LATEST_INSTANT } from '../../src/model/instants.js';
import { ECHOED, echoService, NAMESPACE, startEcho } from './support/echo-service.js';
import { envelope } from './support/xml.js';

const SEED = 20_020_417;

const awkward = fc.constantFrom('<', '>', '&', '"', "'", '\r', '\n', '\r\n', '\t', ' ', ']]>', '<![CDATA[', '&amp;');
const character = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((c) => c >= ' ' && c < '\uFFFE');
const text = fc.string({ unit: fc.oneof(awkward, character) });
const some = (item) => fc.oneof(...[0, 1, 8].map((most) => fc.array(item, { maxLength: most })));

const values = fc.record(
  {
    text,
    count: fc.integer(),
    flag: fc.boolean(),
    when: fc.integer({ min: -1e12, max: LATEST_INSTANT }),
    colour: fc.constantFrom('RED', 'GREEN'),
    item: some(fc.record({ label: text, note: some(text) })),
  },
  { requiredKeys: ['item'] },
);

test('any values, with 0, 1 and many items, come back from the endpoint as they were sent', async () => {
  const { app, post } = await startEcho();
  await fc.assert(
    fc.asyncProperty(values, async (sent) => {
      const { body } = await post(envelope(writeElement('echo', NAMESPACE, ECHOED, sent)));
      expect(readRequest(echoService, body.replaceAll('echoResponse', 'echo'), 32).input).toEqual(sent);
    }),
    { seed: SEED, numRuns: 300 },
  );
  await app.close();
});

test('the client of the soap package reads what the codec writes', async () => {
  const { app } = await startEcho();
  const address = await app.listen({ host: '127.0.0.1', port: 0 });
  const client = await createClientAsync(`${address}/echo?wsdl`, { preserveWhitespace: true }, `${address}/echo`);
  // That client trims text and passes CDATA on as markup, so the text is kept away from the ends.
  const label = text.map((inner) => `[${inner.replaceAll('\r', '')}]`);
  await fc.assert(
    fc.asyncProperty(fc.array(label, { minLength: 1, maxLength: 4 }), async (labels) => {
      const item = labels.map((label) => ({ label }));
      expect((await client.echoAsync({ item }))[0]).toEqual({ item });
    }),
    { seed: SEED, numRuns: 50 },
  );
  await app.close();
});
