import { pipeline } from 'node:stream';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { PlacedError } from '../findings.js';
import { NO_LOGIN_COLUMN } from './columns.js';
import { countLines, peek } from './text.js';

export interface CsvRow {
  line: number;
  cells: string[];
}

/** Says whether a row can be the header. */
export type HeaderTest = (cells: readonly string[]) => boolean;

export interface CsvTable {
  pointIsDecimal: boolean;
  /** What stands above the header, empty rows aside. */
  title: CsvRow[];
  header: CsvRow;
  /** Without empty rows. */
  rows: AsyncIterable<CsvRow>;
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_SEARCH_LENGTH = 32 * 1024;
export const HEADER_SEARCH_LINES = 50;
const LONGEST_ROW = 1024 * 1024;

const MISTAKES: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: 'A quotation mark in this row is never closed',
  CSV_MAX_RECORD_SIZE: `This row is longer than ${LONGEST_ROW} characters; a quotation mark may be left open`,
};
const STRAY_QUOTE = 'A quotation mark is out of place; put the whole cell in quotes, and double those inside it';

/** The first row that can be the header. A title such as `Login` over a wider table is not taken for it. */
export function chooseHeader<Row extends CsvRow>(rows: readonly Row[], isHeader: HeaderTest): Row | undefined {
  const width = ({ cells }: Row) => cells.filter((cell) => cell.trim() !== '').length;
  const candidates = rows.filter(({ cells }) => isHeader(cells));
  return candidates.find((row) => width(row) > 1) ?? candidates[0];
}

/** Finds the header, and by it the delimiter. */
export function findHeader(start: string, isHeader: HeaderTest): (CsvRow & { delimiter: string }) | undefined {
  const readings = start
    .split('\n', HEADER_SEARCH_LINES)
    .flatMap((text, index) =>
      DELIMITERS.map((delimiter) => ({ line: index + 1, delimiter, cells: splitLine(text, delimiter) })).sort(
        (a, b) => b.cells.length - a.cells.length,
      ),
    );
  return chooseHeader(readings, isHeader);
}

function splitLine(line: string, delimiter: string): string[] {
  try {
    return parseAll(line, { delimiter, trim: delimiter !== '\t', relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** Streams a table as spreadsheets save it. `text` has `\n` line endings. */
export async function readCsv(
  text: AsyncIterable<string>,
  file: string,
  isHeader: HeaderTest,
  noHeader = NO_LOGIN_COLUMN,
): Promise<CsvTable> {
  const [start, whole] = await peek(text, HEADER_SEARCH_LENGTH);
  const found = findHeader(start, isHeader);
  if (!found) throw new PlacedError({ file, line: 1 }, noHeader);
  const { delimiter, cells } = found;
  const index = found.line - 1;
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
    pointIsDecimal: delimiter === ',',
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

export function isFilled({ cells }: CsvRow): boolean {
  return cells.some((cell) => cell.trim() !== '');
}
