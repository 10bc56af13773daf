import { isUtf8 } from 'node:buffer';
import { attributeKey, isWindowsId, type DirectoryEntry } from '../../directory/attributes.js';
import { quote } from '../../model/errors.js';
import type { Findings } from '../findings.js';
import { decodeBase64 } from './files.js';
import { checkLineLength, splitLines } from './text.js';

export interface Modification {
  operation: 'add' | 'delete' | 'replace';
  attribute: string;
  values: string[];
}

export interface LdifEntry extends DirectoryEntry {
  line: number;
  attributes: Map<string, string[]>;
  /** The line of each value. */
  lines: Map<string, number[]>;
  /** Set where the record changes an entry, and is none itself. */
  change?: Modification[] | 'delete';
}

const ATTRIBUTE = /^([a-z\d][\w.-]*)((?:;[\w=*-]+)*) *:([:<]?) */i;
/** Options that say how values travel. Any other, such as a language, makes it another attribute. */
const TRANSPORT_OPTION = /;(binary|range=\d+-(\d+|\*))(?=;|$)/g;
/** Active Directory gives a long list of values in parts, from `range=0-1499` to one that ends in `*`. */
const RANGE = /;range=(\d+)-(\d+|\*)/i;

/**
 * Reads RFC 2849 content and change records, in batches, keeping only the `wanted` attributes (by `attributeKey`).
 * `text` has `\n` line endings. Each bad line goes to `findings`, and its entry is left out.
 */
export async function* readLdif(
  text: AsyncIterable<string> | Iterable<string>,
  file: string,
  wanted: ReadonlySet<string>,
  findings: Findings,
): AsyncGenerator<LdifEntry[]> {
  const parser = new LdifParser(file, wanted, findings);
  for await (const lines of splitLines(text, file)) {
    for (const line of lines) parser.take(line);
    yield parser.entries.splice(0);
  }
}

class LdifParser {
  readonly entries: LdifEntry[] = [];
  private lineNumber = 0;
  /** The line that is being unfolded, and where it starts. */
  private pending: string | undefined;
  private pendingLine = 0;
  private lastLine = '';
  private entry: LdifEntry | undefined;
  private modification: Modification | undefined;
  private entryIsBad = false;
  /** Whether an editor has padded the entry's lines with spaces. */
  private entryIsPadded = false;
  /** A line of the entry whose last space would be part of a value. */
  private spacedLine: number | undefined;
  private pendingHasInnerSpace = false;
  /** For each attribute of the entry that comes in parts: its first line, and the number of the value that is due. */
  private readonly ranges = new Map<string, { line: number; due: number }>();
  /** The rest of the record is not worth reading. */
  private skipping = false;

  constructor(
    private readonly file: string,
    private readonly wanted: ReadonlySet<string>,
    private readonly findings: Findings,
  ) {}

  take(line: string): void {
    this.lineNumber++;
    if (line !== '' && line.trim() === '') return;
    if (this.pending !== undefined && (line[0] === ' ' || line[0] === '\t')) {
      this.pendingHasInnerSpace ||= this.lastLine.endsWith(' ') && !this.lastLine.endsWith(': ');
      this.pending += line.slice(1);
      this.lastLine = line;
      return checkLineLength(this.pending, { file: this.file, line: this.pendingLine });
    }
    if (this.pending !== undefined && this.pending[0] !== '#') this.interpret(this.pending);
    this.pending = line === '' ? undefined : line;
    this.pendingLine = this.lineNumber;
    this.lastLine = line;
    this.pendingHasInnerSpace = false;
    if (line === '') this.endRecord();
  }

