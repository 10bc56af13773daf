import { quote } from '../../src/model/errors.js';
import { decodeUtf8OrWindows1252 } from '../../src/model/text.js';
import { string, type Enumeration, type XmlField, type XmlFields, type Scalar, type Type } from '../table/types.js';
import { formOf, isEncodingNamespace, refuseElement as refuse, type ContentKind } from './encoding.js';
import { isBlank, isXmlText, type ElementReader, type Tag } from './xml.js';

/** What is read inherits nothing, not even from Object. Unlike `Object.create(null)`, it keeps V8's fast layout. */
class Bare {
  [name: string]: unknown;
}
Object.setPrototypeOf(Bare.prototype, null);
Reflect.deleteProperty(Bare.prototype, 'constructor');

/** A field with the table's own string for its name, which is a far quicker key than the parser's copy. */
interface Child extends XmlField {
  name: string;
}

type Keep = (value: unknown) => void;

const CHILDREN = new WeakMap<XmlFields, readonly Child[]>();

function childrenOf(fields: XmlFields): readonly Child[] {
  let children = CHILDREN.get(fields);
  if (!children) CHILDREN.set(fields, (children = Object.entries(fields).map(([name, field]) => ({ ...field, name }))));
  return children;
}

abstract class ElementsReader implements ElementReader {
  constructor(protected readonly path: string) {}

  abstract child(tag: Tag): ElementReader;

  text(text: string): void {
    if (!isBlank(text)) throw refuse(this.path, 'takes elements, not text');
  }

  close(): void {}
}

/** Reads the children of an element into `values`. They may come in any order, which some clients cannot control. */
class FieldsReader extends ElementsReader {
  readonly values: Record<string, unknown> = new Bare();
  protected readonly children: readonly Child[];
  /** The lists that came whole, as an array or a nil, and so take no further element. */
  #wholeLists: string[] | undefined;

  constructor(
    fields: XmlFields,
    private readonly namespace: string,
    path: string,
  ) {
    super(path);
    this.children = childrenOf(fields);
  }

  child(tag: Tag): ElementReader {
    const child = this.childFor(tag);
    const { name, type, occurs } = child;
    const path = `${this.path}/${name}`;
    const form = formOf(tag, path);
    const isWhole = occurs !== 'many' || form.kind === 'array' || form.kind === 'nil';
    if (this.values[name] !== undefined && (isWhole || this.#wholeLists?.includes(name))) {
      throw refuse(path, 'is given twice');
    }
    if (occurs === 'many' && isWhole) {
      (this.#wholeLists ??= []).push(name);
      this.values[name] = [];
    }
    const keep: Keep = (value) => this.#keep(child, value);

    if (form.kind === 'nil') {
      if (!this.mayBeNil(child)) throw refuse(path, 'may not be nil');
      this.values[name] ??= null;
      return new NilReader(path);
    }
    if (occurs === 'many' && isWhole) return new ArrayReader(type, form.length, this.namespace, path, keep);
    return valueReader(type, form, this.namespace, path, keep);
  }

  override close(): void {
    for (const { name, occurs } of this.children) {
      if (occurs === 'optional' || this.values[name] !== undefined) continue;
      if (occurs === 'one') throw refuse(`${this.path}/${name}`, 'is missing');
      this.values[name] = [];
    }
  }

  protected childFor({ local, uri }: Tag): Child {
    const child = this.children.find(({ name }) => name === local);
    if (!child) throw refuse(this.path, `has no child ${quote(local)}; it takes ${this.known()}`);
    if (uri !== this.namespace && uri !== '') {
      throw refuse(`${this.path}/${local}`, `must be in the namespace ${this.namespace} or none, not ${quote(uri)}`);
    }
    return child;
  }

  protected mayBeNil({ occurs }: Child): boolean {
    return occurs === 'optional';
  }

  protected known(): string {
    return this.children.map(({ name }) => name).join(', ') || 'none';
  }

  #keep({ name, occurs }: Child, value: unknown): void {
    if (occurs === 'many') ((this.values[name] ??= []) as unknown[]).push(value);
    else this.values[name] = value;
  }
}

/** What PHP and SOAP::Lite call an argument that their caller did not name. */
const UNNAMED = /^(?:param(\d+)|c-gensym\d+)$/;

/** Reads an operation's arguments, which an rpc client may give by position. */
export class ArgumentsReader extends FieldsReader {
  /** Whether the first argument is in no namespace, as in the rpc style. */
  unqualified = false;
  #byPosition = false;
  #count = 0;

