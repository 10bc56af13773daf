import { quote } from '../../model/errors.js';
import { SECTIONS } from '../document.js';
import { PlacedError, type Place } from '../findings.js';

/** A document as plain data. Every scalar but null is the text that was typed. */
export interface Parsed {
  value: unknown;
  place: Place;
}

export const DEEPEST_DOCUMENT = 32;
export const TOO_DEEP = `The document is nested too deeply; it may have at most ${DEEPEST_DOCUMENT} levels`;

const ITEMS_IN_A_PART = 1000;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

/**
 * The document, a long one in several parts, since its data would take ten times the memory of its text. JSON.parse
 * tells no lines, lets the later of two equal keys win, and turns the version 1.10 into 1.1.
 */
export function parseJson(text: string, file: string): Generator<Parsed> {
  return new JsonReader(text, file).document();
}

/** Refuses a key that its object has already, or that JavaScript would not keep. */
export function checkKey(key: string, parts: Record<string, Place>, place: Place): void {
  if (key === '__proto__') throw new PlacedError(place, 'A key may not be named __proto__');
  if (Object.hasOwn(parts, key)) throw new PlacedError(place, `The key ${quote(key)} is a duplicate`);
}

class JsonReader {
  private position = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  *document(): Generator<Parsed> {
    const place = this.here();
    const value = this.take('{') ? yield* this.sections(place) : this.value(place, 0);
    if (this.next() !== undefined) throw this.expected('the end of the file');
    yield { value, place };
  }

  /** Yields the full parts of each section as documents of their own, and returns all that is left. */
  private *sections(place: Place): Generator<Parsed, object> {
    const object: Record<string, unknown> = {};
    const parts: Record<string, Place> = (place.parts = {});
    if (this.take('}')) return object;
    do {
      const part = this.here();
      const key = this.key(parts, part);
      if (Object.hasOwn(SECTIONS, key) && this.take('[')) object[key] = yield* this.section(key, part);
      else object[key] = this.value(part, 1);
    } while (this.hasMore('}'));
    return object;
  }

  private *section(key: string, place: Place): Generator<Parsed, unknown[]> {
    if (this.take(']')) return [];
    for (;;) {
      const items = this.items(place, 1, ITEMS_IN_A_PART);
      if (!this.hasMore(']')) return items;
      yield { value: { [key]: items }, place: { ...place, parts: { [key]: { ...place } } } };
    }
  }

  private value(place: Place, depth: number): unknown {
    if (depth > DEEPEST_DOCUMENT) throw new PlacedError(place, TOO_DEEP);
    if (this.take('{')) return this.object(place, depth);
    if (this.take('[')) return this.list(place, depth);
    if (this.next() === '"') return this.string();
    SCALAR.lastIndex = this.position;
    const scalar = SCALAR.exec(this.text)?.[0];
    if (scalar === undefined) throw this.expected('a value');
    this.position += scalar.length;
    return scalar === 'null' ? null : scalar;
  }

  private object(place: Place, depth: number): object {
    const object: Record<string, unknown> = {};
    const parts: Record<string, Place> = (place.parts = {});
    if (this.take('}')) return object;
    do {
      const part = this.here();
      object[this.key(parts, part)] = this.value(part, depth + 1);
    } while (this.hasMore('}'));
    return object;
  }

  /** Reads a key and its colon, and adds its place to `parts`. */
  private key(parts: Record<string, Place>, place: Place): string {
    if (this.next() !== '"') throw this.expected('a key in double quotes');
    const key = this.string();
    checkKey(key, parts, place);
    if (!this.take(':')) throw this.expected('":"');
    parts[key] = place;
    return key;
  }

  private list(place: Place, depth: number): unknown[] {
    if (this.take(']')) return [];
    const items = this.items(place, depth, Infinity);
    this.close(']');
    return items;
  }

  private items(place: Place, depth: number, most: number): unknown[] {
    const items: unknown[] = [];
    const parts: Record<string, Place> = (place.parts = {});
    do {
      items.push(this.value((parts[items.length] = this.here()), depth + 1));
    } while (items.length < most && this.take(','));
    return items;
  }

  /** Takes a comma, or else the bracket that must stand there. */
  private hasMore(bracket: string): boolean {
    if (this.take(',')) return true;
    this.close(bracket);
    return false;
  }

  private close(bracket: string): void {
    if (!this.take(bracket)) throw this.expected(`"," or "${bracket}"`);
  }

  private string(): string {
    let end = this.position + 1;
    while (end < this.text.length && this.text[end] !== '"') end += this.text[end] === '\\' ? 2 : 1;
    try {
      const text = JSON.parse(this.text.slice(this.position, end + 1)) as string;
      this.position = end + 1;
      return text;
    } catch {
      throw this.expected('text that ends on its line, with \\\\ for a backslash and \\t for a tab');
    }
  }

  /** The next character that is not white space. */
  private next(): string | undefined {
    for (; ; this.position++) {
      const character = this.text[this.position];
      if (character === '\n') this.line++;
      else if (character !== ' ' && character !== '\t') return character;
    }
  }

  private take(character: string): boolean {
    if (this.next() !== character) return false;
    this.position++;
    return true;
  }

  private here(): Place {
    this.next();
    return { file: this.file, line: this.line };
  }

  private expected(what: string): PlacedError {
    const found = this.next();
    const hint = found === undefined ? ', but the file ends' : found === '/' ? '; only YAML has comments' : '';
    return new PlacedError(this.here(), `This is not valid JSON: expected ${what}${hint}`);
  }
}
