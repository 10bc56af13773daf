import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { soapClient } from '../bridge/support/client.js';
import { describeWith } from '../support/programs.js';
import { fixture, fixtures, PASSWORD, sitePerTest, totals } from './exports.js';

const site = sitePerTest();

const csv = (...lines) => ({ 'a.csv': lines.join('\r\n') });
const properties = (...names) => ({
  'p.json': JSON.stringify({ properties: names.map((name) => ({ name, type: 'STRING' })) }),
});
const locks = async () =>
  Object.fromEntries(Object.values(await site.users()).map(({ name, locked }) => [name, locked]));
const ANA = { firstName: 'Ana', lastName: 'Lind' };
const DN = 'CN=Ana Lind,OU=Staff,DC=example,DC=com';

const EXPORTS = [
  ['get-aduser.csv', { name: 'alind', locked: true, ...ANA, dn: DN }],
  ['csvde.csv', { name: 'alind', locked: true, dn: DN }],
  ['google.csv', { name: 'ana@example.com', locked: true, ...ANA, email: 'ana@example.com' }],
  ['okta.csv', { name: 'ana@example.com', locked: false, ...ANA, email: 'ana@example.com' }],
  ['username.csv', { name: 'alind', locked: false, ...ANA, email: 'ana@example.com' }],
  ['type-line-one-column.csv', { name: 'alind', locked: false }],
];

test.each(EXPORTS)('%s is imported as it is', async (file, user) => {
  await site.import(fixtures(file));
  expect(Object.values(await site.users())).toMatchObject([user]);
});

test.each(EXPORTS.slice(0, 3))(
  '%s keeps its login and its lock where its columns are properties too',
  async (file, { name }) => {
    const extra = ['DistinguishedName', 'Enabled', 'GivenName', 'ObjectClass', 'SamAccountName', 'Surname', 'DN', 'cn'];
    await site.import({ ...properties(...extra, 'userAccountControl', 'Status'), ...fixtures(file) });
    expect(await locks()).toEqual({ [name]: true });
  },
);

test("Google's stars are no password, and its hashes and forced changes are read", async () => {
  const md5 = createHash('md5').update(PASSWORD).digest('hex');
  const { columns, leftOut, warnings } = await site.import(
    csv(
      'Email Address [Required],Password [Required],Password Hash Function [UPLOAD ONLY],Status [READ ONLY],Recovery Email,Change Password at Next Sign-In,New Status [UPLOAD ONLY]',
      'ana@x,****,,Active,a@y,False,',
      `bo@x,${md5},MD5,Active,,False,`,
      `cy@x,${PASSWORD},,Active,,True,`,
      `di@x,${PASSWORD},,Active,,False,Suspended`,
    ),
  );
  const codes = [
    await site.logIn('ana@x', '****'),
    await site.logIn('bo@x'),
    await site.logIn('cy@x'),
    await site.logIn('di@x'),
  ];
  expect(codes).toEqual(['INVALID_PASSWORD', 'VALID_USER', 'EXPIRED_PASSWORD_FORCED', 'ADMIN_LOCKOUT']);
  expect(columns.map(({ fields }) => fields.join())).toEqual([
    'name,email',
    'password',
    'hashFunction',
    'status',
    '',
    'mustChangePassword',
    'status',
  ]);
  expect([leftOut, warnings.length]).toEqual([{ column: 1, 'placeholder password': 1 }, 2]);
});

