import { setImmediate as nextTurn } from 'node:timers/promises';
import { GatehouseError } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { Contents } from '../contents.js';
import { SECTIONS } from '../document.js';
import { Findings } from '../findings.js';
import type { OnProgress } from '../progress.js';
import type { Format, Origin } from '../records.js';
import { addCsvUsers } from './csv-users.js';
import { findHeader } from './csv.js';
import type { DateOrder } from './dates.js';
import { DirectoryEntries } from './directory-entries.js';
import { addDocument } from './documents.js';
import type { ImportFile } from './files.js';
import { parseJson } from './json.js';
import { checkEncoding, peek, readText } from './text.js';
import type { DecimalMark, Definition } from './values.js';
import { parseYaml } from './yaml.js';

export interface ReadOptions {
  /** The code page of files that are not Unicode. */
  encoding?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  onProgress?: OnProgress;
}

const EXTENSIONS: [RegExp, Format][] = [
  [/\.(ya?ml|json)$/i, 'document'],
  [/\.(ldif|ldf)$/i, 'ldif'],
  [/\.[ct]sv$/i, 'csv'],
];
const DOCUMENT_START = new RegExp(`^ *\\{|^(version|${Object.keys(SECTIONS).join('|')}):`, 'm');
const SNIFFED_LENGTH = 32 * 1024;
/** A document is held whole, and a string cannot be much longer. */
const LARGEST_DOCUMENT_BYTES = 500 * 1024 * 1024;

/**
 * Reads and checks files as far as can be done without the store, and refuses them with every bad place.
 * `stored` are the property definitions that exist, which decide what columns and attributes mean.
 */
export async function readFiles(
  files: readonly ImportFile[],
  stored: readonly Definition[],
  mostBytes: number,
  { encoding, dateOrder, decimal, onProgress }: ReadOptions,
): Promise<Contents> {
  if (encoding !== undefined) checkEncoding(encoding);
  const contents = new Contents(dateOrder);
  const { findings, sections } = contents;
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  const textOf = (file: ImportFile) =>
    readText(file, encoding, findings, (count) => onProgress?.({ step: 'Reading', done: (done += count), total }));
  const inFile = <T>(file: ImportFile, work: () => Promise<T>) => findings.attempt({ file: file.name, line: 0 }, work);

  const sources: { file: ImportFile; origin: Origin }[] = [];
  for (const file of files) {
    const format = await inFile(file, () => formatOf(file, encoding, mostBytes));
    if (format) sources.push({ file, origin: { file: file.name, format } });
  }

  // Documents go first, since they may define the properties that the other files fill.
  for (const { file, origin } of sources.filter(({ origin }) => origin.format === 'document')) {
    await inFile(file, () => addDocuments(contents, origin, textOf(file)));
  }
  sections.properties.join();
  const definitions = new Map(stored.map((definition) => [fold(definition.name), definition]));
  for (const { name, type } of sections.properties) if (type) definitions.set(fold(name), { name, type });

  const entries = new DirectoryEntries(contents, definitions, { dateOrder, decimal, pointIsDecimal: true });
  for (const { file, origin } of sources) {
    if (origin.format === 'ldif') await inFile(file, () => entries.addFile(origin, textOf(file)));
    if (origin.format !== 'csv') continue;
    await inFile(file, () => addCsvUsers(contents, origin, textOf(file), definitions, { dateOrder, decimal }));
  }
  entries.finish();
  for (const records of Object.values(sections)) records.join();
  findings.refuseOnErrors();
  sections.users.sortIfLong();
  return contents;
}

async function formatOf(file: ImportFile, encoding: string | undefined, mostBytes: number): Promise<Format> {
  if (file.size > mostBytes) {
    throw new GatehouseError('LIMIT_EXCEEDED', `A file may have at most ${mostBytes} bytes (limits.importBytes)`);
  }
  if (file.size === 0) throw new GatehouseError('BAD_ARGS', 'The file is empty');
  const format = EXTENSIONS.find(([extension]) => extension.test(file.name))?.[1] ?? (await sniff(file, encoding));
  if (format === 'document' && file.size > LARGEST_DOCUMENT_BYTES) {
    const message = `A policy document may have at most ${LARGEST_DOCUMENT_BYTES} bytes; split it, or use LDIF or CSV`;
    throw new GatehouseError('LIMIT_EXCEEDED', message);
  }
  return format;
}

async function sniff(file: ImportFile, encoding: string | undefined): Promise<Format> {
  const text = readText(file, encoding, new Findings());
  const [start] = await peek(text, SNIFFED_LENGTH);
  await text.return(undefined);
  if (/^dn:/im.test(start)) return 'ldif';
  if (DOCUMENT_START.test(start)) return 'document';
  if (findHeader(start)) return 'csv';
  throw new GatehouseError('BAD_ARGS', 'The format is unknown; end the name in .yaml, .json, .ldif or .csv');
}

async function addDocuments(contents: Contents, origin: Origin, chunks: AsyncIterable<string>): Promise<void> {
  let text = '';
  for await (const chunk of chunks) text += chunk;
  const isJson = /\.json$/i.test(origin.file) || (!/\.ya?ml$/i.test(origin.file) && /^\s*\{\s*"/.test(text));
  let isEmpty = true;
  for (const parsed of (isJson ? parseJson : parseYaml)(text, origin.file)) {
    addDocument(contents, origin, parsed);
    isEmpty = false;
    await nextTurn();
  }
  if (isEmpty) throw new GatehouseError('BAD_ARGS', 'The file holds no document');
}
