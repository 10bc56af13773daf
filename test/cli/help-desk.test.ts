import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { promisify } from 'node:util';
import { sql } from 'kysely';
import { printable, table } from '../../src/cli/terminal.js';
import { SYSTEM } from '../../src/model/caller.js';
import { generatePassword } from '../../src/passwords/generate.js';
import { packagePath } from '../../src/system/package.js';
import { AUTHENTICATE, decide, PASSWORD, POLICY, tokenOf, userNames } from '../operations/support.js';
import { spawnCli } from '../support/cli.js';
import { apiOf } from '../support/fields.js';
import { describeOnBothDatabases, storeFlags } from '../support/postgres.js';
import { describeWith, eventually, findProgram } from '../support/programs.js';
import { scratchDirectory, startGatehouse } from '../support/server.js';

const MAIN = packagePath('dist/src/cli/main.js');
const NEW_PASSWORD = ' Zoë’s new password ';

/** A running server, and the commands on its store. */
async function startDesk(location) {
  const node = await startGatehouse({ ...location, limits: { failedLoginsPerMinute: 1000 } });
  await node.services.transfer.load({
    ...POLICY,
    properties: [{ name: 'desk', type: 'INTEGER' }],
    groups: [{ name: 'Staff' }, { name: 'Sales', parents: ['Staff'] }],
  });
  const api = apiOf(node.admin);
  await api.updatePasswordPolicy({
    passwordPolicy: await api.defaultPasswordPolicy(),
    input: { failuresBeforeLockout: 2 },
  });
  const run = async (args, input = '') => {
    const { child, finished } = spawnCli([...args, ...storeFlags(location)]);
    child.stdin.on('error', () => {}).end(input);
    const result = await finished;
    await node.services.store.feed.catchUp();
    return result;
  };
  const logIn = async (name, password) => (await node.admin.run(AUTHENTICATE, { name, password })).authenticate;
  return {
    ...node,
    api,
    run,
    logIn,
    async json(args, input?) {
      const { code, stdout, stderr } = await run([...args, '--json'], input);
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    },
    async lockOut(name) {
      for (const guess of ['one', 'two']) await logIn(name, guess);
      expect((await logIn(name, PASSWORD)).returnCode).toBe('ADMIN_LOCKOUT');
    },
  };
}

describeOnBothDatabases('the help desk commands', (freshStore) => {
  let desk;
  beforeAll(async () => void (desk = await startDesk(await freshStore())));
  afterAll(() => desk.close());

  test('take a user from the first day to the last, on a running server and in the audit log', async () => {
    const details = ['--email', 'cy@example.com', '--property', 'desk=7', '--generate-password'];
    const { id, password } = await desk.json(['user', 'add', 'Cy', '--group', 'sales', ...details]);
    const { token } = await desk.logIn('cy', password);
    expect(await decide(desk.admin, { token })).toBe('ACCESS_ALLOWED');
    expect(await desk.json(['user', 'show', 'CY'])).toMatchObject({
      ...{ id, name: 'Cy', email: 'cy@example.com', status: 'active', owner: 'Default Administrative Group' },
      ...{ groups: ['Sales'], effectiveGroups: ['Sales', 'Staff'], properties: [{ name: 'desk', values: [7] }] },
    });

    await desk.json(['group', 'remove-member', 'Sales', 'cy']);
    expect(await decide(desk.admin, { token })).toBe('ACCESS_DENIED');
    expect(await desk.json(['user', 'lock', 'cy'])).toMatchObject({ status: 'locked' });
    await desk.json(['user', 'delete', 'cy']);
    expect(await decide(desk.admin, { token })).toBe('INVALID_TOKEN');

    const { byRange: records } = await desk.api.auditLog(
      { where: { actor: { operator: 'EQUALS', value: 'command line' } } },
      'byRange(start: 0, end: 99) { action objectName after }',
    );
    expect(records.map(({ action, objectName }) => `${action} ${objectName}`)).toEqual(
      expect.arrayContaining(['CREATE Cy', 'ADD_MEMBERS Sales', 'REMOVE_MEMBERS Sales', 'UPDATE Cy', 'DELETE Cy']),
    );
    expect(JSON.stringify(records)).not.toContain(password);
  });

  test('end one session and leave the other, and find a denial with its reason', async () => {
    const tokens = [await tokenOf(desk.admin, 'bo'), await tokenOf(desk.admin, 'bo')];
    await desk.api.authorize({ user: { token: tokens[0] }, resource: { application: 'Intranet' } });
    await desk.api.ssoSessions();
    await desk.api.events();
    const sessions = await desk.json(['session', 'list', '--user', 'bo']);
    expect(sessions).toMatchObject(Array(2).fill({ user: 'bo', types: ['BASIC'] }));

    await desk.json(['session', 'revoke', sessions[0].id]);
    const decisions = () => Promise.all(tokens.map((token) => decide(desk.admin, { token })));
    expect(await decisions()).toEqual(['ACCESS_ALLOWED', 'INVALID_TOKEN']);
    expect(await desk.json(['events', '--user', 'bo', '--kind', 'denial', 'logout', '--since', '1h'])).toMatchObject([
      { kind: 'LOGOUT', door: 'cli' },
      { kind: 'DENIAL', application: 'Intranet', reason: expect.stringMatching(/\w+ \w+/) },
    ]);
  });
});

