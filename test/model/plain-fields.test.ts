// Every plain field of every kind, through both APIs, an export, an import and a backup.
import { fieldsWhere, isOmissible, isPlain } from '../../src/model/fields.js';
import { ALL_KINDS, FIELDS, KIND_NAMES } from '../../src/model/kinds.js';
import { soapClient } from '../bridge/support/client.js';
import { callCounterpart, KINDS as NOUNS } from '../bridge/support/counterparts.js';
import { backupOf, restoreTo } from '../support/backups.js';
import { apiOf, named } from '../support/fields.js';
import { describeOnBothDatabases } from '../support/postgres.js';
import { startGatehouse } from '../support/server.js';

/** For the fields that take only some values of their type. */
const SAMPLES = {
  dn: 'cn=Sample,dc=example',
  hostname: 'sample.example.com',
  uri: '/sample',
  methods: ['POST'],
  networks: ['192.0.2.0/24'],
  type: 'STRING',
  operator: 'CONTAINS',
};

/** Never the default. */
function sampleOf(name, { type, item, default: usual }) {
  if (name in SAMPLES) return SAMPLES[name];
  const byType = { name: 'Sample', integer: 20, boolean: !usual, instant: '2090-01-02T03:04:05.000Z' };
  const value = type.values?.find((choice) => choice !== usual) ?? byType[type] ?? `<${name}> & "é"`;
  return item ? [value] : value;
}

const plainOf = (kind) => fieldsWhere(FIELDS[kind], isPlain);
const samplesOf = (fields) => Object.fromEntries(fields.map(([name, field]) => [name, sampleOf(name, field)]));

const sample = named('Sample');
const resource = { application: 'Sample' };
const REFERENCES = {
  serverTree: { webServer: sample },
  function: { application: sample },
  url: { application: sample, webServer: sample },
  entitlement: { principal: { user: sample }, resource },
  rule: { resource, property: sample, value: 'x' },
};

const create = (kind, fields) => [
  `create${KIND_NAMES[kind].type}`,
  { input: { ...samplesOf(fields), ...REFERENCES[kind] } },
];
const update = (kind, id) => [`update${KIND_NAMES[kind].type}`, { [kind]: { id }, input: samplesOf(plainOf(kind)) }];

/** As the model has them. */
function storedSamples(kind) {
  const stored = ([name, field]) => [
    name,
    field.type === 'instant' ? Date.parse(sampleOf(name, field)) : sampleOf(name, field),
  ];
  return Object.fromEntries(plainOf(kind).map(stored));
}

async function expectSamples({ services }, kinds = ALL_KINDS) {
  for (const kind of kinds) {
    const newest = (await services.store.find(kind)).sort((a, b) => b.id - a.id)[0];
    expect({ [kind]: newest }).toMatchObject({ [kind]: storedSamples(kind) });
  }
}

describeOnBothDatabases('every plain field', (freshStore) => {
  const ids = {};
  let location, first;

  async function withServer(work, settings?) {
    const server = await startGatehouse(settings ?? (await freshStore()));
    await work(server).finally(() => server.close());
  }

  const callers = {
    GraphQL:
      ({ admin }) =>
      (field, args) =>
        apiOf(admin)[field](args, field === 'createRuntimeClient' ? 'client { id }' : 'id'),
    SOAP:
      ({ url, admin }) =>
      (field, args) =>
        callCounterpart(soapClient(url, admin.token), field, args),
  };
  const idIn = (answer) => answer.id ?? Object.values(answer)[0].id;

  beforeAll(async () => {
    first = await startGatehouse((location = await freshStore()));
    for (const kind of ALL_KINDS) ids[kind] = idIn(await callers.GraphQL(first)(...create(kind, plainOf(kind))));
  });
  afterAll(() => first.close());

  test('is stored by a GraphQL create', () => expectSamples(first));

  test('is stored by a SOAP create', () =>
    withServer(async (server) => {
      for (const kind of ALL_KINDS) await callers.SOAP(server)(...create(kind, plainOf(kind)));
      await expectSamples(server);
    }));

  test.each(['GraphQL', 'SOAP'])('is stored by a %s update', (api) =>
    withServer(async (server) => {
      const call = callers[api](server);
      for (const kind of ALL_KINDS) {
        const required = plainOf(kind).filter(([, field]) => !isOmissible(field));
        await call(...update(kind, idIn(await call(...create(kind, required)))));
      }
      await expectSamples(server);
    }),
  );

  test.each(ALL_KINDS)('of %s is read through both APIs', async (kind) => {
    const selection = `... on ${KIND_NAMES[kind].type} { ${plainOf(kind).map(([name]) => name)} }`;
    expect(await apiOf(first.admin).node({ id: ids[kind] }, selection)).toEqual(samplesOf(plainOf(kind)));

    const answer = await soapClient(first.url, first.admin.token)[`get${NOUNS[kind][1]}ByUniqueIdentifier`]({
      id: ids[kind],
    });
    const shown = plainOf(kind).map(([name, { item }]) => [name, Object.values(answer)[0][item ?? name]]);
    expect(Object.fromEntries(shown)).toEqual(storedSamples(kind));
  });

  test('survives an export and its import', () =>
    withServer(async (server) => {
      const text = await apiOf(first.admin).exportPolicy();
      await apiOf(server.admin).importFiles({ files: [{ name: 'policy.yaml', text }] });
      // A runtime client is of no use without its key, so no document holds one.
      await expectSamples(
        server,
        ALL_KINDS.filter((kind) => kind !== 'runtimeClient'),
      );
    }));

  test('survives a backup and its restore', async () => {
    const restored = await freshStore();
    await restoreTo(restored, await backupOf(location));
    await withServer(expectSamples, restored);
  });
});
