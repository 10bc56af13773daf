import { isUtf8 } from 'node:buffer';
import { GatehouseError, quote } from './errors.js';
import { fold } from './names.js';

export interface DnAttribute {
  /** In lower case, under its short name. */
  type: string;
  /** With escapes undone and case kept. */
  value: string;
  /** Whether the value is `#` and the hexadecimal of its BER encoding, rather than text. */
  encoded: boolean;
}

/** One step of a DN. It has several attributes in `cn=Amy+sn=Wong`. */
export type Rdn = DnAttribute[];

const SHORT_NAMES = new Map(
  Object.entries({
    cn: ['2.5.4.3', 'commonname'],
    sn: ['2.5.4.4', 'surname'],
    serialnumber: ['2.5.4.5'],
    c: ['2.5.4.6', 'countryname'],
    l: ['2.5.4.7', 'localityname'],
    st: ['2.5.4.8', 'stateorprovincename', 's'],
    street: ['2.5.4.9', 'streetaddress'],
    o: ['2.5.4.10', 'organizationname'],
    ou: ['2.5.4.11', 'organizationalunitname'],
    givenname: ['2.5.4.42', 'gn'],
    uid: ['0.9.2342.19200300.100.1.1', 'userid'],
    dc: ['0.9.2342.19200300.100.1.25', 'domaincomponent'],
    emailaddress: ['1.2.840.113549.1.9.1', 'email', 'e'],
  }).flatMap(([short, others]) => others.map((other) => [other, short] as const)),
);

const TYPE = / *(?:(?:oid\.)?(\d+(?:\.\d+)+)|([a-z][a-z\d-]*)) *= */iy;
const ENCODED = /(#(?:[\da-f]{2})+) */iy;
const PLAIN_RUN = /[^,;+"\\<>\0]+/y;
const QUOTED_RUN = /[^"\\\0]+/y;
const HEX_PAIRS = /(?:\\[\da-f]{2})+/iy;
const ESCAPED = /\\([ "#+,;<=>\\])/y;
const SPACES = / */y;
const NEEDS_ESCAPE = /^#|["+,;<>\\]|\p{Cc}/gu;

/** Reads a distinguished name (RFC 4514, and the quotes, spaces and semicolons of its forerunners), leaf first. */
export function parseDn(dn: string): Rdn[] {
  return new DnReader(dn).read();
}

/** The form in which DNs are compared. It is itself a DN. */
export function normaliseDn(dn: string): string {
  return parseDn(dn)
    .map((rdn) => rdn.map(normaliseAttribute).sort().join('+'))
    .join(',');
}

function normaliseAttribute({ type, value, encoded }: DnAttribute): string {
  if (encoded) return `${type}=${value.toLowerCase()}`;
  const folded = fold(value).replace(/ {2,}/g, ' ').replace(/^ | $/g, '');
  return `${type}=${folded.replace(NEEDS_ESCAPE, escapeCharacter)}`;
}

function escapeCharacter(character: string): string {
  if (!/\p{Cc}/u.test(character)) return `\\${character}`;
  return Buffer.from(character).toString('hex').replace(/../g, '\\$&');
}

class DnReader {
  private position = 0;

  constructor(private readonly dn: string) {}

  read(): Rdn[] {
    if (this.dn.trim() === '') throw this.refuse('is empty');
    if (!this.dn.isWellFormed()) throw this.refuse('is not valid Unicode');
    const rdns: Rdn[] = [];
    let rdn: Rdn = [];
    for (;;) {
      rdn.push(this.attribute());
      const separator = this.dn[this.position++];
      if (separator === '+') continue;
      rdns.push(rdn);
      rdn = [];
      if (separator === undefined) return rdns;
      if (separator !== ',' && separator !== ';') {
        throw this.refuse(`has a stray ${quote(separator)} at character ${this.position}`);
      }
    }
  }

  private attribute(): DnAttribute {
    const [, oid, name] = this.take(TYPE) ?? [];
    const given = (oid ?? name)?.toLowerCase();
    if (given === undefined) throw this.refuse(`lacks a type and "=" at character ${this.position + 1}`);
    const type = SHORT_NAMES.get(given) ?? given;
    const encoded = this.take(ENCODED)?.[1];
    if (encoded !== undefined) return { type, value: encoded, encoded: true };
    return { type, value: this.dn[this.position] === '"' ? this.quoted() : this.text(PLAIN_RUN), encoded: false };
  }

  private quoted(): string {
    this.position++;
    const value = this.text(QUOTED_RUN);
    if (this.dn[this.position++] !== '"') throw this.refuse('lacks a closing quotation mark');
    this.take(SPACES);
    return value;
  }

  private text(run: RegExp): string {
    let value = '';
    for (;;) {
      const piece = this.take(run)?.[0] ?? '';
      if (this.dn[this.position] !== '\\') return value + (run === PLAIN_RUN ? withoutEndSpaces(piece) : piece);
      value += piece + this.escape();
    }
  }

  private escape(): string {
    const pairs = this.take(HEX_PAIRS)?.[0];
    if (pairs !== undefined) {
      const bytes = Buffer.from(pairs.replaceAll('\\', ''), 'hex');
      if (!isUtf8(bytes)) throw this.refuse('has escaped bytes that are not UTF-8');
      return bytes.toString();
    }
    const character = this.take(ESCAPED)?.[1];
    if (character === undefined)
      throw this.refuse(`has a backslash that escapes nothing at character ${this.position + 1}`);
    return character;
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.dn);
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  private refuse(reason: string): GatehouseError {
    return new GatehouseError('BAD_ARGS', `The DN ${quote(this.dn)} ${reason}`);
  }
}

function withoutEndSpaces(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}
