import { pipeline } from 'node:stream';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { fold } from '../../model/names.js';
import { PlacedError } from '../findings.js';
import { countLines, peek } from './text.js';

export interface CsvRow {
  line: number;
  cells: string[];
}

export interface CsvTable {
  delimiter: string;
  /** What stands above the header, empty rows aside. */
  title: CsvRow[];
  header: CsvRow;
  /** Without empty rows. */
  rows: AsyncIterable<CsvRow>;
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_SEARCH_LENGTH = 32 * 1024;
const HEADER_SEARCH_LINES = 50;
const LONGEST_ROW = 1024 * 1024;

const MISTAKES: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: 'A quotation mark in this row is never closed',
  CSV_MAX_RECORD_SIZE: `This row is longer than ${LONGEST_ROW} characters; a quotation mark may be left open`,
};
const STRAY_QUOTE = 'A quotation mark is out of place; put the whole cell in quotes, and double those inside it';

/** The form in which headings are compared: `First name`, `FIRST_NAME` and `firstName` are one. */
export function headingKey(heading: string): string {
  return fold(heading).replace(/[\s_.\u200b\uFEFF-]/g, '');
}

/** Finds the header, which is the first row with the cell `name`, and by it the delimiter. */
export function findHeader(start: string): { index: number; delimiter: string; cells: string[] } | undefined {
  for (const [index, line] of start.split('\n', HEADER_SEARCH_LINES).entries()) {
    const [widest] = DELIMITERS.map((delimiter) => ({ index, delimiter, cells: splitLine(line, delimiter) }))
      .filter(({ cells }) => cells.some((cell) => headingKey(cell) === 'name'))
      .sort((a, b) => b.cells.length - a.cells.length);
    if (widest) return widest;
  }
  return undefined;
}

function splitLine(line: string, delimiter: string): string[] {
  try {
    return parseAll(line, { delimiter, trim: delimiter !== '\t', relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** Streams a table as spreadsheets save it. `text` has `\n` line endings. */
export async function readCsv(text: AsyncIterable<string>, file: string): Promise<CsvTable> {
  const [start, whole] = await peek(text, HEADER_SEARCH_LENGTH);
  const found = findHeader(start);
  if (!found) throw new PlacedError({ file, line: 1 }, 'The file has no header row with a column "name"');
  const { index, delimiter, cells } = found;
  const lines = start.split('\n', index + 1);
  const headerLine = lines[index] ?? '';
  // Spaces around an unquoted password count, unless the header shows that the columns are padded.
  const padded =
    delimiter !== '\t' &&
    headerLine
      .split(delimiter)
      .slice(1)
      .some((cell) => cell.startsWith(' '));

  async function* body() {
    let skipped = lines.join('\n').length + 1;
    for await (const chunk of whole) {
      yield chunk.slice(skipped);
      skipped = Math.max(0, skipped - chunk.length);
    }
  }
  return {
    delimiter,
    title: lines
      .slice(0, index)
      .map((line, above) => ({ line: above + 1, cells: splitLine(line, delimiter) }))
      .filter(isFilled),
    header: { line: index + 1, cells },
    rows: readRows(body(), { delimiter, trim: padded }, file, index + 2),
  };
}

async function* readRows(text: AsyncIterable<string>, options: Options, file: string, line: number) {
  const rows: CsvRow[] = [];
  const parser = parse({
    ...options,
    record_delimiter: '\n',
    relax_column_count: true,
    // The parser builds an error for every row of another length, which makes a long run of empty lines slow.
    skip_empty_lines: true,
    max_record_size: LONGEST_ROW,
    // Lines are counted as rows are parsed, since an error discards the rows that wait in the stream.
    on_record: (cells: string[], { empty_lines }) => {
      rows.push({ line: line + empty_lines, cells });
      line += cells.reduce((count, cell) => count + countLines(cell), 1);
      return cells;
    },
  });
  try {
    const records = pipeline(text, parser, () => {})[Symbol.asyncIterator]();
    while (!(await records.next()).done) yield* rows.splice(0).filter(isFilled);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    yield* rows.filter(isFilled);
    // The parser's own message would quote the cell, which may be a password.
    throw new PlacedError({ file, line: line + parser.info.empty_lines }, MISTAKES[error.code] ?? STRAY_QUOTE);
  }
}

function isFilled({ cells }: CsvRow): boolean {
  return cells.some((cell) => cell.trim() !== '');
}
