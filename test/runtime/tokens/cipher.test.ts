import { createSecretKey } from 'node:crypto';
import fc from 'fast-check';
import { seal, unseal } from '../../../src/runtime/tokens/cipher.js';

const keyOf = (id, byte) => ({ id, secret: createSecretKey(Buffer.alloc(32, byte)) });
const key = keyOf(2 ** 40, 1);
const ALPHABET = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_+/= '];

test('any text comes back, under its own key and purpose alone', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const sealed = seal(key, 'token', text);
      expect(unseal([keyOf(1, 2), key], 'token', sealed)).toBe(text);
      expect(unseal([key], 'loginState', sealed)).toBeUndefined();
      expect(unseal([keyOf(key.id, 2)], 'token', sealed)).toBeUndefined();
      expect(seal(key, 'token', text)).not.toBe(sealed);
    }),
    { seed: 4 },
  );
});

test.each(['a', 'ab', 'abc'])('no change of one character, and no cut, of a sealed %j opens', (text) => {
  const sealed = seal(key, 'token', text);
  const changed = [...sealed, ''].flatMap((_, at) => [
    sealed.slice(0, at),
    ...ALPHABET.map((letter) => sealed.slice(0, at) + letter + sealed.slice(at + 1)),
  ]);
  expect(changed.filter((each) => each !== sealed && unseal([key], 'token', each) !== undefined)).toEqual([]);
});
