// The first promise: a program that was written against a release keeps working.
import { readFileSync } from 'node:fs';
import { packagePath } from '../../src/system/package.js';
import { findAll, parseTree } from '../bridge/support/xml.js';
import { startGatehouse } from '../support/server.js';
import { graphqlBreaks, inputBreaks, missingLines, wsdlBreaks } from './breaking.js';
import { jsonOf, RELEASES, replay, textOf } from './fixtures.js';
import { aspLibraryOf, exportsOf, flagsOf, graphqlSchemaOf, settingsOf } from './interfaces.js';

const root = packagePath();
const current = (path) => readFileSync(packagePath(path), 'utf8');

describe.each(RELEASES)('nothing breaks since %s', (release) => {
  test('in the GraphQL schema', () => {
    expect(graphqlBreaks(textOf(release, 'schema.graphql.gz'), graphqlSchemaOf(root))).toEqual([]);
  });

  test.each(['admin', 'runtime'])('in the %s WSDL', (name) => {
    expect(wsdlBreaks(textOf(release, `${name}.wsdl.gz`), current(`bridge/wsdl/${name}.wsdl`))).toEqual([]);
  });

  test.each(['admin', 'runtime'])(
    'in the parameters of a proxy that is generated again from the %s WSDL',
    async (name) => {
      const parametersIn = (wsdl) =>
        Object.fromEntries(
          findAll(parseTree(wsdl), 'schema')[0]
            .children.filter((child) => child.name === 'element' && child.attributes.name !== 'error')
            .map((wrapper) => [
              wrapper.attributes.name,
              findAll(wrapper, 'element').map(({ attributes }) => attributes.name),
            ]),
        );
      const server = await startGatehouse();
      const served = async (query) => (await fetch(`${server.url}/soap/${name}?${query}`)).text();
      const [first, newest, refused] = await Promise.all(
        ['wsdl', 'wsdl&apiVersion=99', 'wsdl&apiVersion=x'].map(served),
      );
      await server.close();
      expect(parametersIn(first)).toMatchObject(parametersIn(textOf(release, `${name}.wsdl.gz`)));
      expect(parametersIn(newest)).toEqual(parametersIn(current(`bridge/wsdl/${name}.wsdl`)));
      expect(refused).toContain('apiVersion must be a whole number');
    },
  );

  test('in the settings', async () => {
    expect(inputBreaks(jsonOf(release, 'settings.json'), await settingsOf(root))).toEqual([]);
  });

  test('in the policy document', () => {
    const schema = JSON.parse(current('schema/policy-document.schema.json'));
    expect(inputBreaks(jsonOf(release, 'policy-document.json'), schema)).toEqual([]);
  });

  test.each([
    ['flags', flagsOf],
    ['exports', exportsOf],
    ['asp', aspLibraryOf],
  ])(
    'among the names in %s',
    async (name, list) => expect(missingLines(jsonOf(release, `${name}.json`), await list(root))).toEqual([]),
    180_000,
  );

  test('among the routes and the metrics', async () => {
    const { routes, metrics } = jsonOf(release, 'routes.json');
    const { url, admin, close } = await startGatehouse({ demo: true });
    try {
      const answers = [];
      for (const { request } of routes) answers.push({ request, status: (await replay(url, request)).status });
      expect(answers).toEqual(routes);
      const headers = { authorization: `Bearer ${admin.token}` };
      const { text } = await replay(url, { method: 'GET', path: '/metrics', headers });
      expect(missingLines(metrics, text.split('\n'))).toEqual([]);
    } finally {
      await close();
    }
  });
});

describe('the guards notice', () => {
  const [release] = RELEASES;
  const breaksOf = (find, name, from, to) => {
    const text = textOf(release, name);
    expect(text).toMatch(from);
    return find(text, text.replace(from, to));
  };
  const settingsBreaks = (...texts) => inputBreaks(...texts.map((text) => JSON.parse(text)));
  const lastOfEntry = '<xsd:element name="value" type="xsd:string"/>';

  test.each([
    ['a field that is renamed', graphqlBreaks, 'schema.graphql.gz', 'warningCount', 'warnings2'],
    ['another default', graphqlBreaks, 'schema.graphql.gz', 'prune: Boolean! = false', 'prune: Boolean! = true'],
    [
      'an element of another type',
      wsdlBreaks,
      'runtime.wsdl.gz',
      '"value" type="xsd:string"',
      '"value" type="xsd:int"',
    ],
    ['a new required element', wsdlBreaks, 'runtime.wsdl.gz', lastOfEntry, '$&<xsd:element name="x" type="xsd:int"/>'],
    ['another SOAP action', wsdlBreaks, 'runtime.wsdl.gz', '#authorize"', '#allow"'],
    ['a setting that is renamed', settingsBreaks, 'settings.json', '"syncMinutes"', '"syncSeconds"'],
    ['a setting with another default', settingsBreaks, 'settings.json', '"default": 4000', '"default": 4001'],
    ['a lower maximum', settingsBreaks, 'settings.json', '"maximum": 65535', '"maximum": 1024'],
    ['a choice that is gone', settingsBreaks, 'settings.json', '"activeDirectory"', '"ad"'],
  ])('%s', (_title, ...change) => expect(breaksOf(...change)).not.toEqual([]));

  test('but not an optional element', () => {
    const added = '$&<xsd:element name="x" type="xsd:int" minOccurs="0"/>';
    expect(breaksOf(wsdlBreaks, 'runtime.wsdl.gz', lastOfEntry, added)).toEqual([]);
  });
});
