import type { XmlField, XmlFields, Type } from '../table/types.js';
import { escapeXml } from './xml.js';

const PIECE_CHARACTERS = 16_384;

/** What differs between the styles of answer. */
export interface Markup {
  /** Of the outermost element, as are the declarations. */
  prefix: string;
  declarations: string;
  startTag?: (name: string, type: Type) => string;
  /** Where a list is one element with an `item` for each value. Else its element is repeated. */
  arrayTag?: (name: string, type: Type, length: number) => string;
  /** For an optional child of the outermost element that has no value. */
  absentPart?: (name: string) => string;
}

/** Writes an element with the declared children, in the declared order. Nothing else of the values is written. */
export class Writer {
  #xml = '';

  constructor(
    private readonly markup: Markup,
    private readonly apiVersion = Infinity,
  ) {}

  /** Returns the element. A long one is yielded in pieces, and only the last is returned. */
  *element(name: string, fields: XmlFields, values: object): Generator<string, string> {
    const { prefix, declarations, absentPart } = this.markup;
    this.#xml = `<${prefix}${name} ${declarations}>`;
    yield* this.#fields(fields, values, absentPart);
    return `${this.#xml}</${prefix}${name}>`;
  }

  *#fields(fields: XmlFields, values: object, absent?: Markup['absentPart']): Generator<string, void> {
    for (const name in fields) {
      const { type, occurs, since = 1 } = fields[name] as XmlField;
      if (since > this.apiVersion) continue;
      const value = (values as Record<string, unknown>)[name];
      if (occurs === 'many') yield* this.#list(name, type, (value ?? []) as readonly object[]);
      else if (value != null) yield* this.#value(name, type, value);
      else if (occurs === 'one') throw new Error(`The answer lacks its ${name}`);
      else if (absent) this.#xml += absent(name);
    }
  }

  *#list(name: string, type: Type, items: readonly object[]): Generator<string, void> {
    const { arrayTag } = this.markup;
    if (arrayTag) this.#xml += arrayTag(name, type, items.length);
    for (const item of items) {
      yield* this.#value(arrayTag ? 'item' : name, type, item);
      if (this.#xml.length >= PIECE_CHARACTERS) yield this.#take();
    }
    if (arrayTag) this.#xml += `</${name}>`;
  }

  *#value(name: string, type: Type, value: object): Generator<string, void> {
    this.#xml += this.markup.startTag?.(name, type) ?? `<${name}>`;
    if (type.kind === 'record') yield* this.#fields(type.fields, value);
    else {
      let text = type.write(value as never);
      while (text.length > PIECE_CHARACTERS) {
        // Half of a surrogate pair would be written as U+FFFD.
        const end = (text.codePointAt(PIECE_CHARACTERS - 1) ?? 0) > 0xffff ? PIECE_CHARACTERS + 1 : PIECE_CHARACTERS;
        yield this.#take() + escapeXml(text.slice(0, end));
        text = text.slice(end);
      }
      this.#xml += escapeXml(text);
    }
    this.#xml += `</${name}>`;
  }

  #take(): string {
    const piece = this.#xml;
    this.#xml = '';
    return piece;
  }
}