  protected override childFor(tag: Tag): Child {
    const position = this.#count++;
    const unnamed = UNNAMED.exec(tag.local);
    // An unnamed array is called by its type.
    const isNamed = !unnamed && !isEncodingNamespace(tag.uri);
    if (position === 0) [this.unqualified, this.#byPosition] = [tag.uri === '', !isNamed];
    if (this.#byPosition === isNamed) throw refuse(this.path, 'must name all of its arguments or none');
    if (isNamed) return super.childFor(tag);

    const child = this.children[position];
    if (!child) throw refuse(this.path, `has too many arguments; it takes ${this.known()}`);
    if (Number(unnamed?.[1] ?? position) !== position) throw refuse(this.path, `has ${quote(tag.local)} out of order`);
    return super.childFor({ ...tag, local: child.name, uri: unnamed ? tag.uri : '' });
  }

  /** An rpc client cannot leave an argument out, so it sends nil for a list that it does not have. */
  protected override mayBeNil(child: Child): boolean {
    return super.mayBeNil(child) || (child.occurs === 'many' && (this.unqualified || this.#byPosition));
  }
}

function valueReader(type: Type, form: ContentKind, namespace: string, path: string, keep: Keep): ElementReader {
  if (form.kind === 'nil') throw refuse(path, 'may not be nil');
  if (type.kind !== 'record') {
    if (form.kind === 'array' || form.kind === 'map') throw refuse(path, `must be ${type.expected}, not a list or map`);
    return new TextReader(type, form.kind, path, keep);
  }
  // PHP cannot tell an empty map from an empty array.
  if (form.kind === 'array' && form.length !== 0) throw refuse(path, `must be one ${type.name}, not an array`);
  const reader = new FieldsReader(type.fields, namespace, path);
  keep(reader.values);
  return form.kind === 'map' ? new MapReader(reader, type.fields, path) : reader;
}

/** An encoded array, whose items may have any name. */
class ArrayReader extends ElementsReader {
  #count = 0;

  constructor(
    private readonly type: Type,
    private readonly length: number | undefined,
    private readonly namespace: string,
    path: string,
    private readonly keep: Keep,
  ) {
    super(path);
  }

  child(tag: Tag): ElementReader {
    const path = `${this.path}[${++this.#count}]`;
    const item = isEncodingNamespace(tag.uri) ? { ...tag, type: tag.local } : tag;
    return valueReader(this.type, formOf(item, path), this.namespace, path, this.keep);
  }

  override close(): void {
    if (this.length === undefined || this.length === this.#count) return;
    throw refuse(this.path, `declares ${this.length} items but holds ${this.#count}`);
  }
}

/** Apache SOAP's map, which PHP sends for an associative array: items, each with a key and a value. */
class MapReader extends ElementsReader {
  readonly #holdsEntries: boolean;

  constructor(
    private readonly record: FieldsReader,
    fields: XmlFields,
    path: string,
  ) {
    super(path);
    this.#holdsEntries = Object.keys(fields).join() === 'entry';
  }

  child(tag: Tag): ElementReader {
    if (tag.local !== 'item') return this.record.child(tag);
    if (this.#holdsEntries) return this.record.child({ ...tag, local: 'entry' });
    if (formOf(tag, `${this.path}/item`).kind !== 'plain') throw refuse(`${this.path}/item`, KEY_THEN_VALUE);
    return new MapItemReader(this.record, `${this.path}/item`);
  }

  override close(): void {
    this.record.close();
  }
}

const KEY_THEN_VALUE = 'must hold a key and then a value';

/** Reads the value as the field that the key names. */
class MapItemReader extends ElementsReader {
  #key = '';
  #count = 0;

  constructor(
    private readonly record: FieldsReader,
    path: string,
  ) {
    super(path);
  }

  child(tag: Tag): ElementReader {
    if (tag.local !== ['key', 'value'][this.#count++]) throw refuse(this.path, KEY_THEN_VALUE);
    if (tag.local === 'value') return this.record.child({ ...tag, local: this.#key });
    const path = `${this.path}/key`;
    return valueReader(string, formOf(tag, path), '', path, (key) => (this.#key = key as string));
  }

  override close(): void {
    if (this.#count !== 2) throw refuse(this.path, KEY_THEN_VALUE);
  }
}

export class TextReader implements ElementReader {
  #text = '';

  constructor(
    private readonly type: Scalar | Enumeration,
    private readonly encoding: 'plain' | 'base64' | 'hex',
    private readonly path: string,
    private readonly keep: Keep,
  ) {}

  child(): never {
    throw refuse(this.path, `must be ${this.type.expected}, with no elements inside`);
  }

  text(text: string): void {
    this.#text += text;
  }

  close(): void {
    const text = this.encoding === 'plain' ? this.#text : this.#decoded(this.encoding);
    const value = this.type.read(text);
    if (value === undefined) throw refuse(this.path, `must be ${this.type.expected}, not ${quote(text)}`);
    this.keep(value);
  }

  /** SOAP::Lite sends any text outside ASCII as bytes. */
  #decoded(encoding: 'base64' | 'hex'): string {
    const digits = this.#text.replace(/[ \t\r\n]/g, '');
    const bytes = Buffer.from(digits, encoding);
    const isExact = bytes.toString(encoding) === (encoding === 'hex' ? digits.toLowerCase() : digits);
    const text = isExact ? decodeUtf8OrWindows1252(bytes) : undefined;
    if (text === undefined || !isXmlText(text)) throw refuse(this.path, `is not text in valid ${encoding}`);
    return text;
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
