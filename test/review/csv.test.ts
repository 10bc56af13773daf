import { parse } from 'csv-parse/sync';
import { csvLine } from '../../src/review/csv.js';

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  ['  =1', "'  =1"],
  ['＝1', "'＝1"],
  ['\tx', "'\tx"],
  ['a;=1', "a;'=1"],
  ['a\n=1', "a\n'=1"],
  ['a-b@example.com', 'a-b@example.com'],
  ['say "hi", then', 'say "hi", then'],
  [null, ''],
])('%j is read back as %j', (cell, read) => {
  expect(parse(csvLine([cell, 'next']))).toEqual([[read, 'next']]);
});