test.each([
  [
    "Entra ID's download",
    ['userPrincipalName,displayName,mail,state,accountEnabled', 'a@x,A,m@x,Ohio,True', 'b@x,B,,Utah,False'],
  ],
  [
    "Entra ID's template",
    [
      'version:v1.0,,',
      'Name [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required',
      'Example: Chris,Example: chris@x,No',
      'A,a@x, No',
      'B,b@x,Yes',
    ],
  ],
  [
    "Microsoft 365's export",
    ['Block credential,DirSyncEnabled,Display name,User principal name', 'False,False,A,a@x', 'True,True,B,b@x'],
  ],
  [
    "Microsoft 365's deleted users",
    ['User principal name,Block credential,Soft deletion time stamp', 'a@x,False,', 'b@x,False,2020-01-01 10:00:00Z'],
  ],
  ["Okta's report", ['User,Login,Status,Last Login', 'A A,a@x,ACTIVE,', 'B B,b@x,LOCKED_OUT,']],
  ["Excel's separator line", ['sep=;', 'Login;Is account disabled?', 'a@x;', 'b@x;yes']],
])('%s locks the right user', async (_title, lines) => {
  await site.import(csv(...lines));
  expect(await locks()).toEqual({ 'a@x': false, 'b@x': true });
});

test('an empty status unlocks nobody and locks a new user, and an unknown one is an error', async () => {
  await site.import(csv('name,locked', 'open,no', 'shut,yes'));
  const { summary } = await site.import(csv('SamAccountName,Enabled', 'new,', 'open,', 'shut,'));
  expect([await locks(), totals(summary.warnings)]).toEqual([
    { new: true, open: false, shut: true },
    { 'unknown account state': 3 },
  ]);
  await expect(site.import(csv('name,Status', 'shut,On leave'))).rejects.toThrow(
    'a.csv:2: Column "Status": "On leave" is not a known account status',
  );
});

test('a table whose properties bear the names of other systems keeps its meaning', async () => {
  await site.import(csv('name,locked', 'bo,yes'));
  await site.import({
    ...properties('status', 'login', 'group'),
    ...csv('name,status,login,group', 'ana,gold,a1,G', 'bo,active,b2,G'),
  });
  expect(await locks()).toEqual({ ana: false, bo: true });
  expect((await site.users()).ana).toMatchObject({
    groups: [],
    properties: { status: 'gold', login: 'a1', group: 'G' },
  });
});

test.each(['lockd', 'Enabeld', 'Pasword', 'groupss', 'Departmnt'])(
  'the heading %s is nearly a known one, which is an error',
  async (heading) => {
    const files = { ...properties('department'), ...csv(`name,${heading}`, 'ana,yes') };
    await expect(site.import(files)).rejects.toThrow(`a.csv:1: The column "${heading}" is nearly`);
    expect((await site.import(files, { columns: { [heading]: '-' } })).warnings).toEqual([]);
  },
);

describe('a column that is mapped', () => {
  const files = csv('Konto;Name;Aktiv;Abteilung;Raum', 'alind;Lind;nein;Kasse;12');
  const columns = { Konto: 'name', Name: 'lastName', Aktiv: 'enabled', Abteilung: 'department' };

  test('fills the field or the property that is named', async () => {
    const report = await site.import({ ...properties('department'), ...files }, { columns });
    expect((await site.users()).alind).toMatchObject({
      lastName: 'Lind',
      locked: true,
      properties: { department: 'Kasse' },
    });
    expect(report.columns.map(({ fields }) => fields.join())).toEqual([
      'name',
      'lastName',
      'enabled',
      'property:department',
      '',
    ]);
    expect(report.warnings.map(({ message }) => message)).toEqual([expect.stringContaining('left out: "Raum"')]);
  });

  test.each([
    [{ Konto: 'nickname' }, 'cannot be mapped to "nickname"'],
    [{ Kontonummer: 'email' }, 'No file has the column "Kontonummer"'],
    [{ Konto: 'name', Name: 'name' }, '"Name" is a duplicate of "Konto"'],
    [{ Name: '-' }, 'no header row with a column of login names'],
  ])('as %j is refused', (choices, message) =>
    expect(site.import(files, { columns: choices })).rejects.toThrow(message),
  );

  test('works over SOAP, which sends the summary to those who ask', async () => {
    const { url, admin } = site.server();
    const soap = soapClient(url, admin.token);
    const request = {
      file: [{ name: 'a.csv', text: 'Konto,Raum\nalind,12' }],
      dryRun: true,
      column: [{ heading: 'Konto', field: 'name' }],
    };
    expect((await soap.importFiles(request)).report.summary).toBeUndefined();
    expect((await soap.importFiles({ ...request, withSummary: true })).report).toMatchObject({
      column: [{ heading: 'Konto', field: ['name'] }, { heading: 'Raum' }],
      summary: {
        leftOut: [{ label: 'column', example: ['Raum'] }],
        cannotLogIn: [{ label: 'no password', example: ['alind'] }],
      },
    });
  });
});

