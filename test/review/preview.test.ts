import { parse } from 'csv-parse/sync';
import { startGatehouse } from '../support/server.js';
import { COMPANY, onWww, PASSWORD } from './company.js';

let server, admin, sam, desk;

beforeAll(async () => {
  server = await startGatehouse({ limits: { previewChecks: 60 } });
  await server.services.transfer.load(COMPANY);
  [admin, sam, desk] = [server.admin, await server.logIn('sam', PASSWORD), await server.logIn('desk', PASSWORD)];
});
afterAll(() => server.close());

const ALL = 'byRange(start: 0, end: 99)';
const names = (list) => list.map(({ name }) => name);

async function explain(client, name, resource) {
  const query =
    'query ($user: Ref!, $resource: ResourceRef!) { explain(user: $user, resource: $resource) { returnCode } }';
  return (await client.run(query, { user: { name }, resource })).explain;
}

const IMPACT = `gains losses usersGaining usersLosing
  resources { ${ALL} { description gainers { ${ALL} { name } } losers { ${ALL} { name } } } }`;
const PREVIEW = (fields = IMPACT) =>
  `query ($change: ProposedChange!) { previewChange(change: $change) { ${fields} } }`;
const rowsOf = ({ resources }) =>
  resources.byRange.map(({ description, gainers, losers }) => [
    description,
    names(gainers.byRange),
    names(losers.byRange),
  ]);
const preview = async (client, change) => rowsOf((await client.run(PREVIEW(), { change })).previewChange);

describe('previewChange', () => {
  const unnestInterns = { removeMembers: [{ group: { name: 'Sales' }, groups: [{ name: 'Interns' }] }] };

  test('follows changed nesting, counts, and writes nothing', async () => {
    const state = () => admin.run('{ exportPolicy auditLog { size } }');
    const before = await state();
    const { previewChange } = await admin.run(PREVIEW(`${IMPACT} text csv`), { change: unnestInterns });
    expect(previewChange).toMatchObject({ gains: 0, losses: 5, usersGaining: 0, usersLosing: 1 });
    expect(rowsOf(previewChange)).toEqual(
      [
        'application Payroll',
        'URL /pay/* on www',
        'application Shop',
        'URL /shop/* on vault',
        'URL /shop/* on www',
      ].map((place) => [place, [], ['Bo']]),
    );
    expect(previewChange.text).toContain(
      '0 gains for 0 users, 5 losses for 1 user\n├─ application Payroll\n│  └─ 1 user loses: Bo\n',
    );
    expect(parse(previewChange.csv)[2]).toEqual(['loss', 'Bo', 'Payroll', '', 'www', '/pay/*', 'URL /pay/* on www']);
    expect(await state()).toEqual(before);
    expect((await explain(admin, 'Bo', { application: 'Payroll' })).returnCode).toBe('ACCESS_ALLOWED');
  });

  test('needs no permission, and shows only what the caller sees', async () => {
    expect((await preview(sam, unnestInterns)).map(([place]) => place)).toEqual([
      'application Shop',
      'URL /shop/* of Shop',
      'URL /shop/* on www',
    ]);
    const denySales = { principal: { group: { name: 'Sales' } }, resource: onWww('/shop/prices/*'), accessible: false };
    expect(await preview(sam, { addEntitlements: [denySales] })).toEqual([['URL /shop/prices/* on www', [], ['ana']]]);
    expect(await preview(admin, { addEntitlements: [denySales] })).toEqual([
      ['URL /shop/prices/* on www', [], ['ana', 'eli']],
    ]);
  });

  test('a proposed rule gives away no hidden value', async () => {
    const rule = { resource: { application: 'Brochure' }, category: 'ALLOW', operator: 'GREATER_THAN', value: 2 };
    expect(await preview(desk, { addRules: [{ ...rule, property: { name: 'level' } }] })).toEqual([
      ['application Brochure', ['ana'], []],
    ]);
    const change = { addRules: [{ ...rule, property: { name: 'salary' } }] };
    expect(await sam.error(PREVIEW(), { change })).toMatchObject({ code: 'OBJ_NOT_FOUND' });
  });

  test.each([
    [{ addMembers: [{ group: { name: 'Suspects' }, users: [{ name: 'ana' }] }] }, 'OBJ_NOT_FOUND'],
    [
      { removeEntitlements: [{ principal: { user: { name: 'ana' } }, resource: { application: 'Shop' } }] },
      'OBJ_NOT_FOUND',
    ],
    [
      {
        addRules: [
          {
            resource: { application: 'Shop' },
            category: 'DENY',
            property: { name: 'level' },
            operator: 'CONTAINS',
            value: 1,
          },
        ],
      },
      'INVALID_TYPE',
    ],
  ])('%j is refused', async (change, code) => {
    expect(await sam.error(PREVIEW(), { change })).toMatchObject({ code });
  });

  test('an empty change has no impact', async () => {
    expect(await admin.run(PREVIEW('text'), { change: {} })).toEqual({
      previewChange: { text: 'Nobody gains or loses access.\n' },
    });
  });

  test('the previews of one request share a limit', async () => {
    const many = Array.from({ length: 30 }, (_, n) => `p${n}: previewChange(change: $change) { gains }`).join(' ');
    expect(await admin.error(`query ($change: ProposedChange!) { ${many} }`, { change: unnestInterns })).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('limits.previewChecks'),
    });
  });
});

describe('previewImport', () => {
  const QUERY = `query ($text: String) {
    previewImport(files: [{ name: "next.json", text: $text }]) { report { tallies { kind created } } impact { ${IMPACT} } }
  }`;
  const withUrls = (urls, users = []) => ({
    text: JSON.stringify({ version: 1, users, applications: [{ name: 'Sale', urls }] }),
  });

  test('sees a new pattern take paths from an old one, and new users', async () => {
    const variables = withUrls(
      [{ webServer: 'www', uri: '/shop/prices/*.pdf', allow: { users: ['gus', 'ana'] } }],
      [{ name: 'gus' }],
    );
    const { report, impact } = (await admin.run(QUERY, variables)).previewImport;
    expect(report.tallies).toContainEqual({ kind: 'URL', created: 1 });
    expect(rowsOf(impact)).toEqual([
      [
        'paths on www that pass from /shop/prices/* to /shop/prices/*.pdf, such as /shop/prices/x.pdf',
        ['gus'],
        ['=cy', 'eli'],
      ],
    ]);
    expect((await explain(admin, 'gus', onWww('/shop'))).returnCode).toBe('UNKNOWN_USER');
  });

  test('keeps the plan of a change that is too wide', async () => {
    const urls = Array.from({ length: 20 }, (_, n) => ({ webServer: 'www', uri: `/open/${n}`, anonymous: true }));
    const { data, errors } = await admin.send(QUERY, withUrls(urls));
    expect(data.previewImport.impact).toBeNull();
    expect(data.previewImport.report.tallies).toContainEqual({ kind: 'URL', created: 20 });
    expect(errors.map(({ extensions }) => extensions.code)).toEqual(['LIMIT_EXCEEDED']);
  });

  test('is for superusers', async () => {
    expect(await sam.error(QUERY, withUrls([]))).toMatchObject({ code: 'NOT_AUTHORIZED' });
  });
});
