import { getNamedType, isLeafType } from 'graphql';
import { executableSchema } from '../../src/graphql/schema.js';

export const schema = executableSchema();

export const ROOT_FIELDS = { ...schema.getQueryType().getFields(), ...schema.getMutationType().getFields() };

/** The text of an operation that calls one query or mutation, with its arguments as variables. */
export function operationFor(name, args, selection?) {
  const field = ROOT_FIELDS[name];
  const used = field.args.filter((arg) => arg.name in args);
  const list = (show) => (used.length > 0 ? `(${used.map(show).join(', ')})` : '');
  const type = getNamedType(field.type);
  const fallback = 'id' in (isLeafType(type) ? {} : type.getFields()) ? 'id' : '__typename';
  const body = isLeafType(type) ? '' : `{ ${selection ?? (type.name.endsWith('Collection') ? 'size' : fallback)} }`;
  const verb = name in schema.getMutationType().getFields() ? 'mutation' : 'query';
  return `${verb} ${list((arg) => `$${arg.name}: ${arg.type}`)} { ${name}${list((arg) => `${arg.name}: $${arg.name}`)} ${body} }`;
}

/**
 * A GraphQL client with a method for each query and mutation: `api.createUser({ input }, 'id name')` gives the field's
 * value, or rejects with `{ code, rc, message }`.
 */
export function apiOf(client) {
  const call =
    (name) =>
    async (args = {}, selection?) => {
      const { data, errors } = await client.send(operationFor(name, args, selection), args);
      if (errors) throw Object.assign(new Error(errors[0].message), errors[0].extensions);
      return data[name];
    };
  return { ...client, ...Object.fromEntries(Object.keys(ROOT_FIELDS).map((name) => [name, call(name)])) };
}

/** Asserts that a call is refused with this code, and with a message that holds `words`. */
export function refused(call, code, words = '') {
  return expect(call).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
}

export const named = (name) => ({ name });

/** Selects the names in a collection; `namesIn` reads them. */
export const NAMES = 'byRange(start: 0, end: 2147483647) { name }';
export const namesIn = (collection) => collection.byRange.map(({ name }) => name);
