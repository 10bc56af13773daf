import { getHeapStatistics } from 'node:v8';
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments, type Node, type YAMLMap } from 'yaml';
import { quote } from '../../model/errors.js';
import { PlacedError, type Place } from '../findings.js';
import { checkKey, DEEPEST_DOCUMENT, TOO_DEEP, type Parsed } from './json.js';
import { yamlPieces, type Piece } from './yaml-pieces.js';

/** How many values aliases may repeat, so that a short file cannot unfold into a huge one. */
const MOST_REPEATED_VALUES = 1_000_000;
/** What the parser and the conversion take together for each word or mark of punctuation, with room to spare. */
const HEAP_BYTES_PER_TOKEN = 800;
const TOKEN = /[,:[\]{}\n]|[^,:[\]{}\n]+/g;
const NAME_KEYS = new Set(['name', 'owner', 'webServer', 'property']);

/**
 * Each of the file's documents, a long one in several parts. No scalar is typed by its looks: `007`, `no` and `1e3`
 * are text.
 */
export function* parseYaml(text: string, file: string): Generator<Parsed> {
  const converter = new Converter(file);
  for (const piece of yamlPieces(text)) yield* converter.parse(piece);
}

/** What a node stands for. Where nothing but a name can stand, a user may be called `null`. */
type Position = 'name' | 'value' | 'properties';

function positionUnder(key: string): Position {
  if (key === 'properties') return key;
  return NAME_KEYS.has(key) ? 'name' : 'value';
}

function withoutQuotation(message: string): string {
  return message.replace(/: .*/s, '');
}

class Converter {
  private readonly anchors = new Map<string, Node>();
  /** Where the outermost alias that is being followed stands. */
  private alias: Place | undefined;
  private lines = new LineCounter();
  private lineOffset = 0;
  private repeated = 0;
  /** The top-level keys of the document in the earlier pieces, so that a repeated one is found at every size. */
  private topKeys: Record<string, Place> = {};

  constructor(private readonly file: string) {}

  *parse({ text, lineOffset, isContinued }: Piece): Generator<Parsed> {
    this.lines = new LineCounter();
    this.lineOffset = lineOffset;
    this.checkSize(text);
    for (const [index, { errors, contents }] of this.documentsIn(text).entries()) {
      const [error] = errors;
      if (error) {
        const place = this.placeAt(error.pos[0]);
        if (/call stack/.test(error.message)) throw new PlacedError(place, TOO_DEEP);
        const hasOddSpace = text.split('\n')[place.line - lineOffset - 1]?.match(/^ *\u00a0|[:-]\u00a0/);
        const cause = hasOddSpace
          ? 'a no-break space is used where a plain space is required'
          : withoutQuotation(error.message);
        throw new PlacedError(place, `This is not valid YAML: ${cause}`);
      }
      if (contents === null || (isScalar(contents) && contents.value === '')) continue;
      const place = this.placeOf(contents);
      const value = this.convert(contents, place, 0);
      this.noteTopKeys(place, isContinued && index === 0);
      yield { value, place };
    }
  }

  private noteTopKeys({ parts = {} }: Place, isContinued: boolean): void {
    if (!isContinued) this.topKeys = {};
    for (const [key, { file, line }] of Object.entries(parts).slice(isContinued ? 1 : 0)) {
      checkKey(key, this.topKeys, { file, line });
      this.topKeys[key] = { file, line };
    }
  }

  /** A list in flow style cannot be cut into pieces, and running out of memory would end the process. */
  private checkSize(text: string): void {
    const mostTokens = Math.floor(getHeapStatistics().total_available_size / HEAP_BYTES_PER_TOKEN);
    if (text.length <= mostTokens) return;
    const token = new RegExp(TOKEN);
    let count = 0;
    while (token.test(text)) if (++count > mostTokens) break;
    if (count <= mostTokens) return;
    const advice = 'write its long lists with one "- " item to a line, save it as JSON, or raise --max-old-space-size';
    const message = `This YAML must be parsed in one piece, and the memory allows only ${mostTokens} words and marks; ${advice}`;
    throw new PlacedError({ file: this.file, line: this.lineOffset + 1 }, message, 'LIMIT_EXCEEDED');
  }

  private documentsIn(text: string) {
    // Pretty errors would quote the file, passwords included.
    const options = { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false, uniqueKeys: false } as const;
    try {
      return parseAllDocuments(text, options);
    } catch (error) {
      // The parser recurses, and had got as far as the last line that it counted.
      if ((error as Error).name !== 'RangeError') throw error;
      throw new PlacedError(this.placeAt(text.length), TOO_DEEP);
    }
  }

  private convert(node: unknown, place: Place, depth: number, position: Position = 'name'): unknown {
    if (depth > DEEPEST_DOCUMENT) throw new PlacedError(place, TOO_DEEP);
    if (this.alias && ++this.repeated > MOST_REPEATED_VALUES) {
      throw new PlacedError(place, `Aliases may repeat at most ${MOST_REPEATED_VALUES} values`, 'LIMIT_EXCEEDED');
    }
    if (isAlias(node)) return this.follow(node.source, place, depth, position);
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null;
    if (node.tag?.startsWith('!')) throw new PlacedError(place, 'Text that starts with ! needs quotes around it');
    if (node.anchor !== undefined && !this.alias) this.anchors.set(node.anchor, node);
    if (isMap(node)) return this.object(node, place, depth, position === 'properties');
    if (isSeq(node)) {
      const parts: Record<string, Place> = (place.parts = {});
      return node.items.map((item, index) => this.convert(item, (parts[index] = this.placeOf(item)), depth + 1));
    }
    const text = node.source ?? '';
    const isNull = node.type === 'PLAIN' && (text === '' || (position !== 'name' && (text === 'null' || text === '~')));
    return isNull ? null : text;
  }

  private follow(anchor: string, place: Place, depth: number, position: Position): unknown {
    const node = this.anchors.get(anchor);
    if (!node) throw new PlacedError(place, 'No anchor has this name; text that starts with * needs quotes around it');
    const outer = this.alias;
    this.alias ??= place;
    const value = this.convert(node, place, depth + 1, position);
    this.alias = outer;
    return value;
  }

  private object(node: YAMLMap, place: Place, depth: number, holdsProperties: boolean): object {
    let object: Record<string, unknown> = {};
    const parts: Record<string, Place> = (place.parts = {});
    for (const pair of node.items) {
      const part = this.placeOf(pair.key);
      const key = this.convert(pair.key, part, depth + 1);
      if (typeof key !== 'string') throw new PlacedError(part, 'A key must be text');
      checkKey(key, parts, part);
      parts[key] = part;
      const value = this.convert(pair.value, part, depth + 1, holdsProperties ? 'value' : positionUnder(key));
      if (key !== '<<' || !isScalar(pair.key) || pair.key.type !== 'PLAIN') object[key] = value;
      else for (const merged of [value].flat()) object = { ...mergeable(merged, part), ...object };
    }
    return object;
  }

  private placeOf(node: unknown): Place {
    return this.alias ? { file: this.file, line: this.alias.line } : this.placeAt((node as Node | null)?.range?.[0]);
  }

  private placeAt(offset = 0): Place {
    return { file: this.file, line: Math.max(this.lines.linePos(offset).line, 1) + this.lineOffset };
  }
}

function mergeable(value: unknown, place: Place): object {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new PlacedError(place, `${quote('<<')} takes the keys of a mapping, such as an alias of one`);
}
