// Each invalid change, as every write path spells it. Text in place of a spelling says why that path has none.
//   graphql: [mutation, arguments, field path]     soap: [operation, values, element path]
//   document: [policy document, text on the line that the error must name]
//   preview: [ProposedChange, field path, the same change in SOAP, element path]
//   sync: { add: an entry } or { replace: [DN, attributes] }, with the `words` of its warning if they are its own
import { named } from '../support/fields.js';
import { ADMIN_PASSWORD } from '../support/server.js';
import { group, groupDn, PEOPLE, person, personDn } from '../support/slapd.js';

const PAYROLL = { application: 'Payroll' };
const LOCAL_DN = personDn('zoe');
const OWN_PASSWORD = { name: 'admin', oldPassword: ADMIN_PASSWORD, newPassword: 'short' };

/** Beside this, the directory `corp` has given the user dora and the group Corp, and fills the property `badge`. */
export const POLICY = {
  passwordPolicies: [{ name: 'Strict' }],
  adminGroups: [{ name: 'Support', roles: [{ name: 'Clerk' }], admins: [{ name: 'sam' }] }],
  properties: [
    { name: 'level', type: 'INTEGER' },
    { name: 'badge', type: 'INTEGER' },
    { name: 'hired', type: 'DATE' },
  ],
  groups: [{ name: 'Staff' }, { name: 'Europe', realm: true }],
  users: [{ name: 'ana', dn: LOCAL_DN, groups: ['Staff'], startDate: '2020-01-01', properties: { level: 1 } }],
  webServers: [{ name: 'www', caseSensitive: true }],
  applications: [
    {
      name: 'Payroll',
      allow: { users: ['ana'] },
      urls: ['/pay/*', '/PAY/*'].map((uri) => ({ webServer: 'www', uri })),
    },
    { name: 'Wiki' },
  ],
};

export const ENTRIES = [person('dora'), group('Corp', [personDn('dora')])];

const NO_PREVIEW = { preview: 'a proposal holds only members, entitlements and SmartRules' };
const NO_SYNC = { sync: 'a directory gives only users, groups, members and property values' };
const NEITHER = { ...NO_PREVIEW, ...NO_SYNC };
const THE_DIRECTORY_MAY = { sync: 'the directory itself may make this change' };

const [ana, dora, www] = ['ana', 'dora', 'www'].map(named);

/** How GraphQL, SOAP and a document name each kind. */
const KINDS = {
  user: { type: 'User', section: 'users' },
  group: { type: 'Group', section: 'groups' },
  webServer: { type: 'WebServer', section: 'webServers' },
  passwordPolicy: { type: 'PasswordPolicy', section: 'passwordPolicies' },
  propertyDefinition: { type: 'PropertyDefinition', noun: 'UserPropertyDefinition', section: 'properties' },
};
const elementOf = (noun) => noun[0].toLowerCase() + noun.slice(1);

/** A new object with one bad plain field, which all three spell alike. */
function creating(kind, input, field) {
  const { type, noun = type, section } = KINDS[kind];
  return {
    graphql: [`create${type}`, { input }, ['input', field]],
    soap: [`create${noun}`, { [elementOf(noun)]: input }, `${elementOf(noun)}/${field}`],
    document: [{ [section]: [input] }, `"${field}"`],
  };
}

function updating(kind, name, input, [field] = Object.keys(input)) {
  const { type, noun = type, section } = KINDS[kind];
  return {
    graphql: [`update${type}`, { [kind]: { name }, input }, ['input', field]],
    soap: [`save${noun}`, { [elementOf(noun)]: { name }, changes: input }, `changes/${field}`],
    document: [{ [section]: [{ name, ...input }] }, `"${field}"`],
  };
}

/** For a name that is taken, which an import would take to mean the stored object. */
const twice = (section, name) => ({ document: [{ [section]: [{ name }, { name: name.toUpperCase() }] }, '{'] });

function settingProperty(user, name, value, field, element) {
  return {
    graphql: ['setUserProperties', { user, properties: [{ name, values: [value] }] }, ['properties', 0, ...field]],
    soap: ['setUserProperties', { user, property: [{ name, value: [value] }] }, `property[1]/${element}`],
    document: [{ users: [{ ...user, properties: { [name]: value } }] }, `"${name}"`],
  };
}

