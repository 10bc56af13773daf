import { entriesIn, errorsOf, read } from './support.js';

const users = (text, options = {}) => entriesIn({ 'a.csv': text }, 'users', options);
const errors = (text) => errorsOf(read({ 'a.csv': text }));

const EXPECTED = [
  {
    name: '007',
    firstName: 'James',
    groups: ['Staff', 'no'],
    locked: true,
    endDate: '2030-01-31T00:00:00.000Z',
    properties: { balance: [99.5], costCentre: [7, 8] },
  },
  { name: 'no', firstName: null, groups: [], endDate: null, properties: { balance: [], costCentre: [] } },
];
const HEADER = 'name,firstName,groups,locked,endDate,balance,costCentre';
const ROWS = '007,James,Staff|no,true,2030-01-31,99.5,7|8\nno,,,,,,\n';

test.each(
  Object.entries({
    plain: `${HEADER}\n${ROWS}`,
    'semicolons and decimal commas': `${HEADER.replaceAll(',', ';')}\n007;James;Staff|no;WAHR;31.01.2030;99,5;7|8\nno;;;;;;`,
    tabs: `${HEADER}\n${ROWS}`.replaceAll(',', '\t'),
    'other headings': ` NAME ,First Name,Groups,Locked,END_DATE,Balance,cost-centre\n${ROWS}`,
    'a title, a separator line and empty rows': `sep=,\n"Staff list, 2030",,,,,,\n\n${HEADER}\n,,,,,,\n${ROWS}\n\n`,
    'an empty last column': `${HEADER}\n${ROWS}`.replaceAll('\n', ',\n'),
    'padding and quotes': `${HEADER.replaceAll(',', ', ')}\n007, "James", Staff | no, Yes, "Jan 31, 2030", 99.5, 7|8\nno,,,,,,`,
    'a repeated header and a formula for zeros': `${HEADER}\n${ROWS.replace('007', '"=""007"""').replace('\n', `\n${HEADER}\n`)}`,
  }),
)('%s', async (_way, text) => {
  expect(await users(text)).toEqual(EXPECTED);
});

test('a password keeps its spaces, with a warning', async () => {
  const text = 'name,password\n ana , two words \nbo,\n';
  expect(await users(text)).toEqual([{ name: 'ana', password: ' two words ' }, { name: 'bo' }]);
  expect((await read({ 'a.csv': text })).findings.warnings).toMatchObject([{ line: 2 }]);
});

test('every bad row is named by its line, past cells of several lines', async () => {
  const rows = ['ana,"two\r\nlines",', 'bo,,03/04/2020', 'cy,', 'di,,,extra', 'ANA,,', ',x,', 'ed,"open,'];
  expect(await errors(['Title', 'name,department,hired', ...rows].join('\r\n'))).toEqual([
    expect.stringMatching(/^a.csv:5: Column "hired": .*ambiguous.*--date-order/),
    'a.csv:6: The header names 3 columns, but this row has 2',
    'a.csv:7: The header names 3 columns, but this row has 4',
    'a.csv:8: Another user is named "ANA", at a.csv:3',
    'a.csv:9: Column "name": The name "" is empty',
    'a.csv:10: A quotation mark in this row is never closed',
  ]);
});

test.each([
  ['person,town\nana,Lund\n', /^a.csv:1: .*no header row/],
  ['name,emial\nana,4\n', /^a.csv:1: The column "emial" is nearly "email"/],
  ['name,email,E-mail\nana,a,b\n', /^a.csv:1: .*is a duplicate/],
  ['ana,a@b\nname,email\n', /^a.csv:1: This looks like a user/],
  ['name,groups\nana,"A,B"\n', /^a.csv:2: .*separate several with \|/],
  ['name,locked\nana,perhaps\n', /^a.csv:2: .*neither true nor false/],
  ['name,balance\nana,1\nTotal,1\n', /^a.csv:3: .*row of totals/],
  ['name;balance\nana;1.234\n', /^a.csv:2: .*--decimal/],
])('%j is refused', async (text, reason) => {
  expect(await errors(text)).toEqual([expect.stringMatching(reason)]);
});

test('a stray quotation mark is reported without the cell, which may be a password', async () => {
  const [error] = await errors('name,password\nana,x\nbo,hun"ter2\n');
  expect(error).toMatch(/^a.csv:3: A quotation mark is out of place/);
  expect(error).not.toContain('hun');
});

test('lines keep their numbers past a long run of empty ones', async () => {
  const text = `name,locked\nana,no\n${'\n'.repeat(200_000)}bo,perhaps\n\n"cy,no\n`;
  expect(await errorsOf(read({ 'u.csv': text }))).toEqual([
    expect.stringMatching(/u\.csv\D+200003\b.*perhaps/),
    expect.stringMatching(/u\.csv\D+200005\b.*never closed/),
  ]);
});
