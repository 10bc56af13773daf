import { defaultFieldResolver, isEnumType, isIntrospectionType, validateSchema } from 'graphql';
import { ROOT_FIELDS, schema } from '../support/fields.js';

test('the schema is valid, and every query and mutation has a resolver', () => {
  expect(validateSchema(schema)).toEqual([]);
  // The schema gives the default resolver to each field that has none of its own.
  const isBound = ({ resolve = defaultFieldResolver }) => resolve !== defaultFieldResolver;
  expect(Object.keys(ROOT_FIELDS).filter((name) => !isBound(ROOT_FIELDS[name]))).toEqual([]);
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