function changingMembers(verb, name, user, field, element) {
  const [members, children] = [
    { group: { name }, users: [user] },
    { group: { name }, childUser: [user] },
  ];
  return {
    graphql: [`${verb}Members`, members, field],
    soap: [`${verb}Child`, children, element],
    preview: [
      { [`${verb}Members`]: [members] },
      ['change', `${verb}Members`, 0, ...field],
      { [`${verb}Child`]: [children] },
      `change/${verb}Child[1]/${element}`,
    ],
  };
}

function granting(principal, resource, field) {
  const input = { principal, resource, accessible: true };
  return {
    graphql: ['createEntitlement', { input }, ['input', ...field]],
    soap: ['createExplicitEntitlement', { explicitEntitlement: input }, `explicitEntitlement/${field.join('/')}`],
    preview: [
      { addEntitlements: [input] },
      ['change', 'addEntitlements', 0, ...field],
      { addEntitlement: [input] },
      `change/addEntitlement[1]/${field.join('/')}`,
    ],
    ...NO_SYNC,
  };
}

function ruling(condition, field) {
  const rule = { category: 'ALLOW', property: 'level', operator: 'EQUALS', value: '1', ...condition };
  const input = { ...rule, property: named(rule.property), resource: PAYROLL };
  return {
    graphql: ['createSmartRule', { input }, ['input', field]],
    soap: ['createSmartRule', { smartRule: input }, `smartRule/${field}`],
    document: [{ applications: [{ name: 'Payroll', rules: [rule] }] }, `"${field}"`],
    preview: [
      { addRules: [input] },
      ['change', 'addRules', 0, field],
      { addRule: [input] },
      `change/addRule[1]/${field}`,
    ],
    ...NO_SYNC,
  };
}

/** SOAP names a list in the singular. */
function addingUrl(url, field) {
  const { methods, networks, ...rest } = { ...url, application: named('Wiki'), webServer: named(url.webServer) };
  const applicationURL = { ...rest, method: methods, network: networks };
  return {
    graphql: ['createApplicationUrl', { input: { ...rest, methods, networks } }, ['input', field]],
    soap: ['createApplicationURL', { applicationURL }, `applicationURL/${field.replace(/s$/, '')}`],
    document: [{ applications: [{ name: 'Wiki', urls: [url] }] }, `"${field}"`],
    ...NEITHER,
  };
}

