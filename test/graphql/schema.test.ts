import { isEnumType, isIntrospectionType, validateSchema } from 'graphql';
import { OPERATORS } from '../../src/model/criteria.js';
import { PERMISSIONS } from '../../src/model/permissions.js';
import { ROOT_FIELDS, schema } from '../support/fields.js';

test('the schema is valid, and every query and mutation has a resolver', () => {
  expect(validateSchema(schema)).toEqual([]);
  expect(Object.keys(ROOT_FIELDS).filter((name) => !ROOT_FIELDS[name].resolve)).toEqual([]);
});

test('every type, field and value is described', () => {
  const undescribed = Object.values(schema.getTypeMap())
    .filter((type) => !isIntrospectionType(type))
    .flatMap((type) => {
      const parts = isEnumType(type) ? type.getValues() : Object.values(type.getFields?.() ?? {});
      return [type, ...parts].filter(({ description }) => !description).map(({ name }) => `${type.name}.${name}`);
    });
  expect(undescribed).toEqual([]);
});

test.each([
  ['Permission', PERMISSIONS],
  ['Operator', OPERATORS],
])('the enum %s has the values of the model', (name, values) => {
  const declared = schema.getType(name).getValues();
  expect(declared.map((value) => value.name).sort()).toEqual([...values].sort());
});
