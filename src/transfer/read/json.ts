import { quote } from '../../model/errors.js';
import { PlacedError, type Place } from '../findings.js';

/** A document as plain data. Every scalar but null is the text that was typed. */
export interface Parsed {
  value: unknown;
  place: Place;
}

export const DEEPEST_DOCUMENT = 32;

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

/** JSON.parse tells no lines, lets the later of two equal keys win, and turns the version 1.10 into 1.1. */
export function parseJson(text: string, file: string): Parsed {
  return new JsonReader(text, file).document();
}

/** Refuses a key that its object has already, or that JavaScript would not keep. */
export function checkKey(key: string, parts: Record<string, Place>, place: Place): void {
  if (key === '__proto__') throw new PlacedError(place, 'A key may not be named __proto__');
  if (Object.hasOwn(parts, key)) throw new PlacedError(place, `The key ${quote(key)} stands twice`);
}

class JsonReader {
  private position = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  document(): Parsed {
    const place = this.here();
    const value = this.value(place, 0);
    if (this.next() !== undefined) throw this.expected('the end of the file');
    return { value, place };
  }

  private value(place: Place, depth: number): unknown {
    if (depth > DEEPEST_DOCUMENT) throw new PlacedError(place, 'The document is nested too deeply');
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
      if (this.next() !== '"') throw this.expected('a key in double quotes');
      const key = this.string();
      checkKey(key, parts, part);
      if (!this.take(':')) throw this.expected('":"');
      parts[key] = part;
      object[key] = this.value(part, depth + 1);
    } while (this.take(','));
    if (!this.take('}')) throw this.expected('"," or "}"');
    return object;
  }

  private list(place: Place, depth: number): unknown[] {
    const items: unknown[] = [];
    const parts: Record<string, Place> = (place.parts = {});
    if (this.take(']')) return items;
    do {
      items.push(this.value((parts[items.length] = this.here()), depth + 1));
    } while (this.take(','));
    if (!this.take(']')) throw this.expected('"," or "]"');
    return items;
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
