import fc from 'fast-check';
import { cleanPath, formatPath } from '../../src/policy/paths.js';
import { seeded } from './organisations.js';
import { referencePath } from './reference.js';

test.each([
  ['/', []],
  ['/Shop/Cart', ['shop', 'cart']],
  ['//shop///cart/', ['shop', 'cart']],
  ['/shop?next=/../admin#top', ['shop']],
  ['/shop;jsessionid=1/cart;a;b', ['shop', 'cart']],
  ['/;only/cart', ['cart']],
  ['/shop\\cart%5Cpay%2fnow', ['shop', 'cart', 'pay', 'now']],
  ['/%53hop/two%20words/c%23', ['shop', 'two words', 'c#']],
  ['/%252e%252e/x', ['%2e%2e', 'x']],
  ['/CAFE%CC%81', ['café']],
  ['/.well-known/a..b', ['.well-known', 'a..b']],
  ['/Special:Search', ['special:search']],
])('%s is cleaned', (uri, segments) => {
  expect(cleanPath(uri, false)).toEqual({ segments });
});

test.each([
  ['', 'does not start with /'],
  ['?/a', 'does not start with /'],
  ['http://host/a', 'does not start with /'],
  ['\\a', 'does not start with /'],
  ['/a#b', 'holds #'],
  ['/a%3bb', 'encoded semicolon'],
  ['/a%CD%BEb', 'normalises to a semicolon'],
  ['/a%', 'does not percent-decode'],
  ['/a%u002e', 'does not percent-decode'],
  ['/%c0%ae%c0%ae/a', 'does not percent-decode'],
  ['/a;%zz', 'does not percent-decode'],
  ['/a\ud800', 'not valid Unicode'],
  ['/a%0d%0ab', 'control character'],
  ['/a\tb', 'control character'],
  ['/a;%00', 'control character'],
  ['/a%C2%85', 'control character'],
  ['/a;\\b', 'in its parameters'],
  ['/a;x=%5cb', 'in its parameters'],
  ['/a/./b', 'only dots and spaces'],
  ['/a/..', 'only dots and spaces'],
  ['/a%2f..%5cb', 'only dots and spaces'],
  ['/a/..;x/b', 'only dots and spaces'],
  ['/a/.%20./b', 'only dots and spaces'],
])('%j is refused on any server', (uri, problem) => {
  expect(cleanPath(uri, true).problem).toContain(problem);
  expect(cleanPath(uri, false).problem).toContain(problem);
});

test.each(['/A./b', '/A%20', '/A.asp::$DATA', '/A:$i30:$INDEX_ALLOCATION/b', '/A%3A%3A%24DATA'])(
  '%s is an alias only where case is ignored',
  (uri) => {
    expect(cleanPath(uri, false).problem).toContain('Windows');
    expect(cleanPath(uri, true).segments[0]).toMatch(/^A/);
  },
);

const PIECES = ['/', '/', '/', 'a', 'B', '.', ' ', ';', '?', '#', '\\', '%', '*', ':', '$', 'É', 'e\u0301', '\n'];
const ENCODED = ['%2F', '%5c', '%2e', '%3B', '%25', '%20', '%41', '%C3%89', '%00', '%3F', '%23', '%2A'];
const uris = fc.string({ unit: fc.constantFrom(...PIECES, ...ENCODED), maxLength: 8 }).map((rest) => `/${rest}`);

test('cleaning agrees with the reference, and a cleaned path cleans to itself', () => {
  fc.assert(
    fc.property(uris, fc.boolean(), (uri, caseSensitive) => {
      const { segments } = cleanPath(uri, caseSensitive);
      expect(segments ?? null).toEqual(referencePath(uri, caseSensitive));
      if (segments) expect(cleanPath(formatPath(segments), caseSensitive)).toEqual({ segments });
    }),
    seeded(3000),
  );
});
