// Windows' csvde writes a directory's entries as rows, groups and contacts too, so they are mapped as LDIF's are.
import { STATE_ATTRIBUTES } from '../../directory/account-state.js';
import { attributeKey, isWindowsId } from '../../directory/attributes.js';
import { quote } from '../../model/errors.js';
import { PlacedError } from '../findings.js';
import type { SourceFile } from '../records.js';
import type { MappedColumn, ColumnMapper } from './columns.js';
import type { DirectoryEntries } from './directory-entries.js';
import { bareKey, HEADINGS, type UserColumnField } from './headings.js';
import type { LdifEntry } from './ldif.js';

/** The attribute that the mapping reads first for each field. */
const ATTRIBUTES: Partial<Record<UserColumnField, string>> = {
  name: 'uid',
  firstName: 'givenname',
  lastName: 'sn',
  email: 'mail',
};

const USES: Record<string, string> = {
  ...Object.fromEntries(Object.entries(ATTRIBUTES).map(([field, attribute]) => [attribute, field])),
  ...{
    dn: 'dn',
    objectclass: 'objectClass',
    samaccountname: 'name',
    cn: "group's name",
    description: "group's description",
  },
  ...{ member: 'groups', memberof: 'groups', primarygroupid: 'groups', objectsid: 'groups', userpassword: 'password' },
  ...{ accountexpires: 'endDate', pwdlastset: 'mustChangePassword' },
};
/** A semicolon separates the values of these. In any other cell it is taken for text. */
const LISTS = new Set(['objectclass', 'member', 'memberof']);
/** No directory has attributes for these, so a file with such a column is an ordinary table. */
const TABLE_ONLY = [
  'groups',
  'password',
  'firstname',
  'lastname',
  'username',
  ...HEADINGS.endDate,
  ...HEADINGS.locked,
  ...HEADINGS.enabled,
  ...HEADINGS.status,
];

const keyOf = (heading: string) => attributeKey(heading.replace(/[\s_]/g, ''));

export function isCsvde(headings: readonly string[], mapper: ColumnMapper): boolean {
  const keys = headings.map(keyOf);
  const isOfTable = (heading: string) =>
    mapper.chosen(heading)?.fields.some((field) => !(field in ATTRIBUTES)) ??
    (keyOf(heading) !== 'isdeleted' && TABLE_ONLY.includes(bareKey(heading)));
  return keys.includes('dn') && keys.includes('objectclass') && !headings.some(isOfTable);
}

export class CsvdeRows {
  readonly columns: MappedColumn[] = [];
  /** What each column is for, in the words of the report. */
  readonly attributes: (string | undefined)[] = [];
  private readonly keys: (string | undefined)[] = [];

  constructor(
    headings: readonly string[],
    mapper: ColumnMapper,
    private readonly entries: DirectoryEntries,
  ) {
    for (const heading of headings) {
      const chosen = mapper.chosen(heading);
      const key = chosen ? keyFor(chosen) : keyOf(heading);
      this.keys.push(key);
      this.columns.push({
        heading,
        fields: [],
        property: entries.definitionsFor(key ?? '')[0],
        isDropped: chosen?.isDropped,
      });
      this.attributes.push(
        key && (Object.hasOwn(USES, key) ? USES[key] : STATE_ATTRIBUTES.has(key) ? 'status' : undefined),
      );
    }
  }

  add(origin: SourceFile, line: number, cells: readonly string[]): void {
    const entry: LdifEntry = { dn: '', line, attributes: new Map(), lines: new Map() };
    this.keys.forEach((key, index) => {
      const cell = cells[index] ?? '';
      if (key === undefined || cell.trim() === '') return;
      if (key.includes(';range=')) {
        const message = `Active Directory gave only a part of ${quote(key)} here; synchronise the directory instead`;
        throw new PlacedError({ file: origin.file, line }, message);
      }
      const values = (LISTS.has(key) ? (cell.match(/(\\.|[^;])+/g) ?? []) : [cell]).map((value) => decode(key, value));
      if (key === 'dn') entry.dn = values[0] ?? '';
      entry.attributes.set(key, values);
      entry.lines.set(
        key,
        values.map(() => line),
      );
    });
    const lacksState = this.keys.includes('useraccountcontrol') && !entry.attributes.has('useraccountcontrol');
    this.entries.add(origin, entry, lacksState ? 'its column "userAccountControl" is empty' : undefined);
  }
}

function keyFor({ fields: [field], property }: MappedColumn): string | undefined {
  return field === undefined ? property && attributeKey(property.name) : ATTRIBUTES[field];
}

/** The cells as text, for a file from csvde that lacks `objectClass` and so is read as an ordinary table. */
export function decodeCsvde(headings: readonly string[], cells: string[]): string[] {
  if (headings[0] !== 'DN') return cells;
  return cells.map((cell, index) => (/password/i.test(headings[index] ?? '') ? cell : decode('', cell)));
}

/** Bytes, and text that is not ASCII, are written as `X'…'`. A backslash is doubled. */
function decode(key: string, value: string): string {
  const [, hex] = /^X'((?:[\da-f]{2})*)'$/i.exec(value) ?? [];
  if (hex === undefined) return value.replaceAll('\\\\', '\\');
  return isWindowsId(key) ? hex : Buffer.from(hex, 'hex').toString();
}
