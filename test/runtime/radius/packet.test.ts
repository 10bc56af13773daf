import { createHash, createHmac } from 'node:crypto';
import { readReply, writeRequest } from '../../../src/runtime/radius/packet.js';

const SECRET = 'secret';
const newRequest = () => writeRequest({ userName: 'ana', password: '1234', nasIdentifier: 'test' }, SECRET);
const request = newRequest();
const text = (type, value) => [type, value.length + 2, ...Buffer.from(value)];

function reply(code, attributes, { signedWith = SECRET } = {}) {
  const packet = Buffer.from([
    code,
    request[1],
    0,
    0,
    ...request.subarray(4, 20),
    ...text(80, '\0'.repeat(16)),
    ...attributes,
  ]);
  packet.writeUInt16BE(packet.length, 2);
  createHmac('md5', signedWith).update(packet).digest().copy(packet, 22);
  createHash('md5').update(packet).update(SECRET).digest().copy(packet, 4);
  return packet;
}

const challenge = reply(11, [...text(18, 'Next '), ...text(24, 'state'), ...text(18, 'code')]);

test('reads a reply, joins its messages and ignores padding', () => {
  expect(readReply(Buffer.concat([challenge, Buffer.alloc(7)]), request, SECRET)).toEqual({
    kind: 'challenge',
    message: 'Next code',
    state: Buffer.from('state'),
  });
});

test('drops a reply with any bit changed, or cut short anywhere', () => {
  for (let at = 0; at < challenge.length; at++) {
    expect(readReply(challenge.subarray(0, at), request, SECRET)).toBeUndefined();
    for (let bit = 0; bit < 8; bit++) {
      const altered = Buffer.from(challenge);
      altered[at] ^= 1 << bit;
      expect(readReply(altered, request, SECRET)).toBeUndefined();
    }
  }
});

test('drops the reply to another request with the same identifier', () => {
  const other = newRequest().fill(request[1], 1, 2);
  expect(readReply(reply(2, []), other, SECRET)).toBeUndefined();
});

test.each([
  ['a right header but a wrong Message-Authenticator', reply(2, [], { signedWith: 'guess' })],
  ['two Message-Authenticators', reply(2, text(80, '\0'.repeat(16)))],
  ['an attribute of length 0', reply(2, [18, 0])],
  ['an attribute that runs past the end', reply(2, [18, 9, 1])],
  ['an unknown code', reply(5, [])],
])('drops a reply with %s', (_, packet) => {
  expect(readReply(packet, request, SECRET)).toBeUndefined();
});
