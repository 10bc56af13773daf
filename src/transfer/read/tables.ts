import { quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Contents } from '../contents.js';
import type { SourceFile } from '../records.js';
import { RowReader } from './cells.js';
import { isUsed, type MappedColumn, type ColumnMapper } from './columns.js';
import type { CsvRow, CsvTable } from './csv.js';
import { CsvdeRows, decodeCsvde, isCsvde } from './csvde.js';
import type { DirectoryEntries } from './directory-entries.js';
import { headingKey } from './headings.js';
import { wholeRows } from './named-rows.js';
import type { Conventions } from './values.js';

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt):?$/i;
/** What PowerShell, Excel and Entra ID put above the header. */
const PREAMBLE = /^(#|sep=|version:)/i;
const MOST_HEADINGS_NAMED = 12;

/** Turns the rows of CSV files and workbooks into users. */
export class TableImporter {
  constructor(
    private readonly contents: Contents,
    private readonly mapper: ColumnMapper,
    private readonly entries: DirectoryEntries,
    private readonly conventions: Conventions,
  ) {}

  async add(origin: SourceFile, table: CsvTable): Promise<void> {
    const { contents } = this;
    const { findings } = contents;
    const { file } = origin;
    const { header, pointIsDecimal } = table;
    const csvde = isCsvde(header.cells, this.mapper)
      ? new CsvdeRows(header.cells, this.mapper, this.entries)
      : undefined;
    const columns = csvde?.columns ?? this.mapper.map(header.cells, { file, line: header.line }, findings);
    this.checkTitle(file, table);
    if (!columns) return;
    this.reportColumns(file, header.line, columns, csvde?.attributes);
    const reader = new RowReader(columns, { ...this.conventions, pointIsDecimal }, findings);

    const needed = header.cells.findLastIndex((heading) => headingKey(heading) !== '') + 1;
    for await (const { line, cells } of wholeRows(table, needed, file, findings)) {
      const place = { file, line };
      if (csvde) {
        csvde.add(origin, line, cells);
      } else if (isTotalRow(columns, cells)) {
        findings.error(place, 'This looks like a row of totals, not a user; delete it');
      } else {
        const user = reader.read(decodeCsvde(header.cells, cells), place);
        if (user) contents.addUser(origin, user);
        for (const name of user?.groups ?? []) {
          if (!contents.impliedGroups.has(fold(name))) contents.impliedGroups.set(fold(name), { name, place });
        }
      }
    }
  }

  private checkTitle(file: string, { title, header }: CsvTable): void {
    const looksLikeUser = ({ cells }: CsvRow) =>
      cells.length === header.cells.length &&
      cells.filter((cell) => cell.trim() !== '').length > cells.length / 2 &&
      !PREAMBLE.test(cells[0] ?? '');
    for (const { line } of title.filter(looksLikeUser)) {
      this.contents.findings.error(
        { file, line },
        `This looks like a user, but is above the header on line ${header.line}`,
      );
    }
  }

  /** `uses` says what each column is for, where that is not among a table's own fields. */
  private reportColumns(
    file: string,
    line: number,
    columns: readonly MappedColumn[],
    uses?: readonly (string | undefined)[],
  ): void {
    const { findings } = this.contents;
    const unknown: string[] = [];
    columns.forEach((column, index) => {
      const { heading, fields, property, isDropped } = column;
      if (heading.trim() === '') return;
      const filled = [
        ...fields,
        ...(property ? [`property:${property.name}`] : []),
        ...(uses?.[index] ? [uses[index]] : []),
      ];
      this.contents.columns.push({ file, heading, fields: filled });
      if (isUsed(column) || uses?.[index]) return;
      findings.count('column', { file, line }, heading);
      if (!isDropped) unknown.push(quote(heading));
    });
    if (unknown.length === 0) return;
    const more = unknown.length > MOST_HEADINGS_NAMED ? ` and ${unknown.length - MOST_HEADINGS_NAMED} more` : '';
    const advice = 'to keep one, define a property of its name, or map it with --column "HEADING=FIELD"';
    findings.warn(
      'column',
      { file, line },
      `These columns are left out: ${unknown.slice(0, MOST_HEADINGS_NAMED).join(', ')}${more}; ${advice}`,
    );
  }
}

function isTotalRow(columns: readonly MappedColumn[], cells: string[]): boolean {
  const nameIndex = columns.findIndex(({ fields }) => fields.includes('name'));
  if (!TOTAL.test(cells[nameIndex]?.trim() ?? '')) return false;
  return cells.length > 1 && cells.every((cell, index) => index === nameIndex || !/\p{L}/u.test(cell));
}
