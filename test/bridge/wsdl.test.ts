import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { basename } from 'node:path';
import { text } from 'node:stream/consumers';
import { SOAP_SERVICES } from '../../bridge/services.js';
import { writeWsdl } from '../../bridge/table/wsdl.js';
import { startGatehouse } from '../support/server.js';
import { findAll, parseTree } from './support/xml.js';

const childrenOf = (element, name) => element.children.filter((child) => child.name === name);
const namesIn = (elements) => elements.map(({ attributes }) => attributes.name);

describe.each(SOAP_SERVICES)('the WSDL of $path', (service) => {
  const wsdl = writeWsdl(service);
  const definitions = parseTree(wsdl);
  const [schema] = findAll(definitions, 'schema');
  const [portType] = childrenOf(definitions, 'portType');

  test('is committed as it is served (npm run generate writes it)', () => {
    expect(readFileSync(`bridge/wsdl/${basename(service.path)}.wsdl`, 'utf8') === wsdl).toBe(true);
  });

  test('documents every operation and named type', () => {
    const described = [...portType.children, ...schema.children.filter(({ name }) => name !== 'element')];
    expect(namesIn(described.filter((element) => !/\.$/.test(findAll(element, 'documentation')[0]?.text)))).toEqual([]);
  });

  test('has no two names that a code generator would give to one class', () => {
    const names = namesIn(schema.children).map((name) => name.toLowerCase());
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });

  test('has no operation whose results wsimport could not tell from its arguments', () => {
    const clashes = ({ input, output }) =>
      Object.keys(output).length > 1 &&
      Object.keys(output).some((name) => input[name] && input[name].type !== output[name].type);
    expect([...service.operations.values()].filter(clashes).map(({ name }) => name)).toEqual([]);
  });

  describe('keeps to WS-I Basic Profile 1.1', () => {
    test('types come first, and nothing is imported or encoded', () => {
      expect(definitions.children[0].name).toBe('types');
      expect(/<\w+:import |soap\/encoding|use="encoded"|name="ArrayOf/.exec(wsdl)?.[0]).toBeUndefined();
    });

    test('each message has one part, which is a declared element', () => {
      const elements = namesIn(childrenOf(schema, 'element')).map((name) => `tns:${name}`);
      const parts = childrenOf(definitions, 'message').map(({ children }) =>
        children.map((part) => part.attributes.element),
      );
      // The header is left unbound, since some toolkits would make it a parameter of every call.
      expect([...parts, ['tns:apiVersion']].sort()).toEqual(elements.map((element) => [element]).sort());
    });

    test('each binding has the operations of the port type, as literal documents with the declared fault', () => {
      const bindings = childrenOf(definitions, 'binding');
      expect(bindings.map(({ children }) => children[0].uri)).toEqual([
        'http://schemas.xmlsoap.org/wsdl/soap/',
        'http://schemas.xmlsoap.org/wsdl/soap12/',
      ]);
      for (const {
        children: [binding, ...operations],
      } of bindings) {
        expect(binding.attributes).toEqual({ style: 'document', transport: 'http://schemas.xmlsoap.org/soap/http' });
        expect(namesIn(operations)).toEqual(namesIn(portType.children));
        for (const {
          children: [, ...messages],
        } of operations) {
          expect(messages.map(({ children }) => children[0].attributes)).toEqual([
            { use: 'literal' },
            { use: 'literal' },
            { use: 'literal', name: 'GatehouseFault' },
          ]);
        }
      }
    });
  });
});

describe('the address in a served WSDL', () => {
  const FORWARDED = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'sso.example.com' };

  async function addresses(settings, headers) {
    const gatehouse = await startGatehouse(settings);
    const response = await new Promise((resolve, reject) =>
      request(`${gatehouse.url}/soap/admin?WSDL`, { headers, agent: false }, resolve).on('error', reject).end(),
    );
    const found = findAll(parseTree(await text(response)), 'address').map(({ attributes }) => attributes.location);
    await gatehouse.close();
    return found;
  }

  test.each([
    ['is where the request went', {}, { host: 'gate:8080' }, 'http://gate:8080'],
    ['is what a trusted proxy forwards', {}, FORWARDED, 'https://sso.example.com'],
    [
      'ignores what anyone else forwards',
      { trustedProxies: ['192.0.2.1'] },
      { ...FORWARDED, host: 'gate' },
      'http://gate',
    ],
    ['is publicUrl where that is set', { publicUrl: 'https://example.com/sso/' }, FORWARDED, 'https://example.com/sso'],
    ['stays text', {}, { host: 'a"><b>' }, 'http://a"><b>'],
  ])('%s', async (_title, settings, headers, origin) => {
    expect(await addresses(settings, headers)).toEqual(Array(2).fill(`${origin}/soap/admin`));
  });
});
