import { readFileSync } from 'node:fs';
import { click, MARKUP } from './support.js';

export const PASSWORD = 'a long enough password';

/** The most markup that a user's or a group's name may have. */
export const ODD = `R&amp D '{{x}}'`;

export const CROWD = Array.from({ length: 30 }, (_, index) => `reader${String(index).padStart(2, '0')}`);

const entitled = (...groups) => ({ groups });

const POLICY = {
  version: 1,
  adminGroups: [
    {
      name: 'Branch',
      roles: [{ name: 'Keeper', permissions: ['MODIFY_GROUP', 'MODIFY_APPLICATION'] }],
      admins: [{ name: 'keeper', password: PASSWORD, roles: ['Keeper'] }],
    },
  ],
  properties: [
    { name: 'age', type: 'INTEGER' },
    { name: 'trained', type: 'BOOLEAN' },
    { name: MARKUP, type: 'STRING' },
  ],
  groups: [
    { name: 'Town', realm: true },
    { name: 'Members', parents: ['Town'], public: true },
    { name: 'Staff', parents: ['Members'] },
    { name: 'Volunteers', parents: ['Staff'] },
    { name: 'Readers' },
    { name: ODD },
    { name: 'Branch staff', owner: 'Branch' },
    { name: 'Loop A', parents: ['Loop B'] },
    { name: 'Loop B', parents: ['Loop A'] },
    ...CROWD.slice(0, 9).map((name) => ({ name: `Circle of ${name}`, parents: ['Readers'] })),
  ],
  users: [
    { name: 'maya', groups: ['Members'], public: true, properties: { age: 15 } },
    { name: 'omar', groups: ['Staff'], public: true, properties: { age: 41, [MARKUP]: MARKUP } },
    { name: 'vera', groups: ['Volunteers'] },
    { name: ODD, groups: [ODD] },
    ...CROWD.map((name) => ({ name, groups: ['Readers'] })),
  ],
  webServers: [{ name: 'www', hostname: 'library.example.com', public: true }, { name: 'wiki' }],
  applications: [
    {
      name: 'Library',
      public: true,
      allow: entitled('Members'),
      urls: [
        { webServer: 'www', uri: '/*' },
        { webServer: 'www', uri: '/desk/*', allow: entitled('Staff'), deny: entitled('Volunteers') },
      ],
      functions: [
        {
          name: 'borrowFilms',
          rules: [{ category: 'REQUIRE', property: 'age', operator: 'GREATER_OR_EQUAL', value: 16 }],
        },
      ],
    },
    {
      name: 'Wiki',
      urls: [
        { webServer: 'wiki', uri: '/*', methods: ['GET'], anonymous: true },
        { webServer: 'wiki', uri: '/*', description: 'writing', allow: entitled('Staff') },
      ],
    },
    { name: 'Archive', networks: ['192.0.2.0/24'], functions: [...'abcdef'].map((name) => ({ name })) },
    { name: MARKUP, allow: entitled(ODD), functions: [{ name: MARKUP }] },
    { name: 'Rota', owner: 'Branch' },
  ],
};

/** Loads the policy, and gives helpers for it. */
export function useLibrary(site) {
  const run = (query, variables?) => site.server.admin.run(query, variables);
  beforeAll(() =>
    run('mutation ($files: [FileInput!]!) { importFiles(files: $files) { __typename } }', {
      files: [{ name: 'library.json', text: JSON.stringify(POLICY) }],
    }),
  );
  const idOf = async (field, name) =>
    (await run(`query ($name: String!) { list: ${field} { byName(name: $name) { id } } }`, { name })).list.byName.id;
  return {
    run,
    idOf,
    open: async (field, name, tab = '', options?) => site.open(`${field}/${await idOf(field, name)}/${tab}`, options),
    asKeeper: async () => ({ token: (await site.server.logIn('keeper', PASSWORD)).token }),
    /** The names of those who can reach an application. */
    who: async (application) =>
      (
        await run(
          'query ($application: String) { whoCanAccess(resource: { application: $application }) { page { nodes { name } } } }',
          {
            application,
          },
        )
      ).whoCanAccess.page.nodes.map(({ name }) => name),
  };
}

export const see = (scope, text) => scope.getByText(text).first().waitFor();

export async function downloadCsv(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), click(page, 'Download CSV')]);
  return readFileSync(await download.path(), 'utf8');
}
