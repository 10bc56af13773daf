import { badArguments, GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { yieldToDecisions } from '../../system/yielding.js';
import { Contents } from '../contents.js';
import { SECTIONS } from '../document.js';
import { Findings } from '../findings.js';
import type { OnProgress } from '../progress.js';
import type { Format, SourceFile } from '../records.js';
import { addHtgroup, addHtpasswd, looksLikeHtpasswd } from './apache-files.js';
import { ColumnMapper, headerTest, type ColumnChoice } from './columns.js';
import { addCsvEntitlements, isEntitlementsHeader } from './csv-entitlements.js';
import { findHeader, readCsv, type HeaderTest, type CsvTable } from './csv.js';
import type { DateOrder } from './dates.js';
import { DirectoryEntries } from './directory-entries.js';
import { addDocument } from './documents.js';
import { signatureOf, type ImportFile } from './files.js';
import { parseJson } from './json.js';
import { LdifChanges } from './ldif-changes.js';
import { readLdif } from './ldif.js';
import { TableImporter } from './tables.js';
import { checkEncoding, peek, readText } from './text.js';
import type { DecimalMark, Definition } from './values.js';
import { readWorkbook } from './workbook.js';
import { parseYaml } from './yaml.js';

export interface ReadOptions {
  /** The code page of files that are not Unicode. */
  encoding?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  columns?: readonly ColumnChoice[];
  /** The sheet to read in a workbook. */
  sheet?: string;
  onProgress?: OnProgress;
}

const EXTENSIONS: [RegExp, Format][] = [
  [/\.(ya?ml|json)$/i, 'document'],
  [/\.(ldif|ldf)$/i, 'ldif'],
  [/\.[ct]sv$/i, 'csv'],
  [/(htgroups?|\.groups?)(\.txt)?$/i, 'htgroup'],
  [/htpasswd(\.txt)?$/i, 'htpasswd'],
];
const DOCUMENT_START = new RegExp(`^ *\\{|^(version|${Object.keys(SECTIONS).join('|')}):(?!v\\d)`, 'm');
const ZIP_SIGNATURE = '504b0304';
const SNIFFED_LENGTH = 32 * 1024;
/** A document is held whole, and a string cannot be much longer. */
const LARGEST_DOCUMENT_BYTES = 500 * 1024 * 1024;

/**
 * Reads and checks files as far as can be done without the store, and refuses them with every bad place.
 * `stored` are the property definitions that exist, which decide what columns and attributes mean.
 * Entries are streamed, so an import that turns out to have change records starts again with `knownChanges`.
 */
export async function readFiles(
  files: readonly ImportFile[],
  stored: readonly Definition[],
  mostBytes: number,
  options: ReadOptions,
  knownChanges?: LdifChanges,
): Promise<Contents> {
  const { encoding, dateOrder, decimal, columns = [], sheet, onProgress } = options;
  if (encoding !== undefined) checkEncoding(encoding);
  const contents = new Contents(dateOrder);
  const { findings, sections } = contents;
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  const textOf = (file: ImportFile) =>
    readText(file, encoding, findings, (count) => onProgress?.({ step: 'Reading', done: (done += count), total }));
  const inFile = <T>(file: ImportFile, work: () => Promise<T>) => findings.attempt({ file: file.name, line: 0 }, work);

  const sources: { file: ImportFile; origin: SourceFile }[] = [];
  for (const file of files) {
    const format = await inFile(file, () => formatOf(file, options, mostBytes));
    if (format) sources.push({ file, origin: { file: file.name, format } });
  }

  // Documents go first, since they may define the properties that the other files fill.
  for (const { file, origin } of sources.filter(({ origin }) => origin.format === 'document')) {
    await inFile(file, () => addDocuments(contents, origin, textOf(file)));
  }
  await sections.properties.join();
  const definitions = new Map(stored.map((definition) => [fold(definition.name), definition]));
  for (const { name, type } of sections.properties) if (type) definitions.set(fold(name), { name, type });

  const entries = new DirectoryEntries(contents, [...definitions.values()], {
    dateOrder,
    decimal,
    pointIsDecimal: true,
  });
  const mapper = new ColumnMapper([...definitions.values()], columns);
  const tables = new TableImporter(contents, mapper, entries, { dateOrder, decimal });
  const changes = new LdifChanges();
  const isHeader = anyHeaderTest(columns);
  const addTable = (origin: SourceFile, table: CsvTable) =>
    isEntitlementsHeader(table.header.cells) ? addCsvEntitlements(contents, origin, table) : tables.add(origin, table);
  const readers: Record<Format, (file: ImportFile, origin: SourceFile, order: number) => Promise<void>> = {
    document: () => Promise.resolve(),
    csv: async (file, origin) => addTable(origin, await readCsv(textOf(file), file.name, isHeader)),
    xlsx: async (file, origin) => addTable(origin, await readWorkbook(file, { sheet, decimal, isHeader }, findings)),
    htpasswd: (file, origin) => addHtpasswd(contents, origin, textOf(file)),
    htgroup: (file, origin) => addHtgroup(contents, origin, textOf(file)),
    async ldif(file, origin, order) {
      for await (const records of readLdif(textOf(file), file.name, entries.wanted, findings)) {
        for (const entry of records) {
          if (entry.change && !knownChanges) changes.add(entry, file.name, order);
          if (entry.change || !changes.isEmpty) continue;
          if (knownChanges?.apply(entry, order) ?? true) entries.add(origin, entry);
          else findings.count('deleted entry', { file: file.name, line: entry.line }, entry.dn);
        }
      }
    },
  };
  for (const [order, { file, origin }] of sources.entries())
    await inFile(file, () => readers[origin.format](file, origin, order));
  if (!changes.isEmpty) return readFiles(files, stored, mostBytes, options, changes);
  knownChanges?.refuseUnapplied(findings);
  entries.finish();
  for (const records of Object.values(sections)) await records.join();
  findings.refuseOnErrors();
  const [unused] = mapper.unusedChoices();
  if (unused !== undefined) throw badArguments(`No file has the column ${quote(unused)} that is mapped`);
  if (sheet !== undefined && !sources.some(({ origin }) => origin.format === 'xlsx')) {
    throw badArguments('A sheet is named, but no file is a workbook');
  }
  await sections.users.sortIfLong();
  return contents;
}

function anyHeaderTest(columns: ReadOptions['columns']): HeaderTest {
  const isUsersHeader = headerTest(columns);
  return (cells) => isUsersHeader(cells) || isEntitlementsHeader(cells);
}

async function formatOf(file: ImportFile, options: ReadOptions, mostBytes: number): Promise<Format> {
  if (file.size > mostBytes) {
    throw new GatehouseError('LIMIT_EXCEEDED', `A file may have at most ${mostBytes} bytes (limits.importBytes)`);
  }
  if (file.size === 0) throw badArguments('The file is empty');
  // Any archive is tried as a workbook, unless its name says that it is only an archive.
  if ((await signatureOf(file)) === ZIP_SIGNATURE && !/\.zip$/i.test(file.name)) return 'xlsx';
  const format = EXTENSIONS.find(([extension]) => extension.test(file.name))?.[1] ?? (await sniff(file, options));
  if (format === 'document' && file.size > LARGEST_DOCUMENT_BYTES) {
    const message = `A policy document may have at most ${LARGEST_DOCUMENT_BYTES} bytes; split it, or use LDIF or CSV`;
    throw new GatehouseError('LIMIT_EXCEEDED', message);
  }
  return format;
}

async function sniff(file: ImportFile, { encoding, columns }: ReadOptions): Promise<Format> {
  const text = readText(file, encoding, new Findings());
  const [start] = await peek(text, SNIFFED_LENGTH);
  await text.return(undefined);
  if (/^dn:/im.test(start)) return 'ldif';
  if (DOCUMENT_START.test(start)) return 'document';
  if (findHeader(start, anyHeaderTest(columns))) return 'csv';
  if (looksLikeHtpasswd(start)) return 'htpasswd';
  throw badArguments('The format is unknown; end the name in .yaml, .json, .ldif, .csv, .xlsx, .htpasswd or .htgroup');
}

async function addDocuments(contents: Contents, origin: SourceFile, chunks: AsyncIterable<string>): Promise<void> {
  let text = '';
  for await (const chunk of chunks) text += chunk;
  const isJson = /\.json$/i.test(origin.file) || (!/\.ya?ml$/i.test(origin.file) && /^\s*\{\s*"/.test(text));
  let isEmpty = true;
  for (const parsed of (isJson ? parseJson : parseYaml)(text, origin.file)) {
    addDocument(contents, origin, parsed);
    isEmpty = false;
    await yieldToDecisions();
  }
  if (isEmpty) throw badArguments('The file contains no document');
}
