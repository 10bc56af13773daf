import fc from 'fast-check';
import { OPERATORS_BY_TYPE } from '../../src/model/criteria.js';
import { fold } from '../../src/model/names.js';
import { PERMISSIONS } from '../../src/model/permissions.js';

const AWKWARD_NAMES = [
  '007',
  'no',
  'null',
  '~',
  '1e3',
  '1.10',
  'true',
  'a: b',
  '- x',
  '#y',
  "it's",
  '*z',
  '&w',
  '!t',
  '[',
  'Zoë',
  'İ',
  '😀',
  'constructor',
  '2020-01-01',
  'a|b',
  '---',
  '=',
];
const name = fc.oneof(fc.constantFrom(...AWKWARD_NAMES), fc.stringMatching(/^[a-cA-C]{1,2}$/));
const text = fc.oneof(
  name,
  fc.string({ unit: fc.constantFrom(...' \n\r\t"\'\\:#-aé<\u2028\u00a0\uFEFF\uFFFD'), maxLength: 6 }),
);
const date = fc
  .date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true })
  .map((day) => day.toISOString());
const VALUES = {
  STRING: text,
  INTEGER: fc.maxSafeInteger(),
  FLOAT: fc.double({ noNaN: true, noDefaultInfinity: true }),
  BOOLEAN: fc.boolean(),
  DATE: date,
};

const flag = fc.boolean();
const optional = (required, rest) => fc.record({ ...required, ...rest }, { requiredKeys: Object.keys(required) });
const namedList = (rest, required = {}) =>
  fc.uniqueArray(optional({ name, ...required }, rest), {
    selector: (entry) => fold(entry.name),
    minLength: 1,
    maxLength: 4,
  });
const namesIn = (list) => list.map((entry) => entry.name);
const description = fc.option(text);

const ACCOUNT = {
  firstName: description,
  email: description,
  locked: flag,
  endDate: fc.option(date),
  passwordHash: fc.constant('{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g='),
  passwordExpiry: fc.oneof(fc.constantFrom('POLICY', 'FORCED', 'NEW_USER'), date),
};

/** Valid policy documents with every kind of object, and with names and texts that trip YAML. */
export const documents = fc.gen().map((g) => {
  const draw = (arbitrary) => g(() => arbitrary);
  const passwordPolicies = draw(
    namedList({
      description,
      minLength: fc.integer({ min: 1, max: 20 }),
      excludedCharacters: text,
      dictionary: fc.array(text),
    }),
  );
  const adminGroups = draw(
    namedList({
      description,
      forceExpiry: flag,
      defaultPrivate: flag,
      passwordPolicy: fc.constantFrom(null, ...namesIn(passwordPolicies)),
    }),
  ).map((group, index) => {
    const roles = draw(namedList({ permissions: fc.shuffledSubarray([...PERMISSIONS]) }));
    const admins = draw(namedList({ ...ACCOUNT, superHelpDesk: flag, roles: fc.subarray(namesIn(roles)) }));
    return { ...group, roles, admins: admins.map((admin) => ({ ...admin, name: admin.name + '_'.repeat(index) })) };
  });
  const owned = { owner: fc.constantFrom(...namesIn(adminGroups)), public: flag };
  const properties = draw(
    namedList({ ...owned, readOnly: flag, exportable: flag }, { type: fc.constantFrom(...Object.keys(VALUES)) }),
  );
  const bareGroups = draw(namedList({ ...owned, description }));
  const someGroups = fc.shuffledSubarray(namesIn(bareGroups));
  const groups = [
    ...bareGroups.map((group) => ({ ...group, parents: draw(someGroups) })),
    { name: 'Realm', realm: true },
  ];
  const values = Object.fromEntries(
    properties.map(({ name, type }) => [name, fc.array(VALUES[type], { maxLength: 3 })]),
  );
  const users = draw(namedList({ ...owned, ...ACCOUNT, groups: someGroups, properties: optional({}, values) }));
  const serverTrees = fc.subarray([{ uri: '/A/' }, { uri: '/b/*', public: true }]);
  const webServers = draw(
    namedList({
      ...owned,
      caseSensitive: flag,
      hostname: fc.constant('a.example'),
      hostnameTrusted: flag,
      serverTrees,
    }),
  );

  const rule = fc.oneof(
    ...properties.map(({ name, type }) =>
      fc.record({
        category: fc.constantFrom('ALLOW', 'DENY', 'REQUIRE'),
        property: fc.constant(name),
        operator: fc.constantFrom(...OPERATORS_BY_TYPE[type]),
        value: VALUES[type],
      }),
    ),
  );
  const guarded = (resource) => {
    const [[user, ...otherUsers], [group, ...otherGroups]] = [
      draw(fc.shuffledSubarray(namesIn(users))),
      draw(someGroups),
    ];
    return {
      ...resource,
      ...draw(optional({}, { description, allowBeforeDeny: flag, rules: fc.array(rule, { maxLength: 3 }) })),
      allow: { users: otherUsers, groups: otherGroups },
      deny: { users: user ? [user] : [], groups: group ? [group] : [] },
    };
  };
  const applications = draw(namedList({ ...owned, version: description })).map((application, index) => ({
    ...guarded(application),
    functions: draw(namedList({})).map(guarded),
    urls: draw(fc.subarray(['/*', '/*.PDF', '/é x'])).map((end) =>
      guarded({
        webServer: draw(fc.constantFrom(...namesIn(webServers))),
        uri: `/${index}${end}`,
        anonymous: draw(flag),
      }),
    ),
  }));
  return { passwordPolicies, adminGroups, properties, groups, users, webServers, applications };
});
