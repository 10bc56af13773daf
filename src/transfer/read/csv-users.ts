import { GatehouseError, quote } from '../../model/errors.js';
import { formatInstant } from '../../model/instants.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { showValue } from '../../model/values.js';
import type { Contents } from '../contents.js';
import type { Entry } from '../document.js';
import type { Findings, Place, Placed } from '../findings.js';
import type { Origin } from '../records.js';
import { headingKey, readCsv, type CsvRow } from './csv.js';
import { readDate } from './dates.js';
import { readBoolean, readTypedText, type Conventions, type Definition } from './values.js';

const FIELDS = [
  'name',
  'firstName',
  'lastName',
  'email',
  'password',
  'groups',
  'locked',
  'startDate',
  'endDate',
] as const;

type Field = (typeof FIELDS)[number];
/** Undefined under an empty heading. */
type Column = Field | Definition | undefined;
type User = Placed<Entry<'users'>>;

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt):?$/i;

const refuse = (message: string) => new GatehouseError('BAD_ARGS', message);

/** Adds the users of a CSV file. */
export async function addCsvUsers(
  contents: Contents,
  origin: Origin,
  text: AsyncIterable<string>,
  definitions: ReadonlyMap<string, Definition>,
  given: Conventions,
): Promise<void> {
  const { findings } = contents;
  const { file } = origin;
  const { delimiter, title, header, rows } = await readCsv(text, file);
  const conventions = { ...given, pointIsDecimal: delimiter === ',' };
  const columns = readColumns(header, [...definitions.values()], file, findings);
  for (const { line, cells } of title) {
    const filled = cells.filter((cell) => cell.trim() !== '').length;
    if (cells.length === header.cells.length && filled > cells.length / 2) {
      findings.error({ file, line }, `This looks like a user, but stands above the header on line ${header.line}`);
    }
  }

  const headings = header.cells.map(headingKey);
  for await (const { line, cells } of rows) {
    // Sheets that were joined repeat their header.
    if (!columns || headings.every((heading, index) => heading === headingKey(cells[index] ?? ''))) continue;
    const place = { file, line };
    if (cells.length <= columns.findLastIndex(Boolean) || cells.some((cell, index) => !columns[index] && cell.trim())) {
      findings.error(
        place,
        `The header names ${columns.filter(Boolean).length} columns, but this row has ${cells.length}`,
      );
      continue;
    }
    if (isTotalRow(columns, cells)) {
      findings.error(place, 'This looks like a row of totals, not a user; delete it');
      continue;
    }
    const user = readUser(columns, cells, place, conventions, findings);
    if (!user) continue;
    contents.sections.users.add(origin, user);
    contents.hasClearPasswords ||= user.password !== undefined;
    for (const name of user.groups ?? []) {
      if (!contents.impliedGroups.has(fold(name))) contents.impliedGroups.set(fold(name), { name, place });
    }
  }
}

function readColumns({ line, cells }: CsvRow, definitions: Definition[], file: string, findings: Findings) {
  const columns: Column[] = [];
  for (const heading of cells) {
    findings.check({ file, line }, () => {
      const column = columnFor(heading, definitions);
      if (column && columns.includes(column)) throw refuse(`The column ${quote(heading)} stands twice`);
      columns.push(column);
    });
  }
  return columns.length === cells.length ? columns : undefined;
}

function columnFor(heading: string, definitions: Definition[]): Column {
  if (heading.trim() === '') return undefined;
  const key = headingKey(heading);
  const exact =
    FIELDS.find((field) => fold(field) === key) ?? definitions.find(({ name }) => fold(name) === fold(heading.trim()));
  const [alike, another] = exact ? [exact] : definitions.filter(({ name }) => headingKey(name) === key);
  if (another) throw refuse(`The column ${quote(heading)} fits several properties; spell it as one of them is spelled`);
  if (alike) return alike;
  const known = `a defined property nor one of ${FIELDS.join(', ')}`;
  throw refuse(`The column ${quote(heading)} is neither ${known}; define it or delete it`);
}

function isTotalRow(columns: Column[], cells: string[]): boolean {
  const nameIndex = columns.indexOf('name');
  if (!TOTAL.test(cells[nameIndex]?.trim() ?? '')) return false;
  return cells.length > 1 && cells.every((cell, index) => index === nameIndex || !/\p{L}/u.test(cell));
}

function readUser(columns: Column[], cells: string[], place: Place, conventions: Conventions, findings: Findings) {
  const user: User = { name: '', place };
  let isGood = true;
  columns.forEach((column, index) => {
    if (!column) return;
    const read = findings.check(place, () => {
      try {
        return Object.assign(user, readCell(column, cells[index] ?? '', user, conventions));
      } catch (error) {
        if (!(error instanceof GatehouseError)) throw error;
        throw refuse(`Column ${quote(typeof column === 'string' ? column : column.name)}: ${error.message}`);
      }
    });
    isGood &&= read !== undefined;
  });
  if (user.password !== user.password?.trim()) {
    findings.warn(place, 'The password starts or ends with a space, which is kept');
  }
  return isGood ? user : undefined;
}

/** An empty cell clears its field, but neither unlocks an account nor takes its password away. */
function readCell(column: Field | Definition, cell: string, user: User, conventions: Conventions): Partial<User> {
  // Spreadsheets keep leading zeros as ="007".
  const text = /^="[^"]*"$/.test(cell) ? cell.slice(2, -1).trim() : cell.trim();
  if (typeof column !== 'string') {
    const values = partsOf(text).map((part) => showValue(column.type, readTypedText(column, part, conventions)));
    return { properties: { ...user.properties, [column.name]: values } };
  }
  switch (column) {
    case 'name':
      return { name: checkPrincipalName(text) };
    case 'password':
      return text === '' ? {} : { password: cell };
    case 'groups':
      return { groups: partsOf(text).map(checkGroupName) };
    case 'locked':
      if (text !== '' && readBoolean(text) === undefined) throw refuse(`${quote(text)} is neither true nor false`);
      return { locked: readBoolean(text) };
    case 'startDate':
    case 'endDate':
      return { [column]: text === '' ? null : formatInstant(readDate(text, conventions.dateOrder)) };
    default:
      return { [column]: text || null };
  }
}

function partsOf(text: string): string[] {
  return text
    .split('|')
    .map((part) => part.trim())
    .filter((part) => part !== '');
}

function checkGroupName(name: string): string {
  if (/[,;]/.test(name)) throw refuse(`${quote(name)} is not one group's name; part several with |`);
  return checkPrincipalName(name);
}
