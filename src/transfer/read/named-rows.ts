import { quote } from '../../model/errors.js';
import { PlacedError, type Findings, type Place } from '../findings.js';
import { cellText } from './cells.js';
import { headingKey } from './headings.js';
import type { CsvTable } from './csv.js';

export interface NamedRow<Column extends string> {
  place: Place;
  /** Trimmed. A column that the file lacks is empty. */
  values: Record<Column, string>;
}

const FREE_TEXT = ['comment', 'note', 'why'];

/** The rows that have the first `needed` cells, and none without a heading. Any other is an error. */
export async function* wholeRows(
  { header, rows }: Pick<CsvTable, 'header' | 'rows'>,
  needed: number,
  file: string,
  findings: Findings,
) {
  const keys = header.cells.map(headingKey);
  for await (const row of rows) {
    const { line, cells } = row;
    // Sheets that were joined repeat their header.
    if (keys.every((key, index) => key === headingKey(cells[index] ?? ''))) continue;
    if (cells.length >= needed && !cells.some((cell, index) => !keys[index] && cell.trim())) yield row;
    else
      findings.error(
        { file, line },
        `The header names ${keys.filter(Boolean).length} columns, but this row has ${cells.length}`,
      );
  }
}

/**
 * The rows of a table with a fixed set of columns, each under any of its headings. Another heading is an error, since
 * a mistyped `function` would widen a row to the whole application.
 */
export async function* namedRows<Column extends string>(
  { title, header, rows }: CsvTable,
  headings: Record<Column, readonly string[]>,
  file: string,
  findings: Findings,
): AsyncGenerator<NamedRow<Column>> {
  const names = Object.keys(headings) as Column[];
  const keys = header.cells.map(headingKey);
  const columns = keys.map((key) => names.find((name) => [name, ...headings[name]].map(headingKey).includes(key)));
  const refuse = (message: string) => new PlacedError({ file, line: header.line }, message);
  columns.forEach((column, index) => {
    const heading = quote(header.cells[index] ?? '');
    if (column && columns.indexOf(column) < index) throw refuse(`The column ${heading} is a duplicate`);
    if (!column && !['', ...FREE_TEXT].includes(keys[index] ?? '')) {
      throw refuse(`The column ${heading} is none of ${[...names, ...FREE_TEXT].join(', ')}`);
    }
  });
  for (const { line, cells } of title) {
    if (cells.filter((cell) => cell.trim() !== '').length < 3) continue;
    findings.error({ file, line }, `This looks like a row, but is above the header on line ${header.line}`);
  }

  for await (const { line, cells } of wholeRows({ header, rows }, columns.findLastIndex(Boolean) + 1, file, findings)) {
    const values = names.map((name) => [name, cellText(cells[columns.indexOf(name)] ?? '')]);
    yield { place: { file, line }, values: Object.fromEntries(values) as Record<Column, string> };
  }
}
