import { checkMethods, methodsKey, normaliseMethods, sharedMethod } from '../../src/model/methods.js';
import { checkNetworks, commonNetworks, parseNetwork } from '../../src/model/networks.js';

test.each([
  ['', 'is no IP address'],
  ['office', 'is no IP address'],
  ['10.0.0.0/', 'is no IP address'],
  ['10/8', 'is no IP address'],
  ['010.0.0.0/8', 'is no IP address'],
  ['10.0.0.0/08', 'is no IP address'],
  ['10.0.0.0/255.0.0.0', 'is no IP address'],
  ['10.0.0.0/8, 192.0.2.0/24', 'is no IP address'],
  ['10.0.0.1-10.0.0.9', 'is no IP address'],
  ['fe80::1%eth0', 'is no IP address'],
  ['10.0.0.0/33', 'more than 32 bits'],
  ['2001:db8::/129', 'more than 128 bits'],
  ['192.0.2.7/24', 'write 192.0.2.0/24 for the range, or 192.0.2.7 alone'],
  ['2001:db8::1/32', 'write 2001:db8::/32 for the range'],
  ['::ffff:10.0.0.0/104', 'write it as IPv4'],
])('the network %j is refused', (text, reason) => {
  expect(() => checkNetworks(['10.0.0.0/8', text])).toThrow(reason);
});

test('ranges and single addresses are taken, up to a limit', () => {
  const networks = ['0.0.0.0/0', '192.0.2.7', '2001:DB8:0::/48', '::1', '::/0'];
  expect(networks.map((text) => parseNetwork(text).prefix)).toEqual([0, 32, 48, 128, 0]);
  expect(() => checkNetworks(Array(1001).fill('::1'))).toThrow('at most 1000');
});

test.each([
  ['10.0.0.0/8', '10.1.0.0/16 192.0.2.0/24', '10.1.0.0/16'],
  ['10.1.0.0/16 ::1', '10.0.0.0/8 ::/0', '10.1.0.0/16 ::1'],
  ['10.0.0.0/8', '10.0.0.0/8', '10.0.0.0/8'],
  ['0.0.0.0/0', '::/0', ''],
])('%s and %s have %j in common', (a, b, common) => {
  const parse = (list) => list.split(' ').map(parseNetwork);
  expect(
    commonNetworks(parse(a), parse(b))
      .map(({ text }) => text)
      .join(' '),
  ).toBe(common);
});

test.each(['GTE', '*', 'ALL', '', 'GET,POST', 'GET '])('the method %j is refused', (method) => {
  expect(() => checkMethods(['GET', method])).toThrow('is no known HTTP method');
});

test('GET includes HEAD, and neither order nor case tells two lists apart', () => {
  expect(normaliseMethods(['put', 'Get', 'PUT'])).toEqual(['PUT', 'GET']);
  expect(methodsKey(['PUT', 'HEAD', 'GET'])).toBe(methodsKey(['GET', 'PUT']));
  expect([sharedMethod(['GET'], ['HEAD']), sharedMethod(['HEAD'], ['POST'])]).toEqual(['HEAD', undefined]);
});
