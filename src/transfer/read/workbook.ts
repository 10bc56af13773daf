import { posix } from 'node:path';
import { badArguments, quote } from '../../model/errors.js';
import { formatInstant, isInstant, DAY_MS } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { PlacedError, type Findings } from '../findings.js';
import { NO_LOGIN_COLUMN } from './columns.js';
import { chooseHeader, HEADER_SEARCH_LINES, isFilled, type CsvRow, type HeaderTest, type CsvTable } from './csv.js';
import type { ImportFile } from './files.js';
import type { DecimalMark } from './values.js';
import { damagedWorkbook, tooLarge, WorkbookParts, type XmlHandlers } from './workbook-parts.js';

const LONGEST_FORMAT = 255;
const MOST_COLUMNS = 16_384;
const MOST_SHARED_STRINGS = 10_000_000;

interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

export interface WorkbookOptions {
  sheet?: string;
  decimal?: DecimalMark;
  isHeader: HeaderTest;
}

/** The sheet that is named, or else the first visible one that has a header. Lines are the sheet's row numbers. */
export async function readWorkbook(file: ImportFile, options: WorkbookOptions, findings: Findings): Promise<CsvTable> {
  const workbook = new Workbook(await WorkbookParts.open(file), file.name, options.decimal);
  const sheets = await workbook.load();
  const { sheet: named } = options;
  const wanted = sheets.filter(({ name, isHidden }) => (named === undefined ? !isHidden : fold(name) === fold(named)));
  if (named !== undefined && wanted.length === 0) {
    throw badArguments(`There is no sheet ${quote(named)}, only ${sheets.map(({ name }) => quote(name)).join(', ')}`);
  }

  let table: CsvTable | undefined;
  for (const sheet of sheets) {
    const start = await workbook.startOf(sheet);
    const header = table || !wanted.includes(sheet) ? undefined : chooseHeader(start, options.isHeader);
    if (header) {
      const title = start.filter(({ line }) => line < header.line);
      table = { title, header, rows: workbook.rowsUnder(sheet, header), pointIsDecimal: true };
    } else if (start.length > 0) {
      const place = { file: file.name, line: 0 };
      findings.count('sheet', place, sheet.name);
      if (named === undefined)
        findings.warn('sheet', place, `The sheet ${quote(sheet.name)} is left out; --sheet chooses the one to read`);
    }
  }
  if (!table) throw new PlacedError({ file: file.name, line: 1 }, NO_LOGIN_COLUMN);
  return table;
}

class Workbook {
  private readonly strings: string[] = [];
  /** The number format of each style of cell. */
  private readonly formats: string[] = [];
  private dayZero = Date.UTC(1899, 11, 30);

  constructor(
    private readonly parts: WorkbookParts,
    private readonly file: string,
    private readonly decimal: DecimalMark | undefined,
  ) {}

