import { readDate } from '../../../src/transfer/read/dates.js';
import { agree, readTypedText } from '../../../src/transfer/read/values.js';

test.each([
  ['2020-03-25', '2020-03-25T00:00Z'],
  ['2020/3/25', '2020-03-25T00:00Z'],
  ['20200325', '2020-03-25T00:00Z'],
  ['25/03/2020', '2020-03-25T00:00Z'],
  ['3/25/2020 1:05 PM', '2020-03-25T13:05Z'],
  ['3/25/2020 12:00:00 AM', '2020-03-25T00:00Z'],
  ['04/04/2020', '2020-04-04T00:00Z'],
  ['03.04.2020 08:30', '2020-04-03T08:30Z'],
  ['25-Mar-2020', '2020-03-25T00:00Z'],
  ['Wednesday, March 25th, 2020', '2020-03-25T00:00Z'],
  ['Wed, 25 Mar 2020 10:00:00 GMT', '2020-03-25T10:00Z'],
  ['2020-03-25 10:00:00 +0200', '2020-03-25T08:00Z'],
  ['20200325101500.0Z', '2020-03-25T10:15Z'],
])('the date %s is %s', (text, iso) => {
  expect(readDate(text)).toBe(Date.parse(iso));
});

test('--date-order settles what is ambiguous, and holds for every date', () => {
  expect(readDate('03/04/2020', 'dmy')).toBe(Date.UTC(2020, 3, 3));
  expect(readDate('03/04/2020', 'mdy')).toBe(Date.UTC(2020, 2, 4));
  expect(() => readDate('25/03/2020', 'mdy')).toThrow('not a date');
});

test.each([
  ['03/04/2020', '--date-order'],
  ['25/03/20', 'no century'],
  ['43915', 'day number'],
  ['2020-02-30', 'not a date'],
  ['25 Foo 2020', 'not a date'],
  ['2020-03-25 10:00 EST', 'not a date'],
  ['2020-03-25 13:00 PM', 'not a date'],
])('the date %s is refused', (text, reason) => {
  expect(() => readDate(text)).toThrow(reason);
});

const number = (type, text, conventions = {}) => readTypedText({ name: 'n', type }, text, conventions);

test.each([
  ['FLOAT', '99,5', {}, 99.5],
  ['FLOAT', '0,125', {}, 0.125],
  ['FLOAT', '1.234,5', {}, 1234.5],
  ['FLOAT', '-1,234.5', {}, -1234.5],
  ['FLOAT', '1\u00a0234,5', {}, 1234.5],
  ['FLOAT', '1,5E+03', {}, 1500],
  ['FLOAT', '1.234', { pointIsDecimal: true }, 1.234],
  ['FLOAT', '1.234', { decimal: 'comma' }, 1234],
  ['FLOAT', '1,234', { decimal: 'comma' }, 1.234],
  ['INTEGER', '1,234', {}, 1234],
  ['INTEGER', '5.0', {}, 5],
  ['INTEGER', '007', {}, 7],
])('the %s %s under %j is %d', (type, text, conventions, value) => {
  expect(number(type, text, conventions)).toBe(value);
});

test.each([
  ['FLOAT', '1,234', { pointIsDecimal: true }, '--decimal'],
  ['FLOAT', '1.234', {}, '--decimal'],
  ['INTEGER', '1,000', {}, '--decimal'],
  ['FLOAT', '1.5', { decimal: 'comma' }, 'decimal comma'],
  ['FLOAT', '1,5', { decimal: 'point' }, 'takes a number'],
  ['INTEGER', '1,5', {}, 'whole number'],
  ['FLOAT', '12%', {}, 'takes a number'],
  ['BOOLEAN', 'maybe', {}, 'true or false'],
])('the %s %s under %j is refused', (type, text, conventions, reason) => {
  expect(() => number(type, text, conventions)).toThrow(reason);
});

test.each([
  ['2', [2], true],
  [['1.50', '3'], [1.5, 3], true],
  ['yes', [true], true],
  ['2020-01-01', '2020-01-01T00:00:00.000Z', true],
  [null, [], true],
  ['007', ['7'], false],
  ['', [0], false],
  ['2', [2, 3], false],
  ['2020-01-01', '2020-01-02T00:00:00.000Z', false],
  ['a', null, false],
])('%j of a document and %j of a table agree: %s', (text, typed, expected) => {
  expect([agree(text, typed), agree(typed, text)]).toEqual([expected, expected]);
});