describe("PowerShell's export", () => {
  test('gives groups, the primary group and the end date, and leaves computers out', async () => {
    const { leftOut } = await site.import(
      csv(
        'SamAccountName,ObjectClass,MemberOf,PrimaryGroup,AccountExpirationDate,accountExpires',
        'ana,user,"CN=Sales\\, North,DC=x;CN=Staff,DC=x","CN=Domain Users,DC=x",1/2/2020 1:00:00 AM,132224832000000000',
        'bo,user,"CN=Staff,DC=x CN=IT,DC=x","CN=Domain Users,DC=x",,0',
        'pc$,computer,,,,0',
      ),
    );
    expect(await site.groups()).toEqual({
      'Domain Users': ['ana', 'bo'],
      IT: ['bo'],
      'Sales  North': ['ana'],
      Staff: ['ana', 'bo'],
    });
    expect([Object.values(await site.users()).map(({ endDate }) => endDate), leftOut]).toEqual([
      [expect.stringMatching(/^2020-01-03/), null],
      { computer: 1 },
    ]);
  });

  test('that names a type in place of a list keeps the stored groups, with a warning', async () => {
    await site.import(csv('name,groups', 'ana,Staff'));
    const { warnings } = await site.import(
      csv('SamAccountName,MemberOf', 'ana,Microsoft.ActiveDirectory.Management.ADPropertyValueCollection'),
    );
    expect([await site.groups(), warnings[0].message]).toEqual([{ Staff: ['ana'] }, expect.stringContaining('-join')]);
  });

  test('with two groups of one name is refused', () =>
    expect(site.import(csv('name,MemberOf', 'ana,"CN=Admins,OU=A"', 'bo,"CN=Admins,OU=B"'))).rejects.toThrow(
      'would be one group',
    ));
});

test('csvde gives groups, primary groups, escaped names and text in hexadecimal', async () => {
  const sid = (rid) => `X'010200000000000515000000${rid}'`;
  const { leftOut } = await site.import(
    csv(
      'DN,objectClass,member,sAMAccountName,userAccountControl,primaryGroupID,objectSid,sn,whenCreated',
      '"OU=Staff,DC=x",organizationalUnit,,,,,,,2020',
      `"CN=Lind\\\\, Ana,DC=x",user,,alind,512,1200,${sid('e9030000')},X'4cc3ad6e64',2020`,
      `"CN=Bo,DC=x",user,,bo,514,1200,${sid('ea030000')},,2020`,
      '"CN=Marsh\\\\, Cy,DC=x",contact,,,,,,Marsh,2020',
      `"CN=Sales,DC=x",group,"CN=Lind\\\\, Ana,DC=x;CN=Bo,DC=x",Sales,,,${sid('b1040000')},,2020`,
      `"CN=Temps,DC=x",group,,Temps,,,${sid('b0040000')},,2020`,
    ),
  );
  expect(await site.groups()).toEqual({ Sales: ['alind', 'bo'], Temps: ['alind', 'bo'] });
  expect(await site.users()).toMatchObject({
    alind: { lastName: 'Línd', dn: 'CN=Lind\\, Ana,DC=x' },
    bo: { locked: true },
  });
  expect(leftOut).toEqual({ column: 1, container: 1, contact: 1 });
});

