// What is written by hand beside the field tables must agree with them: the SDL, the migrations and the released WSDL.
import { rmSync } from 'node:fs';
import { defaultFieldResolver, getNamedType, isLeafType } from 'graphql';
import { ADMIN_SERVICE } from '../../bridge/admin/service.js';
import { namedTypes } from '../../bridge/table/service.js';
import { API_VERSION } from '../../bridge/table/types.js';
import { fieldsWhere, isJson, isOmissible, isPlain } from '../../src/model/fields.js';
import { ALL_KINDS, FIELDS, KIND_NAMES } from '../../src/model/kinds.js';
import { withDialect } from '../../src/store/location.js';
import { STORE_FORMAT, tablesOf } from '../../src/store/migrations/migrate.js';
import { isOptional, typeOf } from '../../src/store/migrations/table-definition.js';
import { KINDS as NOUNS } from '../bridge/support/counterparts.js';
import { bytesOf, RELEASES, textOf } from '../release/fixtures.js';
import { contractOf } from '../release/interfaces.js';
import { restoreTo } from '../support/backups.js';
import { schema } from '../support/fields.js';
import { scratchDirectory } from '../support/server.js';

const mapped = (fields, show) => Object.fromEntries(fields.map(([name, field]) => [name, show(field)]));

describe.each(ALL_KINDS)('the SDL of %s', (kind) => {
  const SCALARS = { name: 'String', text: 'String', integer: 'Int', boolean: 'Boolean', instant: 'DateTime' };
  /** What an input takes that is stored elsewhere, or in another form. */
  const OTHER_INPUTS = ['password', 'dictionary', 'certificate', 'value'];
  const table = FIELDS[kind];
  const { type } = KIND_NAMES[kind];

  const written = (isRequired) => (field) => {
    const name = SCALARS[field.type] ?? field.type.name;
    return (field.item ? `[${name}!]` : name) + (isRequired(field) ? '!' : '');
  };
  const declared = (name, isCompared) => {
    const fields = Object.entries(schema.getType(name).getFields());
    return mapped(
      fields.filter(([, field]) => isLeafType(getNamedType(field.type)) && isCompared(field)),
      (field) => String(field.type),
    );
  };

  test('shows the fields of its table, and reads no other without a resolver', () => {
    const isCompared = ({ name, resolve }) =>
      name in table
        ? table[name].access !== 'internal'
        : resolve === defaultFieldResolver && !['createdAt', 'version'].includes(name);
    const shown = fieldsWhere(table, ({ access }) => access !== 'internal');
    expect(declared(type, isCompared)).toEqual(
      mapped(
        shown,
        written((field) => field.default !== null),
      ),
    );
  });

  test.each([
    ['Create', (field) => !isOmissible(field)],
    ['Update', () => false],
  ])('takes the plain fields in its %s input', (verb, isRequired) => {
    const fields = declared(`${verb}${type}Input`, ({ name }) => !OTHER_INPUTS.includes(name));
    expect(fields).toEqual(mapped(fieldsWhere(table, isPlain), written(isRequired)));
  });
});

const CHOICES = new Set(
  ALL_KINDS.flatMap((kind) => Object.values(FIELDS[kind]).flatMap(({ type }) => (type.values ? type : []))),
);

test.each([...CHOICES])('the enum $name has the values of the model', ({ name, values }) => {
  const declared = schema.getType(name).getValues();
  expect(declared.map((value) => value.name).sort()).toEqual([...values].sort());
});

describe('the migrations', () => {
  const COLUMN_TYPES = { integer: 'integer', instant: 'integer', id: 'integer', boolean: 'boolean' };
  const location = { data: scratchDirectory() };
  let tables, firstTables;

  beforeAll(async () => {
    await restoreTo(location, bytesOf(RELEASES[0], 'sqlite.backup'));
    await withDialect(location, async (dialect) => {
      [tables, firstTables] = [await tablesOf(dialect, STORE_FORMAT), await tablesOf(dialect, 1)];
    });
  });
  afterAll(() => rmSync(location.data, { recursive: true, force: true }));

  test.each(ALL_KINDS)('give %s a column for each field, and no other', (kind) => {
    const expected = { id: 'integer', createdAt: 'integer', version: 'integer' };
    for (const [name, field] of Object.entries(FIELDS[kind])) {
      const empty = field.default === null ? '?' : '';
      expected[name] = (isJson(field) ? 'json' : (COLUMN_TYPES[field.type] ?? 'text')) + empty;
      if (field.searchable) expected[`${name}Key`] = `text${empty}`;
    }
    const columns = Object.entries(tables.get(KIND_NAMES[kind].table).columns).filter(
      ([name]) => !name.endsWith('SearchKey'),
    );
    expect(mapped(columns, (column) => typeOf(column) + (isOptional(column) ? '?' : ''))).toEqual(expected);
  });

  test("give a released store's objects the default of each plain field that is new", async () => {
    const wrong = [];
    await withDialect(location, async ({ db }) => {
      for (const kind of ALL_KINDS) {
        const { table } = KIND_NAMES[kind];
        const released = firstTables.get(table)?.columns;
        const added = fieldsWhere(FIELDS[kind], isPlain).filter(([name]) => released && !(name in released));
        const rows = await db.selectFrom(table).selectAll().execute();
        for (const [name, field] of added) {
          if (rows.some((row) => JSON.stringify(row[name]) !== JSON.stringify(field.default)))
            wrong.push(`${kind}.${name}`);
        }
      }
    });
    expect(wrong).toEqual([]);
  });
});

test('each SOAP element that the first release lacks says since which API version it exists', () => {
  const { types } = contractOf(textOf(RELEASES[0], 'admin.wsdl.gz'));
  const nouns = Object.values(NOUNS).map(([, noun]) => noun);
  const records = namedTypes(ADMIN_SERVICE).filter(
    ({ name }) => nouns.includes(name) && `complexType ${name}` in types,
  );
  expect(records.length).toBeGreaterThanOrEqual(15);
  const wrong = records.flatMap(({ name, fields }) => {
    const released = types[`complexType ${name}`].map((element) => element.name);
    const isRight = ([element, { since }]) => (released.includes(element) ? !since : since > 1 && since <= API_VERSION);
    return Object.entries(fields).flatMap((entry) => (isRight(entry) ? [] : `${name}.${entry[0]}`));
  });
  expect(wrong).toEqual([]);
});