/** `[title, code, words of the message, spellings]` */
export const INVALID_CHANGES = [
  [
    'a forbidden character in a name',
    'BAD_ARGS',
    'contains ;',
    {
      ...creating('user', { name: 'a;b' }, 'name'),
      sync: { add: person('x', { dn: `cn=x,${PEOPLE}`, uid: 'a;b' }) },
      ...NO_PREVIEW,
    },
  ],
  [
    'a name of 256 characters',
    'BAD_ARGS',
    'longer than 255',
    {
      ...creating('user', { name: 'n'.repeat(256) }, 'name'),
      sync: { add: person('x', { dn: `cn=x,${PEOPLE}`, uid: 'n'.repeat(256) }) },
      ...NO_PREVIEW,
    },
  ],
  [
    'a name that ends in a space',
    'BAD_ARGS',
    'ends with a space',
    {
      ...creating('group', { name: 'Sales ' }, 'name'),
      sync: 'a directory ignores the spaces around a value',
      ...NO_PREVIEW,
    },
  ],
  [
    'a first name that is too long',
    'BAD_ARGS',
    'longer than 2000 bytes',
    {
      ...updating('user', 'ana', { firstName: 'x'.repeat(2001) }),
      sync: { replace: [personDn('dora'), { givenName: 'x'.repeat(2001) }] },
      ...NO_PREVIEW,
    },
  ],
  [
    'a control character in a description',
    'BAD_ARGS',
    'control character',
    {
      ...updating('group', 'Staff', { description: 'a\u0001b' }),
      soap: 'XML cannot carry the character',
      sync: { replace: [groupDn('Corp'), { description: 'a\u0001b' }] },
      ...NO_PREVIEW,
    },
  ],
  [
    'a DN that is none',
    'BAD_ARGS',
    'nonsense',
    {
      ...creating('user', { name: 'bo', dn: 'nonsense' }, 'dn'),
      sync: 'a directory holds no such entry',
      ...NO_PREVIEW,
    },
  ],
  [
    'an end before the start',
    'BAD_ARGS',
    'before startDate',
    {
      ...updating('user', 'ana', { endDate: '2019-01-01T00:00:00Z' }),
      sync: "the directory's end date wins, and the start date goes",
      ...NO_PREVIEW,
    },
  ],
  [
    'a port out of range',
    'BAD_ARGS',
    'from 1 to 65535',
    { ...updating('webServer', 'www', { port: 70000 }), ...NEITHER },
  ],
  [
    'a hostname with a scheme',
    'BAD_ARGS',
    'leave out scheme',
    {
      ...creating('webServer', { name: 'shop', hostname: 'https://shop.example' }, 'hostname'),
      ...NEITHER,
    },
  ],
  [
    'a maximum length under the minimum',
    'BAD_ARGS',
    'maxLength must be',
    {
      ...updating('passwordPolicy', 'Strict', { maxLength: 4 }),
      ...NEITHER,
    },
  ],
  [
    'a forbidden password that is too long',
    'BAD_ARGS',
    'dictionary word',
    {
      ...updating('passwordPolicy', 'Strict', { dictionary: ['w'.repeat(2001)] }),
      soap: [
        'savePasswordPolicy',
        { passwordPolicy: named('Strict'), changes: { word: ['w'.repeat(2001)] } },
        'changes/word',
      ],
      ...NEITHER,
    },
  ],
  [
    'the reserved function name',
    'BAD_ARGS',
    'reserved',
    {
      graphql: [
        'createApplicationFunction',
        { input: { application: named('Wiki'), name: 'access' } },
        ['input', 'name'],
      ],
      soap: [
        'createApplicationFunction',
        { applicationFunction: { application: named('Wiki'), name: 'access' } },
        'applicationFunction/name',
      ],
      document: [{ applications: [{ name: 'Wiki', functions: [{ name: 'access' }] }] }, '"access"'],
      ...NEITHER,
    },
  ],
  ['a wildcard inside a pattern', 'BAD_ARGS', 'only at its end', addingUrl({ webServer: 'www', uri: '/a*b' }, 'uri')],
  [
    'a method that is none',
    'BAD_ARGS',
    'GET IT',
    addingUrl({ webServer: 'www', uri: '/a', methods: ['GET IT'] }, 'methods'),
  ],
  [
    'a network that is none',
    'BAD_ARGS',
    'office',
    addingUrl({ webServer: 'www', uri: '/a', networks: ['10.0.0.0/8', 'office'] }, 'networks'),
  ],
  [
    'a server tree of a file type',
    'BAD_ARGS',
    'whole directory',
    {
      graphql: ['createServerTree', { input: { webServer: www, uri: '/a/*.pdf' } }, ['input', 'uri']],
      soap: ['createServerTree', { serverTree: { webServer: www, uri: '/a/*.pdf' } }, 'serverTree/uri'],
      document: [{ webServers: [{ name: 'www', serverTrees: [{ uri: '/a/*.pdf' }] }] }, '"uri"'],
      ...NEITHER,
    },
  ],
  [
    'a property that is given twice',
    'BAD_ARGS',
    'given twice',
    {
      graphql: [
        'updateUser',
        { user: ana, input: { properties: ['level', 'LEVEL'].map((name) => ({ name, values: [2] })) } },
        ['input', 'properties', 1, 'name'],
      ],
      soap: [
        'saveUser',
        { user: ana, changes: { property: ['level', 'LEVEL'].map((name) => ({ name, value: [2] })) } },
        'changes/property[2]/name',
      ],
      document: [{ users: [{ ...ana, properties: { level: 2, LEVEL: 2 } }] }, '"LEVEL"'],
      sync: 'the settings map the properties, and no entry does',
      ...NO_PREVIEW,
    },
  ],

  [
    "a user's name that is taken",
    'DUPLICATE_OBJ_ERROR',
    'Another user',
    {
      ...creating('user', { name: 'ANA' }, 'name'),
      ...twice('users', 'bo'),
      sync: { add: person('ana'), words: 'belongs to a local user' },
      ...NO_PREVIEW,
    },
  ],
  [
    "a group's name that is taken",
    'DUPLICATE_OBJ_ERROR',
    'Another group',
    {
      ...creating('group', { name: 'staff' }, 'name'),
      ...twice('groups', 'Sales'),
      sync: { add: group('Staff', [personDn('dora')]), words: 'belongs to a local group' },
      ...NO_PREVIEW,
    },
  ],
  [
    'a DN that is taken',
    'DUPLICATE_OBJ_ERROR',
    'has the DN',
    {
      ...creating('user', { name: 'bo', dn: LOCAL_DN.toUpperCase() }, 'dn'),
      sync: { add: person('zoe'), words: 'has this DN', keeps: { name: 'zoe', dn: null } },
      ...NO_PREVIEW,
    },
  ],
  [
    "another application's pattern",
    'DUPLICATE_OBJ_ERROR',
    '"/pay/*"',
    addingUrl({ webServer: 'www', uri: '/pay/*' }, 'uri'),
  ],
  [
    'two patterns that would become one',
    'DUPLICATE_OBJ_ERROR',
    'already has the pattern',
    {
      ...updating('webServer', 'www', { caseSensitive: false }),
      ...NEITHER,
    },
  ],
  [
    'a second entitlement of one pair',
    'DUPLICATE_OBJ_ERROR',
    '',
    {
      ...granting({ user: ana }, PAYROLL, ['principal']),
      document: [{ applications: [{ name: 'Payroll', allow: { users: ['ana'] }, deny: { users: ['ANA'] } }] }, '"ANA"'],
      preview: 'a proposed entitlement takes the place of the stored one',
    },
  ],

  [
    'a value of the wrong type',
    'INVALID_TYPE',
    'takes a whole number',
    {
      ...settingProperty(ana, 'level', 'high', ['values', 0], 'value[1]'),
      sync: { replace: [personDn('dora'), { employeeNumber: 'high' }] },
      ...NO_PREVIEW,
    },
  ],
  [
    'a date that is none',
    'INVALID_TYPE',
    'a date such as',
    {
      ...settingProperty(ana, 'hired', 'soon', ['values', 0], 'value[1]'),
      sync: 'this directory fills no date',
      ...NO_PREVIEW,
    },
  ],
  [
    "a rule's operator of the wrong type",
    'INVALID_TYPE',
    'does not apply',
    ruling({ operator: 'CONTAINS' }, 'operator'),
  ],
  ["a rule's value of the wrong type", 'INVALID_TYPE', 'takes a whole number', ruling({ value: 'high' }, 'value')],

  [
    'a rule on a missing property',
    'OBJ_NOT_FOUND',
    'no property definition "rank"',
    ruling({ property: 'rank' }, 'property'),
  ],
  [
    'a value of a missing property',
    'OBJ_NOT_FOUND',
    'no property definition "rank"',
    {
      ...settingProperty(ana, 'rank', '1', ['name'], 'name'),
      sync: 'the settings map the properties, and no entry does',
      ...NO_PREVIEW,
    },
  ],
  [
    'a missing owner',
    'OBJ_NOT_FOUND',
    'no administrative group "Nobody"',
    {
      ...creating('group', { name: 'Sales', owner: named('Nobody') }, 'owner'),
      document: [{ groups: [{ name: 'Sales', owner: 'Nobody' }] }, '"owner"'],
      sync: 'the settings name the owner, and no entry does',
      ...NO_PREVIEW,
    },
  ],
  [
    'a new user in a missing group',
    'OBJ_NOT_FOUND',
    'no group "Stuff"',
    {
      graphql: ['createUser', { input: { name: 'bo', groups: ['Staff', 'Stuff'].map(named) } }, ['input', 'groups', 1]],
      soap: ['createUser', { user: { name: 'bo', group: ['Staff', 'Stuff'].map(named) } }, 'user/group[2]'],
      document: [{ users: [{ name: 'bo', groups: ['Staff', 'Stuff'] }] }, '"Stuff"'],
      preview: 'a proposal makes no user',
      sync: 'a directory lists the members of a group',
    },
  ],
  [
    'a missing member',
    'OBJ_NOT_FOUND',
    'no user "nobody"',
    {
      ...changingMembers('add', 'Staff', named('nobody'), ['users', 0], 'childUser[1]'),
      document: 'a document lists the groups of a member',
      sync: {
        replace: [groupDn('Corp'), { member: ['dora', 'nobody'].map(personDn) }],
        undo: { member: personDn('dora') },
        words: 'not among the users',
      },
    },
  ],
  [
    'an entitlement of a missing user',
    'OBJ_NOT_FOUND',
    'no user "nobody"',
    {
      ...granting({ user: named('nobody') }, PAYROLL, ['principal', 'user']),
      document: [{ applications: [{ name: 'Wiki', allow: { users: ['nobody'] } }] }, '"nobody"'],
    },
  ],
  [
    'an entitlement on a missing function',
    'OBJ_NOT_FOUND',
    'no function "print"',
    {
      ...granting({ user: ana }, { function: { ...PAYROLL, name: 'print' } }, ['resource', 'function', 'name']),
      document: 'a document makes the resources that it names',
    },
  ],
  [
    'a URL on a missing web server',
    'OBJ_NOT_FOUND',
    'no web server "w3"',
    addingUrl({ webServer: 'w3', uri: '/' }, 'webServer'),
  ],
  [
    'a missing password policy',
    'OBJ_NOT_FOUND',
    'no password policy "Lax"',
    {
      graphql: [
        'updateAdminGroup',
        { adminGroup: named('Support'), input: { passwordPolicy: named('Lax') } },
        ['input', 'passwordPolicy'],
      ],
      soap: [
        'saveAdministrativeGroup',
        { administrativeGroup: named('Support'), changes: { passwordPolicy: named('Lax') } },
        'changes/passwordPolicy',
      ],
      document: [{ adminGroups: [{ name: 'Support', passwordPolicy: 'Lax' }] }, '"Lax"'],
      ...NEITHER,
    },
  ],
  [
    "a role that the administrator's group lacks",
    'OBJ_NOT_FOUND',
    'has no role "Boss"',
    {
      graphql: [
        'updateAdminUser',
        { adminUser: named('sam'), input: { roles: ['Clerk', 'Boss'].map(named) } },
        ['input', 'roles', 1],
      ],
      soap: [
        'saveAdministrativeUser',
        { administrativeUser: named('sam'), changes: { role: ['Clerk', 'Boss'].map(named) } },
        'changes/role[2]',
      ],
      document: [{ adminGroups: [{ name: 'Support', admins: [{ name: 'sam', roles: ['Clerk', 'Boss'] }] }] }, '"Boss"'],
      ...NEITHER,
    },
  ],

  [
    'a user in a realm',
    'OPERATION_NOT_APPLICABLE',
    'is a realm, which can contain only groups',
    {
      ...changingMembers('add', 'Europe', ana, ['group'], 'group'),
      document: [{ users: [{ ...ana, groups: ['Europe'] }] }, '"Europe"'],
      sync: "a directory's group is never a realm",
    },
  ],
  [
    'a group with users that becomes a realm',
    'OPERATION_NOT_APPLICABLE',
    'a realm can contain only groups',
    {
      document: [{ groups: [{ name: 'Staff', realm: true }] }, '"realm"'],
      graphql: 'the APIs never turn a group into a realm',
      soap: 'the APIs never turn a group into a realm',
      ...NEITHER,
    },
  ],
  [
    "a new member of a directory's group",
    'OPERATION_NOT_APPLICABLE',
    'which decides its members',
    {
      ...changingMembers('add', 'Corp', ana, ['group'], 'group'),
      document: [{ users: [{ ...ana, groups: ['Corp'] }] }, '"Corp"'],
      ...THE_DIRECTORY_MAY,
    },
  ],
  [
    "a member who leaves a directory's group",
    'OPERATION_NOT_APPLICABLE',
    'which decides its members',
    {
      ...changingMembers('remove', 'Corp', dora, ['group'], 'group'),
      document: "a document's list of groups speaks only of local ones",
      ...THE_DIRECTORY_MAY,
    },
  ],
  [
    "the description of a directory's group",
    'OPERATION_NOT_APPLICABLE',
    'its name and description',
    {
      ...updating('group', 'Corp', { description: 'Ours' }),
      ...THE_DIRECTORY_MAY,
      ...NO_PREVIEW,
    },
  ],
  [
    "the email of a directory's user",
    'OPERATION_NOT_APPLICABLE',
    'the names, email and DN',
    {
      ...updating('user', 'dora', { email: 'dora@example.test' }),
      ...THE_DIRECTORY_MAY,
      ...NO_PREVIEW,
    },
  ],
  [
    'a property that a directory fills',
    'OPERATION_NOT_APPLICABLE',
    'decides the property "badge"',
    {
      ...settingProperty(dora, 'badge', '7', ['name'], 'name'),
      ...THE_DIRECTORY_MAY,
      ...NO_PREVIEW,
    },
  ],
  [
    "the password of a directory's user",
    'OPERATION_NOT_APPLICABLE',
    'decides the password',
    {
      graphql: ['setPassword', { user: dora, password: 'a long enough password' }, ['user']],
      soap: ['setPassword', { user: dora, password: 'a long enough password' }, 'user'],
      document: [{ users: [{ ...dora, passwordHash: '{SHA}qUqP5cyxm6YcTAhz05Hph5gvu9M=' }] }, '{'],
      ...THE_DIRECTORY_MAY,
      ...NO_PREVIEW,
    },
  ],
  [
    "the password expiry of a directory's user",
    'OPERATION_NOT_APPLICABLE',
    'decides the password',
    {
      graphql: ['forcePasswordExpiry', { user: dora }, ['user']],
      soap: ['forcePasswordExpiration', { user: dora }, 'user'],
      document: [{ users: [{ ...dora, passwordExpiry: 'FORCED' }] }, '"passwordExpiry"'],
      ...THE_DIRECTORY_MAY,
      ...NO_PREVIEW,
    },
  ],

  [
    'a new type for a property with values',
    'IN_USE',
    'is fixed while values or rules exist',
    {
      ...updating('propertyDefinition', 'level', { type: 'STRING' }),
      ...NEITHER,
    },
  ],
  [
    'locking the last superuser',
    'IN_USE',
    'last working superuser',
    {
      graphql: ['updateAdminUser', { adminUser: named('admin'), input: { locked: true } }, undefined],
      soap: ['saveAdministrativeUser', { administrativeUser: named('admin'), changes: { locked: true } }, undefined],
      document: [
        { adminGroups: [{ name: 'Default Administrative Group', admins: [{ name: 'admin', locked: true }] }] },
        '{',
      ],
      ...NEITHER,
    },
  ],
  [
    'a first password that the policy refuses',
    'ILLEGAL_PASSWORD',
    'minimum length',
    {
      ...creating('user', { name: 'bo', password: 'short' }, 'password'),
      document: 'no password policy applies to an import, which moves existing passwords',
      ...NEITHER,
    },
  ],
  [
    'a new password that the policy refuses',
    'ILLEGAL_PASSWORD',
    'minimum length',
    {
      graphql: ['setPassword', { user: ana, password: 'short' }, ['password']],
      soap: ['setPassword', { user: ana, password: 'short' }, 'password'],
      document: 'no password policy applies to an import, which moves existing passwords',
      ...NEITHER,
    },
  ],
  [
    "an administrator's own password that the policy refuses",
    'ILLEGAL_PASSWORD',
    'minimum length',
    {
      graphql: ['resetAdminPassword', OWN_PASSWORD, ['newPassword']],
      soap: ['resetAdministrativeUserPassword', OWN_PASSWORD, 'newPassword'],
      document: 'no password policy applies to an import, which moves existing passwords',
      ...NEITHER,
    },
  ],
  [
    'a stale version',
    'VERSION_CONFLICT',
    'read it again',
    {
      graphql: ['updateUser', { user: ana, input: { lastName: 'Lind' }, version: 99 }, ['version']],
      soap: ['saveUser', { user: ana, changes: { lastName: 'Lind' }, version: 99 }, 'version'],
      document: 'a document has no versions',
      ...NEITHER,
    },
  ],
  [
    'a change to a missing object',
    'OBJ_NOT_FOUND',
    'no property definition "rank"',
    {
      graphql: ['deletePropertyDefinition', { propertyDefinition: named('rank') }, ['propertyDefinition']],
      soap: ['deleteUserPropertyDefinition', { userPropertyDefinition: named('rank') }, 'userPropertyDefinition'],
      document: 'a document makes the objects that it names',
      ...NEITHER,
    },
  ],
];
