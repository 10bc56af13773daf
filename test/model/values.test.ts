import fc from 'fast-check';
import { formatInstant, parseInstant } from '../../src/model/instants.js';
import { compareKeys, fold } from '../../src/model/names.js';
import { readValue } from '../../src/model/values.js';

const anyText = fc.string({ unit: 'binary' });
const SEEDED = { seed: 20_011, numRuns: 2000 };

test('folding twice changes nothing, and a part of a name folds as it does in the whole', () => {
  fc.assert(
    fc.property(anyText, (text) => fold(fold(text)) === fold(text)),
    SEEDED,
  );
  expect(fold('ΟΔΥΣΣΕΑΣ')).toContain(fold('ΥΣ'));
});

test('names are compared as their UTF-8 bytes are', () => {
  const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
  fc.assert(
    fc.property(anyText, anyText, (a, b) => Math.sign(compareKeys(a, b)) === byBytes(a, b)),
    SEEDED,
  );
});

test.each([
  ['2020-02-29', '2020-02-29T00:00:00.000Z'],
  ['2020-02-29 23:30', '2020-02-29T23:30:00.000Z'],
  ['2020-01-01T00:30:00.1234567+01:00', '2019-12-31T23:30:00.123Z'],
])('%s is the instant %s', (text, shown) => expect(formatInstant(parseInstant(text))).toBe(shown));

test.each([
  '2021-02-29',
  '2020-13-01',
  '2020-01-01T24:00',
  '03/04/2020',
  '2020',
  '0000-01-01',
  '9999-12-31T23:00-05:00',
])('%s is no instant', (text) => expect(parseInstant(text)).toBeUndefined());

test.each([
  ['INTEGER', '-007', -7],
  ['FLOAT', '1e3', 1000],
  ['FLOAT', -0, 0],
  ['BOOLEAN', 'TRUE', true],
  ['STRING', '007', '007'],
])('%s reads %j as %j', (type, input, value) => expect(readValue({ name: 'p', type }, input)).toBe(value));

test.each([
  ['INTEGER', 1.5],
  ['INTEGER', '9007199254740993'],
  ['INTEGER', ''],
  ['FLOAT', '1,5'],
  ['FLOAT', '1e999'],
  ['BOOLEAN', 'yes'],
  ['DATE', 2020],
  ['STRING', 7],
])('%s refuses %j', (type, input) =>
  expect(() => readValue({ name: 'p', type }, input)).toThrow('The property "p" takes'),
);
