import fc from 'fast-check';
import { cleanPath } from '../../src/policy/paths.js';
import { PatternTrie } from '../../src/policy/pattern-trie.js';
import { coveringTrees, treePattern, urlPattern } from '../../src/policy/patterns.js';
import { seeded } from './organisations.js';

test.each([
  ['/', '/'],
  ['/*', '/*'],
  ['/Docs/', '/docs'],
  ['//Docs\\Old//*', '/docs/old/*'],
  ['/Docs/*.TAR.gz', '/docs/*.tar.gz'],
  ['/two%20words/*', '/two words/*'],
  ['/100%25/%2A', '/100%25/%2A'],
  ['/Cafe\u0301', '/café'],
])('%s is kept as %s', (uri, canonical) => {
  expect(urlPattern(uri, false)).toBe(canonical);
});

test('a case-sensitive server keeps case and trailing dots', () => {
  expect(urlPattern('/Acme_Inc./*.PDF', true)).toBe('/Acme_Inc./*.PDF');
});

test.each([
  ['', 'does not start with /'],
  ['*.pdf', 'does not start with /'],
  ['/a*', 'only at its end'],
  ['/*/b', 'only at its end'],
  ['/a/**', 'only at its end'],
  ['/a/*pdf', 'only at its end'],
  ['/a/*.', 'only at its end'],
  ['/a/*.*', 'only at its end'],
  ['/a/*/', 'only at its end'],
  ['/a/*.p%2Fdf', 'slash in its file type'],
  ['/a?b=1', 'the query'],
  ['/a;b', 'parameters'],
  ['/a/../*', 'can match no request'],
  ['/100%', 'can match no request'],
  ['/a./*', 'can match no request'],
  ['/a/*.pdf ', 'can match no request'],
  [`/${'a'.repeat(2000)}`, 'longer than 2000 bytes'],
])('%j is refused', (uri, reason) => {
  expect(() => urlPattern(uri, false)).toThrow(
    expect.objectContaining({ code: 'BAD_ARGS', message: expect.stringContaining(reason) }),
  );
});

test('the canonical form is its own canonical form, in any script', () => {
  const unit = fc.oneof(
    fc.constantFrom('/', '/', '%25', '%2A', 'Σ', 'İ', '\u0307'),
    fc.string({ unit: 'binary', maxLength: 1 }),
  );
  fc.assert(
    fc.property(fc.string({ unit }), fc.constantFrom('', '/*', '/*.Σ'), fc.boolean(), (path, ending, caseSensitive) => {
      fc.pre(!/[*?;]/.test(path) && cleanPath(`/${path}`, caseSensitive).problem === undefined);
      const canonical = urlPattern(`/${path}${ending}`, caseSensitive);
      expect(urlPattern(canonical, caseSensitive)).toBe(canonical);
      expect(urlPattern(canonical, true)).toBe(canonical);
    }),
    seeded(1000),
  );
});

test('a server tree has one spelling', () => {
  expect(['/A', '/a/', '/a/*', '/', '/*'].map((uri) => treePattern(uri, false))).toEqual([
    '/a/*',
    '/a/*',
    '/a/*',
    '/*',
    '/*',
  ]);
  expect(() => treePattern('/a/*.pdf', false)).toThrow('whole directory');
});

test.each([
  ['/', ['/*']],
  ['/*.pdf', ['/*']],
  ['/a', ['/a/*', '/*']],
  ['/a/B/*', ['/a/B/*', '/a/*', '/*']],
  ['/a/%2A/*.pdf', ['/a/%2A/*', '/a/*', '/*']],
])('the trees that cover %s', (pattern, trees) => {
  expect(coveringTrees(pattern)).toEqual(trees);
});

describe('the trie', () => {
  const PATTERNS = [
    '/',
    '/*',
    '/a',
    '/a/*',
    '/a/*.gz',
    '/a/*.tar.gz',
    '/a/b/*',
    '/a/x.gz',
    '/a/y.gz/*',
    '/c/*.gz',
    '/d/%2A',
  ];
  const filled = () => {
    const trie = new PatternTrie();
    for (const pattern of PATTERNS) trie.set(pattern, pattern);
    return trie;
  };

  test.each([
    ['/', '/'],
    ['/ab', '/*'],
    ['/a', '/a'],
    ['/a/b', '/a/b/*'],
    ['/a/x.gz', '/a/x.gz'],
    ['/a/deep/er/x.gz', '/a/*.gz'],
    ['/a/x.tar.gz', '/a/*.tar.gz'],
    ['/a/b/x.tar.gz', '/a/b/*'],
    ['/a/y.gz', '/a/y.gz/*'],
    ['/a/x.gz/more', '/a/*'],
    ['/c', '/*'],
    ['/d/*', '/d/%2A'],
    ['/d/e', '/*'],
  ])('%s goes to %s', (uri, winner) => {
    expect(filled().match(cleanPath(uri, true).segments)).toBe(winner);
  });

  test('a copy keeps what the original loses', () => {
    const trie = filled();
    const copy = trie.copy();
    for (const pattern of PATTERNS) trie.delete(pattern);
    expect(trie.isEmpty).toBe(true);
    expect(PATTERNS.map((pattern) => copy.get(pattern))).toEqual(PATTERNS);
  });
});