describe('a help desk command', () => {
  let desk;
  const data = scratchDirectory();
  beforeAll(async () => void (desk = await startDesk({ data })));
  afterAll(() => desk.close().then(() => rmSync(data, { recursive: true })));
  const newUser = (name, more = {}) => desk.api.createUser({ input: { name, password: PASSWORD, ...more } });

  test.each([
    [['user', 'lock', 'anna'], 'There is no user "anna"'],
    [['user', 'add', 'di', '--group', 'Staff', '--group', 'Stuff'], 'There is no group "Stuff"'],
    [['user', 'add', 'ANA'], 'ana'],
    [['group', 'add-member', 'Sales', 'ana', 'anna'], 'There is no user "anna"'],
    [['events', '--user', 'anna'], 'There is no user "anna"'],
    [['user', 'password', 'ana'], 'No password was given'],
    [['user', 'password', 'ana'], 'more than the one line', `${NEW_PASSWORD}\nmore\n`],
    [['user', 'add', 'di', '--password-stdin'], 'shorter than the minimum', 'abc\n'],
  ])('%j is refused with %j and changes nothing', async (args, message, input = '') => {
    const { revision } = desk.services.store.feed;
    const { code, stdout, stderr } = await desk.run(args, input);
    expect([code, stdout, stderr.toLowerCase()]).toEqual([1, '', expect.stringContaining(message.toLowerCase())]);
    expect([desk.services.store.feed.revision, await userNames(desk.admin)]).toEqual([revision, ['ana', 'bo']]);
  });

  test('takes no password from its arguments', async () => {
    const { code, stderr } = await desk.run(['user', 'password', 'ana', 'hunter2-hunter2']);
    expect([code, stderr.includes('hunter2')]).toEqual([2, false]);
  });

  test('unlocks a user who is both locked and locked out, and brings no session back', async () => {
    const user = await newUser('locked');
    const token = await tokenOf(desk.admin, 'locked');
    await desk.lockOut('locked');
    await desk.api.updateUser({ user, input: { locked: true } });
    expect(await desk.json(['user', 'list', '--locked-out'])).toMatchObject([{ name: 'locked', status: 'locked' }]);
    expect(await desk.json(['user', 'unlock', 'locked'])).toMatchObject({ status: 'active', lockedOutUntil: null });
    expect((await desk.logIn('locked', PASSWORD)).returnCode).toBe('VALID_USER');
    expect(await decide(desk.admin, { token })).toBe('INVALID_TOKEN');
  });

  test('sets a password from standard input, which ends a lockout as it does through the API', async () => {
    const user = await newUser('forgetful');
    await desk.lockOut('forgetful');
    await desk.api.setPassword({ user, password: `${PASSWORD} 2` });
    expect((await desk.logIn('forgetful', `${PASSWORD} 2`)).returnCode).toBe('VALID_USER');
    await desk.lockOut('forgetful');
    const shown = await desk.json(['user', 'password', 'forgetful', '--must-change'], `\uFEFF${NEW_PASSWORD}\r\n`);
    expect(shown).not.toHaveProperty('password');
    expect((await desk.logIn('forgetful', NEW_PASSWORD)).returnCode).toBe('EXPIRED_PASSWORD_FORCED');
  });

  test('reads a password as Windows PowerShell writes it, and warns of a space at its end', async () => {
    await newUser('windows');
    const { stderr } = await desk.run(
      ['user', 'password', 'windows'],
      Buffer.from(`\uFEFF${NEW_PASSWORD}\r\n`, 'utf16le'),
    );
    expect(stderr).toContain('ends with a space');
    expect((await desk.logIn('windows', NEW_PASSWORD)).returnCode).toBe('VALID_USER');
  });

  test('leaves nothing half done when its last step fails', async () => {
    const user = await newUser('halfway');
    await desk.api.updateUser({ user, input: { locked: true } });
    const { store } = desk.services;
    const execute = (text) => store.write(SYSTEM, (tx) => sql.raw(text).execute(tx.db));
    await execute(`create trigger failing before insert on "auditRecords"
      when new.action in ('CLEAR_LOCKOUT', 'CREATE_LINK', 'SET_PASSWORD_EXPIRY') begin select raise(abort, 'failed'); end`);
    const results = await Promise.all([
      desk.run(['user', 'unlock', 'halfway']),
      desk.run(['user', 'add', 'invited', '--link']),
      desk.run(['user', 'add', 'forced', '--generate-password', '--must-change']),
    ]).finally(() => execute('drop trigger failing'));
    expect(results.map(({ code }) => code)).toEqual([1, 1, 1]);
    const users = await store.find('user', { nameKey: ['halfway', 'invited', 'forced'] });
    expect(users).toMatchObject([{ name: 'halfway', locked: true }]);
  });

  test('is not needed to end a lockout after an import has reset the password', async () => {
    await newUser('imported');
    await desk.lockOut('imported');
    const document = { users: [{ name: 'imported', password: `${PASSWORD} 2` }] };
    await desk.services.transfer.load(document);
    expect((await desk.logIn('imported', PASSWORD)).returnCode).toBe('ADMIN_LOCKOUT');
    await desk.services.transfer.load(document, { resetPasswords: true });
    expect((await desk.logIn('imported', `${PASSWORD} 2`)).returnCode).toBe('VALID_USER');
  });

  test('adds a user with a link that sets the password', async () => {
    const { link, status } = await desk.json(['user', 'add', 'invited', '--link']);
    expect(status).toBe('no password');
    const token = new URL(link.url, desk.url).searchParams.get('token');
    await desk.services.selfService.links.setPassword({ door: 'agent', address: null }, token, NEW_PASSWORD);
    expect((await desk.logIn('invited', NEW_PASSWORD)).returnCode).toBe('VALID_USER');
  });

  test('warns of a membership that remains through a nested group', async () => {
    await newUser('seller', { groups: [{ name: 'Sales' }] });
    expect(await desk.run(['group', 'remove-member', 'Staff', 'seller'])).toEqual({
      code: 0,
      stdout: 'The user "seller" was not a direct member of "Staff".\n',
      stderr: 'warning: "seller" still belongs to "Staff" through a nested group.\n',
    });
  });

  test("ends all of a user's sessions", async () => {
    const token = await tokenOf(desk.admin, 'ana');
    await desk.json(['session', 'revoke', '--user', 'ana']);
    expect(await decide(desk.admin, { token })).toBe('INVALID_TOKEN');
  });

  test("prints users' text so that it cannot act on a terminal, and says when a list is cut short", async () => {
    const lastName = 'Odd\u202Egnp.\u{E0041}';
    await desk.api.createUser({ input: { name: 'odd 1', lastName } });
    await desk.api.createUser({ input: { name: 'odd 2' } });
    const list = ['user', 'list', 'odd', '--limit', '1'];
    const [plain, json] = [await desk.run(list), await desk.run([...list, '--json'])];
    for (const { stdout, stderr } of [plain, json]) {
      expect(stdout).toMatch(/^[ -~\n]+$/);
      expect(stderr).toContain('add --limit or --all');
    }
    expect(JSON.parse(json.stdout)).toMatchObject([{ lastName }]);
  });

  test("loads none of the server's modules", async () => {
    const { stderr } = await promisify(execFile)(process.execPath, [MAIN, 'user', 'show', 'ana', '--data', data], {
      env: { ...process.env, NODE_DEBUG: 'esm' },
      maxBuffer: Infinity,
    });
    expect(stderr).toContain('src/admin/service.js');
    expect(/src\/(services|server)\.js|node_modules\/(fastify|graphql|soap|pg)\//.exec(stderr)?.[0]).toBeUndefined();
  });

  describeWith({ bsdutils: findProgram('script') }, 'on a terminal', () => {
    test('asks for the password twice and shows it never', async () => {
      await newUser('typist');
      const command = [process.execPath, MAIN, 'user', 'password', 'typist', '--data', data].map((word) => `'${word}'`);
      const child = spawn('script', ['-qec', command.join(' '), '/dev/null']);
      let screen = '';
      child.stdout.on('data', (text) => (screen += text));
      const closed = once(child, 'close');
      for (const prompt of ['New password: ', 'Again: ']) {
        await eventually(() => screen.includes(prompt), 50_000);
        child.stdin.write(`${NEW_PASSWORD}\r`);
      }
      expect((await closed)[0]).toBe(0);
      expect(screen).not.toContain(NEW_PASSWORD.trim());
      expect((await desk.logIn('typist', NEW_PASSWORD)).returnCode).toBe('VALID_USER');
    });
  });
});

test('a row of a table stays one line, and ordinary text of any script is left alone', () => {
  expect(table([['a\nb\u001B[0m', null, 'c']])).toEqual(['a\\u000ab\\u001b[0m  -  c']);
  const ordinary = 'Zoë 李 می\u200Cخواهم 👩\u200D💻';
  expect(printable(ordinary)).toBe(ordinary);
});

test('a generated password keeps the rules on length and characters', () => {
  const policy = { name: 'p', minLength: 1, maxLength: 2, needsNonLetter: true, excludedCharacters: 'abc23456789' };
  for (let round = 0; round < 100; round++) expect(generatePassword(policy)).toMatch(/^(?=.*[-+=.])[^abc\d]{2}$/);
  expect(generatePassword({ ...policy, minLength: 40, maxLength: 99 })).toHaveLength(40);
  expect(() => generatePassword({ ...policy, excludedCharacters: '23456789-+=.' })).toThrow('excludes too many');
});