  private interpret(line: string): void {
    const [head, type, options = '', marker] = ATTRIBUTE.exec(line) ?? [];
    const attribute = attributeKey(type ?? '') + (options && options.toLowerCase().replace(TRANSPORT_OPTION, ''));
    // Files that were joined may lack the empty line between two entries.
    if (attribute === 'dn') this.endRecord();
    if (this.skipping) return;
    const modifications = Array.isArray(this.entry?.change) ? this.entry.change : undefined;
    if (modifications && line.trimEnd() === '-') return void (this.modification = undefined);
    if (head === undefined) return this.refuse('Expected "attribute: value"; a continued line starts with a space');
    if (marker === '<') return this.refuse(`The value of ${type} is a URL, which is never opened; put the value in`);
    const { entry } = this;
    if (modifications && attribute !== this.modification?.attribute) {
      return this.startModification(modifications, attribute, line.slice(head.length));
    }
    if (entry && attribute !== 'changetype' && !this.wanted.has(attribute)) return;
    if (options) this.noteRange(attribute, options);

    const value = marker === ':' ? this.decode(line.slice(head.length), attribute) : line.slice(head.length);
    this.entryIsPadded ||= attribute === 'objectclass' && line.endsWith(' ');
    const spaceCounts = this.pendingHasInnerSpace || (attribute === 'userpassword' && line.endsWith(' '));
    if (spaceCounts && marker === '') this.spacedLine ??= this.pendingLine;
    if (value === undefined) this.skipping = !entry;
    else if (!entry) this.startRecord(attribute, value);
    else if (attribute === 'changetype') this.setChangeType(entry, value.trim());
    else if (this.modification) this.modification.values.push(value);
    else if (value.trim() !== '') {
      append(entry.attributes, attribute, value);
      append(entry.lines, attribute, this.pendingLine);
    }
  }

  private noteRange(attribute: string, options: string): void {
    const [, first, last] = RANGE.exec(options) ?? [];
    if (first === undefined) return;
    const range = this.ranges.get(attribute) ?? { line: this.pendingLine, due: 0 };
    if (Number(first) === range.due) range.due = last === '*' ? Infinity : Number(last) + 1;
    this.ranges.set(attribute, range);
  }

  private startRecord(attribute: string, value: string): void {
    if (attribute === 'dn') {
      this.entry = { dn: value, line: this.pendingLine, attributes: new Map(), lines: new Map() };
    } else if (attribute === 'version') {
      if (value.trim() !== '1') this.refuse(`Only version 1 of LDIF is known, not ${quote(value)}`);
    } else if (attribute === 'result') {
      // This, `search` and `ref` are what ldapsearch adds to the entries.
      if (!/^0\b/.test(value)) this.refuse(`The search that wrote this file did not finish: ${quote(value)}`);
      this.skipping = true;
    } else if (attribute !== 'search' && attribute !== 'ref') {
      this.refuse('An entry must start with "dn:"');
      this.skipping = true;
    }
  }

  private setChangeType(entry: LdifEntry, type: string): void {
    if (/^(add|ntdsSchemaAdd)$/i.test(type)) return;
    entry.line = this.pendingLine;
    if (/^(modify|delete)$/i.test(type)) return void (entry.change = /^modify$/i.test(type) ? [] : 'delete');
    this.refuse(`The changetype ${quote(type)} cannot be imported; export the entries as they are now`);
    this.skipping = true;
  }

  private startModification(modifications: Modification[], operation: string, attribute: string): void {
    if (operation !== 'add' && operation !== 'delete' && operation !== 'replace') {
      this.skipping = true;
      return this.refuse('Expected "add:", "delete:" or "replace:", or a value of the attribute that it names');
    }
    const key = attributeKey(attribute.trim()).replace(TRANSPORT_OPTION, '');
    this.modification = { operation, attribute: key, values: [] };
    if (this.wanted.has(key)) modifications.push(this.modification);
  }

  private decode(encoded: string, attribute: string): string | undefined {
    const bytes = decodeBase64(encoded);
    if (bytes && isWindowsId(attribute)) return bytes.toString('hex');
    if (bytes && isUtf8(bytes)) return bytes.toString();
    this.refuse(`The value of ${attribute} is not ${bytes ? 'UTF-8 text' : 'valid base64'}`);
    return undefined;
  }

  private endRecord(): void {
    if (this.entryIsPadded && this.spacedLine !== undefined) {
      this.refuse(
        'The lines of this entry end in spaces, which would become part of this value; remove them',
        this.spacedLine,
      );
    }
    for (const [attribute, { line, due }] of this.ranges) {
      if (due === Infinity) continue;
      this.refuse(`The values of ${attribute} are cut short: ${attribute};range=${due}-* is missing`, line);
    }
    if (this.ranges.size > 0) this.ranges.clear();
    if (this.entry && !this.entryIsBad) this.entries.push(this.entry);
    this.entry = this.spacedLine = this.modification = undefined;
    this.entryIsBad = this.entryIsPadded = this.skipping = false;
  }

  private refuse(message: string, line = this.pendingLine): void {
    this.findings.error({ file: this.file, line }, message);
    this.entryIsBad = true;
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
