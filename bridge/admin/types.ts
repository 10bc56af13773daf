// The types that several kinds of object share.
import { OPERATORS_BY_TYPE } from '../../src/model/criteria.js';
import { OPERATOR, PROPERTY_TYPE } from '../../src/model/kinds.js';
import type { ResourceName } from '../../src/review/resource-names.js';
import { boolean, dateTime, enumeration, many, one, optional, record, since, string } from '../table/types.js';
import { enumerationOf } from './elements.js';

export const Ref = record('Ref', 'Refers to an object by exactly one of its id and its name.', {
  id: optional(string),
  name: optional(string),
});

export const Related = record('Related', "An object that another refers to. A URL's name is its pattern.", {
  id: one(string),
  name: one(string),
});

export const PrincipalRef = record('PrincipalRef', 'Exactly one of a user and a group or realm.', {
  user: optional(Ref),
  group: optional(Ref),
});

const FunctionRef = record('FunctionRef', 'A function by its names.', { application: one(string), name: one(string) });
const UrlRef = record('UrlRef', 'A URI on a named web server.', {
  webServer: one(string),
  uri: one(string),
  method: optional(
    string,
    "The HTTP method; GET by default. Beside a URL's own pattern, it picks the URL that lists it.",
  ),
});

const RESOURCE_NAMES = { application: optional(string), function: optional(FunctionRef), url: optional(UrlRef) };

export const ResourceTarget = record(
  'ResourceTarget',
  "A stored application, function or URL, given in exactly one way. Here a URI is a URL's own pattern.",
  { id: optional(string), ...RESOURCE_NAMES },
);

export const ResourceRef = record(
  'ResourceRef',
  'What access is asked for, given in exactly one way. Here a URI is a path, as a request would have it.',
  RESOURCE_NAMES,
);

/** How an answer names a resource. */
export const RESOURCE_NAME = {
  application: one(string, 'The application that is, or holds, the resource.'),
  function: optional(string),
  webServer: optional(string),
  uri: optional(string),
  method: since(2, many(string, 'For a URL that lists HTTP methods.')),
  conditional: since(2, optional(boolean, "Whether access also depends on the client's address.")),
  network: since(2, many(string, 'If it does, the ranges that both the resource and its application admit.')),
};

export const showResourceName = (name: ResourceName) => ({ ...name, method: name.methods, network: name.networks });

export const PropertyType = enumerationOf(PROPERTY_TYPE);
export const Operator = enumerationOf(OPERATOR);

export const PropertyValues = record('PropertyValues', 'The values to give a property of a user.', {
  name: one(string),
  value: many(string, 'As text, whatever the type; a DATE in ISO 8601. None unsets the property.'),
});

export const StringCriterion = record('StringCriterion', 'Compares text as names are compared.', {
  operator: one(enumeration('StringOperator', 'A comparison of text.', OPERATORS_BY_TYPE.STRING)),
  value: one(string),
});

export const DateCriterion = record('DateCriterion', 'Compares an instant.', {
  operator: one(enumeration('DateOperator', 'A comparison of instants.', OPERATORS_BY_TYPE.DATE)),
  value: one(dateTime),
});

export const UserPropertyCriterion = record('UserPropertyCriterion', "Compares the values of a user's property.", {
  name: one(string),
  operator: one(Operator),
  value: one(string),
});

export const NAME = { name: one(string) };
export const NEW_OWNER = { owner: optional(Ref, "By default, the caller's administrative group.") };
