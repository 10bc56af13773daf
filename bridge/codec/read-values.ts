import { GatehouseError, quote } from '../../src/model/errors.js';
import { boolean, type Enumeration, type Field, type Fields, type Scalar } from '../table/types.js';
import { isBlank, type ElementReader, type Tag } from './xml.js';

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';

const refuse = (path: string, problem: string) => new GatehouseError('BAD_ARGS', `The element ${path} ${problem}`);

/** What is read inherits nothing, not even from Object. Unlike `Object.create(null)`, it keeps V8's fast layout. */
class Bare {
  [name: string]: unknown;
}
Object.setPrototypeOf(Bare.prototype, null);
Reflect.deleteProperty(Bare.prototype, 'constructor');

/** A field with the table's own string for its name, which is a far quicker key than the parser's copy. */
interface Child extends Field {
  name: string;
}

const CHILDREN = new WeakMap<Fields, readonly Child[]>();

function childrenOf(fields: Fields): readonly Child[] {
  let children = CHILDREN.get(fields);
  if (!children) CHILDREN.set(fields, (children = Object.entries(fields).map(([name, field]) => ({ ...field, name }))));
  return children;
}

/** Reads the children of an element into `values`. They may come in any order, which some clients cannot control. */
export class FieldsReader implements ElementReader {
  readonly values: Record<string, unknown> = new Bare();
  readonly #children: readonly Child[];

  constructor(
    fields: Fields,
    private readonly namespace: string,
    private readonly path: string,
  ) {
    this.#children = childrenOf(fields);
  }

  child(tag: Tag): ElementReader {
    const child = this.#childFor(tag);
    const { name, type, occurs } = child;
    const path = `${this.path}/${name}`;
    if (occurs !== 'many' && this.values[name] !== undefined) throw refuse(path, 'is given twice');

    if (isNil(tag, path)) {
      if (occurs !== 'optional') throw refuse(path, 'may not be nil');
      this.values[name] = null;
      return new NilReader(path);
    }
    if (type.kind !== 'record') return new TextReader(type, path, (value) => this.#keep(child, value));
    const reader = new FieldsReader(type.fields, this.namespace, path);
    this.#keep(child, reader.values);
    return reader;
  }

  text(text: string): void {
    if (!isBlank(text)) throw refuse(this.path, 'takes elements, not text');
  }

  close(): void {
    for (const { name, occurs } of this.#children) {
      if (occurs === 'optional' || this.values[name] !== undefined) continue;
      if (occurs === 'one') throw refuse(`${this.path}/${name}`, 'is missing');
      this.values[name] = [];
    }
  }

  #childFor({ local, uri }: Tag): Child {
    const child = this.#children.find(({ name }) => name === local);
    if (!child) {
      const known = this.#children.map(({ name }) => name).join(', ') || 'none';
      throw refuse(this.path, `has no child ${quote(local)}; it takes ${known}`);
    }
    if (uri !== this.namespace) {
      throw refuse(`${this.path}/${local}`, `must be in the namespace ${this.namespace}, not ${quote(uri)}`);
    }
    return child;
  }

  #keep({ name, occurs }: Child, value: unknown): void {
    if (occurs === 'many') ((this.values[name] ??= []) as unknown[]).push(value);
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