test('csvde is known under headings that were tidied, and an empty state locks a new user', async () => {
  await site.import(
    csv('dn,Object Class,Sam Account Name,User Account Control', 'CN=A,user,a,512', 'CN=B,user,b,', 'CN=G,group,G,'),
  );
  expect([await locks(), await site.groups()]).toEqual([{ a: false, b: true }, { G: [] }]);
});

test('csvde without objectClass is decoded, and a group that it cut short is refused', async () => {
  await site.import(csv('DN,sAMAccountName', `"CN=Lind\\\\, Ana",X'4dc3bc6c6c6572'`));
  expect(await site.users()).toMatchObject({ Müller: { dn: 'CN=Lind\\, Ana' } });
  await expect(site.import(csv('DN,objectClass,member;range=0-1499', 'CN=G,group,CN=A'))).rejects.toThrow(
    'only a part',
  );
});

test.each([
  ['DN,objectClass,sAMAccountName,Enabled', 'CN=A,user,a,False', 'ADMIN_LOCKOUT'],
  ['name,Is Deleted', 'a,yes', 'ADMIN_LOCKOUT'],
  ['name,password,Expires', `a,${PASSWORD},2020-01-01`, 'EXPIRED_ACCOUNT'],
  ['name,password,accountExpires,AccountExpirationDate', `a,${PASSWORD},,2020-01-01`, 'EXPIRED_ACCOUNT'],
  ['name,password,accountExpires,AccountExpirationDate', `a,${PASSWORD},1.32223E+17,2020-01-01`, 'EXPIRED_ACCOUNT'],
  ['name,password,accountExpires', `a,${PASSWORD},9.22337E+18`, 'VALID_USER'],
])('%s as %s gives %s', async (header, row, code) => {
  await site.import(csv(header, row));
  expect(await site.logIn('a')).toBe(code);
});

test.each(['{SASL}ana@EXAMPLE.COM', '{SSHA}abc', '$2y$10$abc'])('%s does not become a password', (text) =>
  expect(site.import(csv('name,password', `ana,${text}`))).rejects.toThrow('is a hash'),
);

test('a file without a header is refused, and its first password is not shown as a heading', async () => {
  const error = await site.import(csv('ana,Geheim-123!,user', 'bo,Geheim-456!,admin')).catch(({ message }) => message);
  expect([error.includes('no header row'), error.includes('Geheim')]).toEqual([true, false]);
});

test("a property's column does not end an account or change an email in a table of our own", async () => {
  await site.import({ ...properties('expiryDate', 'mail'), ...csv('Name,expiryDate,mail', 'ana,2020-01-01,a@x') });
  expect((await site.users()).ana).toMatchObject({ endDate: null, email: null });
});

const PYTHON = '/usr/bin/python3';

