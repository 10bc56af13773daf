import { GatehouseError, quote } from '../../src/model/errors.js';
import { boolean, type Enumeration, type Field, type Fields, type Scalar } from '../table/types.js';
import { isBlank, type ElementReader, type Tag } from './xml.js';

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';

const refuse = (path: string, problem: string) => new GatehouseError('BAD_ARGS', `The element ${path} ${problem}`);

/** Reads the children of an element into `values`. They may come in any order, which some clients cannot control. */
export class FieldsReader implements ElementReader {
  readonly values = Object.create(null) as Record<string, unknown>;

  constructor(
    private readonly fields: Fields,
    private readonly namespace: string,
    private readonly path: string,
  ) {}

  child(tag: Tag): ElementReader {
    const name = tag.local;
    const field = this.#fieldFor(tag);
    const path = `${this.path}/${name}`;
    if (field.occurs !== 'many' && name in this.values) throw refuse(path, 'is given twice');

    if (isNil(tag, path)) {
      if (field.occurs !== 'optional') throw refuse(path, 'may not be nil');
      this.values[name] = null;
      return new NilReader(path);
    }
    if (field.type.kind !== 'record') {
      return new TextReader(field.type, path, (value) => this.#keep(name, field, value));
    }
    const reader = new FieldsReader(field.type.fields, this.namespace, path);
    this.#keep(name, field, reader.values);
    return reader;
  }

  text(text: string): void {
    if (!isBlank(text)) throw refuse(this.path, 'takes elements, not text');
  }

  close(): void {
    for (const name in this.fields) {
      if (name in this.values) continue;
      const occurs = this.fields[name]?.occurs;
      if (occurs === 'one') throw refuse(`${this.path}/${name}`, 'is missing');
      if (occurs === 'many') this.values[name] = [];
    }
  }

  #fieldFor({ local, uri }: Tag): Field {
    const field = Object.hasOwn(this.fields, local) ? this.fields[local] : undefined;
    if (!field) {
      const known = Object.keys(this.fields).join(', ') || 'none';
      throw refuse(this.path, `has no child ${quote(local)}; it takes ${known}`);
    }
    if (uri !== this.namespace) {
      throw refuse(`${this.path}/${local}`, `must be in the namespace ${this.namespace}, not ${quote(uri)}`);
    }
    return field;
  }

  #keep(name: string, field: Field, value: unknown): void {
    if (field.occurs === 'many') ((this.values[name] ??= []) as unknown[]).push(value);
    else this.values[name] = value;
  }
}

/** Also refuses plain attributes: one such as `href` would change what the element means. */
function isNil(tag: Tag, path: string): boolean {
  let nil = false;
  for (const key in tag.attributes) {
    const found = tag.attributes[key];
    if (found?.uri === '') throw refuse(path, `takes no attribute ${quote(key)}`);
    if (found?.uri === SCHEMA_INSTANCE && found.local === 'nil') nil = boolean.read(found.value) === true;
  }
  return nil;
}

class TextReader implements ElementReader {
  #text = '';

  constructor(
    private readonly type: Scalar | Enumeration,
    private readonly path: string,
    private readonly keep: (value: unknown) => void,
  ) {}

  child(): never {
    throw refuse(this.path, `must be ${this.type.expected}, with no elements inside`);
  }

  text(text: string): void {
    this.#text += text;
  }

  close(): void {
    const value = this.type.read(this.#text);
    if (value === undefined) throw refuse(this.path, `must be ${this.type.expected}, not ${quote(this.#text)}`);
    this.keep(value);
  }
}

class NilReader implements ElementReader {
  constructor(private readonly path: string) {}

  child(): never {
    throw refuse(this.path, 'is nil, so it must be empty');
  }

  text(text: string): void {
    if (!isBlank(text)) this.child();
  }

  close(): void {}
}
