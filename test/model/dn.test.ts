import fc from 'fast-check';
import { normaliseDn, parseDn } from '../../src/model/dn.js';

test.each([
  ['CN=Ana Ruiz, OU=People ,  DC=Example;DC=com', 'cn=ana ruiz,ou=people,dc=example,dc=com'],
  ['sn=Wong + cn=Amy,o=x', 'cn=amy+sn=wong,o=x'],
  ['cn = "Ruiz, Ana" ,o=x', 'cn=ruiz\\, ana,o=x'],
  ['cn=Ruiz\\2C   Ana,o=x', 'cn=ruiz\\, ana,o=x'],
  ['cn=Zo\\C3\\8B', 'cn=zoë'],
  ['cn=Zoe\u0308', 'cn=zoë'],
  ['OID.2.5.4.3=a,domainComponent=b,E=c@d', 'cn=a,dc=b,emailaddress=c@d'],
  ['cn=\\ a\\ ', 'cn=a'],
  ['cn=#04024A4B', 'cn=#04024a4b'],
  ['cn=\\#04024A4B', 'cn=\\#04024a4b'],
  ['cn=a\\0ADEL:1', 'cn=a\\0adel:1'],
  ['cn=a=b,o=', 'cn=a=b,o='],
])('%s is %s', (dn, normal) => {
  expect(normaliseDn(dn)).toBe(normal);
});

test('an escaped separator is no separator', () => {
  expect(parseDn('CN=a\\,OU=b ,O=c').map(([{ type, value }]) => [type, value])).toEqual([
    ['cn', 'a,OU=b'],
    ['o', 'c'],
  ]);
});

test.each([
  ['', 'is empty'],
  ['ana', 'lacks a type'],
  ['cn=a,', 'lacks a type and "=" at character 6'],
  ['cn="a', 'closing quotation mark'],
  ['cn="a"b', 'stray "b"'],
  ['cn=a<b', 'stray "<"'],
  ['cn=a\\', 'escapes nothing'],
  ['cn=\\ff', 'not UTF-8'],
])('%j is refused', (dn, reason) => {
  expect(() => normaliseDn(dn)).toThrow(
    expect.objectContaining({ code: 'BAD_ARGS', message: expect.stringContaining(reason) }),
  );
});

test('any value survives escaping, and normalising twice changes nothing', () => {
  const unit = fc.oneof(fc.constantFrom(...' #,+"\\<>;=\nΣİ\u0338'), fc.string({ unit: 'binary', maxLength: 1 }));
  fc.assert(
    fc.property(fc.string({ unit }), (value) => {
      const dn = `cn=${Buffer.from(value).toString('hex').replace(/../g, '\\$&')},o=x`;
      expect(parseDn(dn)[0][0].value).toBe(value);
      expect(normaliseDn(normaliseDn(dn))).toBe(normaliseDn(dn));
    }),
    { seed: 1, numRuns: 500 },
  );
});
