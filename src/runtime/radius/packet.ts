import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

/** An Access-Request (RFC 2865). */
export interface AccessRequest {
  userName: string;
  password: string;
  nasIdentifier: string;
  /** From the challenge that this request answers. */
  state?: Buffer;
}

export interface AccessReply {
  kind: 'accept' | 'reject' | 'challenge';
  message: string;
  state?: Buffer;
}

interface Attribute {
  type: number;
  /** A view of the packet's own bytes. */
  value: Buffer;
}

const ACCESS_REQUEST = 1;
const REPLY_KINDS: Record<number, AccessReply['kind']> = { 2: 'accept', 3: 'reject', 11: 'challenge' };

const USER_NAME = 1;
const USER_PASSWORD = 2;
const REPLY_MESSAGE = 18;
const STATE = 24;
const NAS_IDENTIFIER = 32;
const MESSAGE_AUTHENTICATOR = 80;

// The header is a code, an identifier, two bytes of length and the authenticator.
const AUTHENTICATOR_AT = 4;
const HEADER_BYTES = 20;
const DIGEST_BYTES = 16;
const LONGEST_PACKET = 4096;
const LONGEST_VALUE = 253;
const LONGEST_PASSWORD = 128;

/** Whether a request can carry these. A password is padded with NULs, so it may hold none. */
export function fitsRequest(userName: string, password: string): boolean {
  const fits = (text: string, bytes: number) => text !== '' && Buffer.byteLength(text) <= bytes;
  return fits(userName, LONGEST_VALUE) && fits(password, LONGEST_PASSWORD) && !password.includes('\0');
}

export function writeRequest({ userName, password, nasIdentifier, state }: AccessRequest, secret: string): Buffer {
  const header = randomBytes(HEADER_BYTES);
  const packet = Buffer.concat([
    header,
    attribute(MESSAGE_AUTHENTICATOR, Buffer.alloc(DIGEST_BYTES)),
    attribute(USER_NAME, Buffer.from(userName)),
    attribute(USER_PASSWORD, hidePassword(password, header.subarray(AUTHENTICATOR_AT), secret)),
    attribute(NAS_IDENTIFIER, Buffer.from(nasIdentifier)),
    ...(state ? [attribute(STATE, state)] : []),
  ]);
  packet.writeUInt8(ACCESS_REQUEST, 0);
  packet.writeUInt16BE(packet.length, 2);
  sign(packet, secret).copy(packet, HEADER_BYTES + 2);
  return packet;
}

/**
 * The reply to `request` that a datagram holds, or undefined if it is malformed, answers another request or is not
 * signed with the secret. A Message-Authenticator (RFC 3579) is demanded, since the header's MD5 can be forged.
 */
export function readReply(datagram: Buffer, request: Buffer, secret: string): AccessReply | undefined {
  if (datagram.length < HEADER_BYTES || datagram[1] !== request[1]) return undefined;
  const kind = REPLY_KINDS[datagram.readUInt8(0)];
  const length = datagram.readUInt16BE(2);
  if (!kind || length < HEADER_BYTES || length > Math.min(datagram.length, LONGEST_PACKET)) return undefined;

  // Both digests are made over the packet with the request's authenticator in place of its own.
  const packet = Buffer.from(datagram.subarray(0, length));
  request.copy(packet, AUTHENTICATOR_AT, AUTHENTICATOR_AT, HEADER_BYTES);
  const attributes = readAttributes(packet) ?? [];
  const valuesOf = (wanted: number) => attributes.filter(({ type }) => type === wanted).map(({ value }) => value);
  const [signature, another] = valuesOf(MESSAGE_AUTHENTICATOR);
  if (signature?.length !== DIGEST_BYTES || another) return undefined;

  const digest = createHash('md5').update(packet).update(secret).digest();
  if (!timingSafeEqual(digest, datagram.subarray(AUTHENTICATOR_AT, HEADER_BYTES))) return undefined;
  const claimed = Buffer.from(signature);
  signature.fill(0);
  if (!timingSafeEqual(sign(packet, secret), claimed)) return undefined;

  return { kind, message: Buffer.concat(valuesOf(REPLY_MESSAGE)).toString(), state: valuesOf(STATE)[0] };
}

function readAttributes(packet: Buffer): Attribute[] | undefined {
  const attributes: Attribute[] = [];
  for (let at = HEADER_BYTES; at < packet.length;) {
    const length = packet[at + 1] ?? 0;
    if (length < 2 || at + length > packet.length) return undefined;
    attributes.push({ type: packet.readUInt8(at), value: packet.subarray(at + 2, at + length) });
    at += length;
  }
  return attributes;
}

function attribute(type: number, value: Buffer): Buffer {
  return Buffer.concat([Buffer.of(type, value.length + 2), value]);
}

function sign(packet: Buffer, secret: string): Buffer {
  return createHmac('md5', secret).update(packet).digest();
}

function hidePassword(password: string, authenticator: Buffer, secret: string): Buffer {
  const hidden = Buffer.alloc(Math.ceil(Buffer.byteLength(password) / DIGEST_BYTES) * DIGEST_BYTES);
  hidden.write(password);
  for (let at = 0, previous = authenticator; at < hidden.length; at += DIGEST_BYTES) {
    const mask = createHash('md5').update(secret).update(previous).digest();
    previous = hidden.subarray(at, at + DIGEST_BYTES);
    previous.set(previous.map((byte, index) => byte ^ mask.readUInt8(index)));
  }
  return hidden;
}