  async load(): Promise<Sheet[]> {
    const book = (await this.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
    if (!book?.endsWith('.xml')) throw damagedWorkbook('it holds no workbook in XML');
    const relations = await this.relationsOf(book);
    const sheets: Sheet[] = [];
    await this.parts.read(book, {
      open: (tag, attributes) => {
        if (tag === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) this.dayZero = Date.UTC(1904, 0, 1);
        if (tag !== 'sheet') return;
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        const relation = relations.find((each) => each.id === id && each.type === 'worksheet');
        const { name = '', state = 'visible' } = attributes;
        if (relation) sheets.push({ name, path: relation.path, isHidden: state !== 'visible' });
      },
    });
    for (const { type, path } of relations) {
      if (type === 'sharedStrings') await this.loadStrings(path);
      if (type === 'styles') await this.loadFormats(path);
    }
    return sheets;
  }

  /** Its first rows that hold anything. */
  async startOf(sheet: Sheet): Promise<CsvRow[]> {
    const start: CsvRow[] = [];
    for await (const row of this.rowsOf(sheet)) if (start.push(row) === HEADER_SEARCH_LINES) break;
    return start;
  }

  async *rowsUnder(sheet: Sheet, header: CsvRow): AsyncGenerator<CsvRow> {
    for await (const { line, cells, problems } of this.rowsOf(sheet)) {
      if (line <= header.line) continue;
      const [problem] = problems;
      if (problem !== undefined) throw new PlacedError({ file: this.file, line }, problem);
      // A sheet does not store the empty cells at the end of a row.
      while (cells.length < header.cells.length) cells.push('');
      yield { line, cells };
    }
  }

  private async *rowsOf({ path }: Sheet): AsyncGenerator<CsvRow & { problems: string[] }> {
    const rows: (CsvRow & { problems: string[] })[] = [];
    let row = { line: 0, cells: [] as string[], problems: [] as string[] };
    let cell: { attributes: Record<string, string | undefined>; value?: string; hasFormula?: true } = {
      attributes: {},
    };
    const inline = richText((text) => (cell.value = text), 'is');
    const chunks = this.parts.stream(path, {
      open: (tag, attributes) => {
        inline.open(tag, attributes);
        if (tag === 'row') row = { line: Number(attributes.r) || row.line + 1, cells: [], problems: [] };
        else if (tag === 'c') cell = { attributes };
        else if (tag === 'f') cell.hasFormula = true;
      },
      close: (tag, text) => {
        inline.close(tag, text);
        if (tag === 'v') cell.value = text;
        else if (tag === 'row' && (isFilled(row) || row.problems.length > 0)) rows.push(row);
        if (tag !== 'c') return;
        const { r: reference = '', t: type = 'n', s: style } = cell.attributes;
        const column = columnOf(reference) ?? row.cells.length;
        if (column >= MOST_COLUMNS) throw damagedWorkbook('a cell lies outside its sheet');
        if (type === 'e' || (cell.hasFormula && !cell.value && type !== 'str')) {
          row.problems.push(
            `The formula in ${reference || 'a cell'} has an error or no saved result; correct it, and save the workbook again`,
          );
        }
        const shown = this.show(type, cell.value ?? '', this.formats[Number(style ?? 0)] ?? '');
        while (shown !== '' && row.cells.length < column) row.cells.push('');
        if (shown !== '' || reference === '') row.cells[column] = shown;
      },
    });
    try {
      while (!(await chunks.next()).done) yield* rows.splice(0);
    } finally {
      await chunks.return(undefined);
    }
  }

  /** A cell as text that the readers of CSV understand. */
  private show(type: string, value: string, format: string): string {
    if (value === '') return '';
    if (type === 's') return this.strings[Number(value)] ?? missingString();
    if (type === 'b') return String(value === '1');
    const number = Number(value);
    if (type !== 'n' || !Number.isFinite(number)) return value;
    const instant = this.dayZero + Math.round((number * DAY_MS) / 1000) * 1000;
    if (isDateFormat(format) && isInstant(instant)) return formatInstant(instant).replace('T00:00:00.000Z', '');
    // A spreadsheet keeps 15 digits, and shows leading zeros by a format such as 00000.
    const rounded = Number(number.toPrecision(15));
    const text = Number.isInteger(rounded) ? BigInt(rounded).toString() : String(rounded);
    if (/^0+$/.test(format) && /^\d+$/.test(text)) return text.padStart(format.length, '0');
    return this.decimal === 'comma' ? text.replace('.', ',') : text;
  }

  private async relationsOf(part: string): Promise<{ id?: string; type: string; path: string }[]> {
    const folder = posix.dirname(part);
    const relations: { id?: string; type: string; path: string }[] = [];
    await this.parts.read(posix.join(folder, '_rels', `${posix.basename(part)}.rels`), {
      open: (tag, { Id: id, Type: type = '', Target: target = '' }) => {
        const path = posix.resolve('/', folder, target).slice(1);
        if (tag === 'Relationship') relations.push({ id, type: posix.basename(type), path });
      },
    });
    return relations;
  }

  private loadStrings(path: string): Promise<void> {
    const add = (text: string) => {
      if (this.strings.push(structuredClone(text)) > MOST_SHARED_STRINGS)
        throw tooLarge(`${MOST_SHARED_STRINGS} texts`);
    };
    return this.parts.read(path, richText(add, 'si'));
  }

  private async loadFormats(path: string): Promise<void> {
    const custom = new Map<string | undefined, string>();
    let isCellStyle = false;
    await this.parts.read(path, {
      open: (tag, { numFmtId: id, formatCode = '' }) => {
        if (tag === 'numFmt') custom.set(id, formatCode.slice(0, LONGEST_FORMAT));
        else if (tag === 'cellXfs') isCellStyle = true;
        else if (tag === 'xf' && isCellStyle)
          this.formats.push(custom.get(id) ?? (isBuiltInDate(Number(id)) ? 'yyyy' : ''));
      },
      close: (tag) => void (isCellStyle &&= tag !== 'cellXfs'),
    });
  }
}

/** Joins the runs of text in each element named `container`, without their phonetic guides. */
function richText(take: (text: string) => void, container: string): Required<XmlHandlers> {
  let [joined, isPhonetic] = ['', false];
  return {
    open: (tag) => {
      if (tag === container) joined = '';
      isPhonetic ||= tag === 'rPh';
    },
    close: (tag, text) => {
      if (tag === 'rPh') isPhonetic = false;
      else if (tag === 't' && !isPhonetic) joined += text;
      else if (tag === container)
        take(joined.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))));
    },
  };
}

/** Counted from 0, for a reference such as `AB12`. */
function columnOf(reference: string): number | undefined {
  const [letters] = /^[A-Z]+/.exec(reference) ?? [];
  return letters === undefined
    ? undefined
    : [...letters].reduce((column, letter) => column * 26 + parseInt(letter, 36) - 9, 0) - 1;
}

const isBuiltInDate = (id: number) =>
  (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
const isDateFormat = (format: string) => /[dy]/i.test(format.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''));

function missingString(): never {
  throw damagedWorkbook('a cell refers to a text that it lacks');
}