describeWith({ openpyxl: spawnSync(PYTHON, ['-c', 'import openpyxl']).status === 0 }, 'a workbook', () => {
  /** Runs Python with the workbook `book` and its sheet `sheet`. `edit` then changes each `text` of a part `name`. */
  function workbook(code, edit = 'pass') {
    const script = `
import datetime, io, sys, zipfile, openpyxl
book = openpyxl.Workbook(); sheet = book.active
${code}
saved, edited = io.BytesIO(), io.BytesIO(); book.save(saved)
with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, 'w', zipfile.ZIP_DEFLATED) as target:
  for name in source.namelist():
    text = source.read(name).decode()
    ${edit}
    target.writestr(name, text)
sys.stdout.buffer.write(edited.getvalue())`;
    return { 'users.xlsx': execFileSync(PYTHON, ['-c', script]) };
  }
  const ONE_USER = "sheet.append(['name']); sheet.append(['ana'])";

  test.each(['pass', 'book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904'])(
    'is read as it is shown (%s)',
    async (epoch) => {
      const files = workbook(`${epoch}
sheet.append(['Staff list']); sheet.append([])
sheet.append(['Username', 'Last name', None, 'Enabled', 'End date', 'share', 'phone'])
sheet.append([7, 'Zoë <&>', None, False, datetime.date(2030, 4, 3), 0.1 + 0.2, 4915112345678])
sheet['A4'].number_format = '000'
sheet.append(['bo', None, None, True, datetime.datetime(2030, 4, 3, 17, 30)])`);
      await site.import({
        'p.yaml': 'properties: [{ name: share, type: FLOAT }, { name: phone, type: STRING }]',
        ...files,
      });
      expect(await site.users()).toMatchObject({
        '007': {
          lastName: 'Zoë <&>',
          locked: true,
          endDate: expect.stringMatching(/^2030-04-03(T00|$)/),
          properties: { share: 0.3, phone: '4915112345678' },
        },
        bo: { lastName: null, locked: false, endDate: expect.stringMatching(/^2030-04-03T17:30/) },
      });
    },
  );

  test('gives its first visible table or the one that is named, and names the other sheets', async () => {
    const files = workbook(`sheet.append(['Read me first'])
for name in ['Hidden', 'Staff', 'Leavers']:
  more = book.create_sheet(name); more.append(['login']); more.append([name.lower()])
book['Hidden'].sheet_state = 'hidden'; book.create_sheet('Empty')`);
    const { summary } = await site.import(files);
    expect([Object.keys(await site.users()), summary.leftOut[0].examples]).toEqual([
      ['staff'],
      ['Sheet', 'Hidden', 'Leavers'],
    ]);
    await site.import(files, { sheet: 'leavers' });
    expect(Object.keys(await site.users())).toEqual(['leavers', 'staff']);
    await expect(site.import(files, { sheet: 'Joiners' })).rejects.toThrow('There is no sheet "Joiners", only "Sheet"');
  });

  const inSheet = (from, to) => `text = text.replace(${from}, ${to}, 1) if 'worksheets/' in name else text`;
  test.each([
    [
      `${ONE_USER}; sheet.append(['=A2&"x"'])`,
      'pass',
      'users.xlsx:3: The formula in A3 has an error or no saved result',
    ],
    [`${ONE_USER}; sheet.append(['#N/A'])`, 'pass', 'users.xlsx:3: The formula in A3 has an error'],
    [ONE_USER, inSheet("'</sheetData>'", "''"), 'damaged: xl/worksheets/sheet1.xml cannot be read'],
    [ONE_USER, inSheet("'<sheetData>'", "'<a>' * 99"), 'at most 32 levels of XML'],
    [ONE_USER, inSheet("'<sheetData>'", "'<sheetData>' + ' ' * 2**21"), 'characters in a cell'],
    [ONE_USER, inSheet('\'"A2"\'', '\'"ZZZZZZ2"\''), 'a cell lies outside its sheet'],
    [ONE_USER, "if 'worksheets/' in name: continue", 'it lacks xl/worksheets/sheet1.xml'],
  ])('%s, %s is refused', (code, edit, message) => expect(site.import(workbook(code, edit))).rejects.toThrow(message));

  test('that is cut short, or that would unpack beyond the limit, is refused', async () => {
    const { 'users.xlsx': bytes } = workbook(ONE_USER);
    await expect(site.import({ 'users.xlsx': bytes.subarray(0, -30) })).rejects.toThrow('its archive cannot be read');
    // The size of a part stands 22 bytes before its name in the archive's directory.
    const claiming = (size) => {
      const copy = Buffer.from(bytes);
      copy.writeUInt32LE(size, bytes.lastIndexOf('xl/worksheets/sheet1.xml') - 22);
      return { 'users.xlsx': copy };
    };
    await expect(site.import(claiming(2 ** 31))).rejects.toThrow('at most 500 MB in a part');
    await expect(site.import(claiming(10))).rejects.toThrow('sheet1.xml cannot be read');
  });
});

test('a CSV that was only renamed to .xlsx is read as what it is', async () => {
  await site.import({ 'users.xlsx': fixture('okta.csv') });
  expect(await locks()).toEqual({ 'ana@example.com': false });
});
