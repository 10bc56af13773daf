import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sql } from 'kysely';
import { Secret, URI } from 'otpauth';
import pg from 'pg';
import { SYSTEM } from '../../src/model/caller.js';
import { withDialect } from '../../src/store/location.js';
import { readFormat } from '../../src/store/migrations/migrate.js';
import { saveTotpSecrets } from '../../src/store/runtime/totp-secrets.js';
import { KeyFile } from '../../src/store/secrets/key-file.js';
import { clientKey, decide, logOf, nodesPerTest, POLICY, tokenOf } from '../operations/support.js';
import { bytesOf, jsonOf, RELEASES, rowsOf, textOf } from '../release/fixtures.js';
import { backupOf, restoreTo } from '../support/backups.js';
import { runCli } from '../support/cli.js';
import { describeOnBothDatabases, queryPostgres, storeFlags } from '../support/postgres.js';
import { eventually } from '../support/programs.js';
import { graphqlClient, scratchDirectory, startGatehouse } from '../support/server.js';

let scratch;
beforeEach(() => void (scratch = scratchDirectory()));
afterEach(() => rmSync(scratch, { recursive: true }));

const newKey = () => `${randomBytes(32).toString('base64')}\n`;
function keyFile(text: string | Buffer = newKey()) {
  const path = join(scratch, `key-${randomBytes(4).toString('hex')}`);
  writeFileSync(path, text);
  return path;
}

const secretsCommand = ({ secretsKeyFile = '', ...location }, ...args) =>
  runCli(['secrets', ...args, ...storeFlags(location)], { env: { GATEHOUSE_SECRETS_KEY_FILE: secretsKeyFile } });

/** Each secret of an unencrypted store, as bytes and in every usual encoding. */
async function spellingsOfSecrets(location) {
  const { tokenKeys, totpSecrets } = await rowsOf(location);
  const totp = totpSecrets.flatMap(({ secret, pendingSecret }) => [secret, pendingSecret]).filter(Boolean);
  const secrets = [
    ...tokenKeys.map(({ secret }) => Buffer.from(secret, 'base64')),
    ...totp.map((secret) => Buffer.from(Secret.fromBase32(secret).bytes)),
  ];
  return secrets.flatMap((bytes) => [
    bytes,
    Secret.fromHex(bytes.toString('hex')).base32,
    ...['hex', 'base64', 'base64url'].map((encoding) => bytes.toString(encoding).replace(/=+$/, '')),
  ]);
}

/** Every file of the store. Of PostgreSQL, those of the database: its write-ahead log is out of Gatehouse's reach. */
async function filesOf({ data, database }) {
  if (database) {
    await queryPostgres(database, 'checkpoint');
    const place = `select current_setting('data_directory') || '/base/' || oid as path
      from pg_database where datname = current_database()`;
    data = (await queryPostgres(database, place))[0].path;
  }
  const files = readdirSync(data, { recursive: true }).map((name) => join(data, name));
  return Buffer.concat(files.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path)));
}

const foundIn = (bytes, spellings) => spellings.filter((spelling) => bytes.includes(spelling));

async function enrol(node, name) {
  const token = await tokenOf(node.admin, name);
  const { begun } = await node.admin.run(`mutation { begun: beginTotpEnrolment(token: "${token}") { uri } }`);
  const app = URI.parse(begun.uri);
  const code = app.generate({ timestamp: node.services.clock() });
  await node.admin.run(`mutation { confirmTotpEnrolment(token: "${token}", code: "${code}") { returnCode } }`);
  return app;
}

/** The return code of the next code, after a password. */
async function passTotp(node, name, app, token?) {
  node.advance(30_000);
  const code = app.generate({ timestamp: node.services.clock() });
  const user = `{ token: "${token ?? (await tokenOf(node.admin, name))}" }`;
  const { data, errors } = await node.admin.send(
    `mutation { authenticate(user: ${user}, type: "TOTP", credentials: "${code}") { returnCode } }`,
  );
  return errors ? errors[0].message : data.authenticate.returnCode;
}

describeOnBothDatabases('secretsKeyFile', (freshStore, database) => {
  const startNode = nodesPerTest();
  const own = database.toLowerCase();

  async function startWithTotp(location) {
    const node = await startNode(location);
    await node.services.transfer.load(POLICY);
    return { node, app: await enrol(node, 'ana'), token: await tokenOf(node.admin, 'bo') };
  }

  async function releasedStore(release) {
    const location = await freshStore();
    if (location.data) writeFileSync(join(location.data, 'gatehouse.db'), bytesOf(release, 'gatehouse.db.gz'));
    else await queryPostgres(location.database, `${textOf(release, 'postgresql.sql.gz')}; analyze`);
    return location;
  }

  async function expectReleaseWorks(location, { madeAt, secrets, answers }) {
    const node = await startGatehouse(location, { clockOffset: madeAt - Date.now() });
    try {
      const app = graphqlClient(node.url, secrets.clientKey);
      const { first } = await app.run(
        'mutation { first: authenticate(user: { name: "chidi" }, credentials: "chidi-demo-password") { token } }',
      );
      expect(await passTotp(node, 'chidi', URI.parse(secrets.totpUri), first.token)).toBe('VALID_USER');
      const tokens = JSON.stringify(answers.map(({ request }) => request)).match(/\bAQ[\w-]{60,}/g);
      expect(tokens.some((token) => node.services.runtime.tokens.keyring.unseal('token', token))).toBe(true);
      return await filesOf(location);
    } finally {
      await node.close();
    }
  }

  describe.each(RELEASES)('with a store of %s', (release) => {
    test('converts it at the start, and leaves no secret in its files or its backup', async () => {
      const location = { ...(await releasedStore(release)), secretsKeyFile: keyFile() };
      const spellings = await spellingsOfSecrets(location);
      expect(foundIn(await filesOf(location), spellings).length).toBeGreaterThan(1);

      const whileRunning = await expectReleaseWorks(location, jsonOf(release, `${own}.json.gz`));
      for (const bytes of [whileRunning, await filesOf(location), gunzipSync(await backupOf(location))]) {
        expect(foundIn(bytes, spellings)).toEqual([]);
      }
    });

    test('does not migrate it while the key file is missing', async () => {
      const location = { ...(await releasedStore(release)), secretsKeyFile: join(scratch, 'absent') };
      await expect(startNode(location)).rejects.toThrow(/cannot be read: ENOENT.*secrets add-key/);
      expect(await withDialect(location, readFormat)).toBe(1);
    });

    test.each(['a new store', 'an unencrypted store'])('encrypts its backup on the way into %s', async (target) => {
      const location = await freshStore();
      const spellings = await spellingsOfSecrets(await releasedStore(release));
      if (target !== 'a new store') {
        await (await startWithTotp(location)).node.close();
        spellings.push(...(await spellingsOfSecrets(location)));
      }
      const secretsKeyFile = keyFile();
      await restoreTo({ ...location, secretsKeyFile }, bytesOf(release, `${own}.backup`), {
        replace: true,
        keepSessions: true,
      });
      await expect(startNode(location)).rejects.toThrow('secretsKeyFile is not set');
      const files = await expectReleaseWorks({ ...location, secretsKeyFile }, jsonOf(release, `${own}.json.gz`));
      expect(foundIn(files, spellings)).toEqual([]);
    });
  });

  test('erases secrets that were deleted or replaced long before, beside a running node', async () => {
    const location = await freshStore();
    const { node, app, token } = await startWithTotp(location);
    const { store, transfer } = node.services;
    await transfer.load({ version: 1, users: Array.from({ length: 600 }, (_, n) => ({ name: `u${n}` })) });
    const users = (await store.find('user')).filter(({ name }) => name.startsWith('u'));
    await store.write(SYSTEM, async (tx) => {
      for (const { id: userId } of users) {
        const [secret, pendingSecret] = [new Secret().base32, userId % 2 ? new Secret().base32 : null];
        await saveTotpSecrets(tx, { userId, secret, lastStep: 0, pendingSecret, pendingSessionId: null });
      }
    });
    const spellings = (await spellingsOfSecrets(location)).filter((text) => /^[A-Z2-7]{32}$|^.{43}$/.test(text));
    await sql`analyze`.execute(store.db);
    await store.write(SYSTEM, (tx) => tx.remove('user', users.slice(0, 300)));
    if (location.data) {
      const abandoned = join(location.data, 'gatehouse.db.dry-run-left');
      mkdirSync(abandoned);
      writeFileSync(join(abandoned, 'gatehouse.db'), spellings.join());
    }

    const secretsKeyFile = keyFile();
    const converted = await startNode({ ...location, secretsKeyFile });
    expect(foundIn(await filesOf(location), spellings)).toEqual([]);
    expect(await decide(converted.admin, { token })).toBe('ACCESS_ALLOWED');
    expect(await passTotp(converted, 'ana', app)).toBe('VALID_USER');

    // The node without the key keeps its sessions, and writes no secret unencrypted.
    expect(await decide(node.admin, { token })).toBe('ACCESS_ALLOWED');
    const refusal = await node.admin.error(`mutation { beginTotpEnrolment(token: "${token}") { secret } }`);
    expect(refusal.message).not.toContain('secretsKeyFile');
    expect(JSON.stringify(logOf(node))).toContain('secretsKeyFile is not set');
  });

  test('stops a start and a restore without the right key, and names the remedy', async () => {
    const location = await freshStore();
    const secretsKeyFile = keyFile();
    await (await startWithTotp({ ...location, secretsKeyFile })).node.close();
    const [before, backup] = [await rowsOf(location), await backupOf(location)];
    const [id] = new KeyFile(secretsKeyFile).ids();
    const target = await freshStore();
    for (const [path, problem] of [
      [undefined, 'is not set'],
      [keyFile(), 'holds only'],
      [join(scratch, 'absent'), 'cannot be read'],
    ]) {
      const saying = (remedy) => new RegExp(`with the key ${id}, but .*${problem}.*Set secretsKeyFile.*${remedy}`);
      await expect(startNode({ ...location, secretsKeyFile: path })).rejects.toThrow(saying('secrets discard'));
      await expect(restoreTo({ ...target, secretsKeyFile: path }, backup)).rejects.toThrow(saying('--discard-secrets'));
    }
    expect(await rowsOf(location)).toEqual(before);
    expect(await rowsOf(target)).toEqual({});

    const unencrypted = bytesOf(RELEASES[0], 'sqlite.backup');
    await expect(restoreTo(location, unencrypted, { replace: true })).rejects.toThrow("The store's secrets");
    const { code, stderr } = await runCli(['serve', '--port', '0', ...storeFlags(location)]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^The store's secrets are encrypted.*factor\n$/)]);
  });

  test('rotates the key under running nodes once all have it, and restores an older backup with both', async () => {
    const location = await freshStore();
    const [oldKey, nextKey] = [newKey(), newKey()];
    const [first, second] = [0, 1].map(() => ({ ...location, secretsKeyFile: keyFile(oldKey) }));
    const { node, app, token } = await startWithTotp(first);
    const other = await startNode({ ...second, node: { name: 'late' } });
    const backup = await backupOf(location);
    const [{ secret: oldCiphertext }] = (await rowsOf(location)).tokenKeys;
    const report = () => Promise.all([node, other].map(({ services }) => services.operations.registry.heartbeat.run()));

    appendFileSync(first.secretsKeyFile, nextKey);
    await report();
    expect(await secretsCommand(first, 'rotate')).toMatchObject({ code: 1, stderr: expect.stringMatching(/: "late"/) });
    appendFileSync(second.secretsKeyFile, nextKey);
    await report();
    expect(await secretsCommand(first, 'rotate')).toMatchObject({ code: 0 });
    expect((await filesOf(location)).includes(oldCiphertext)).toBe(false);

    const newOnly = { ...location, secretsKeyFile: keyFile(nextKey) };
    for (const [step, each] of [other, await startNode(newOnly)].entries()) {
      each.advance(step * 30_000);
      expect(await decide(each.admin, { token })).toBe('ACCESS_ALLOWED');
      expect(await passTotp(each, 'ana', app)).toBe('VALID_USER');
    }

    await expect(restoreTo(newOnly, backup, { replace: true })).rejects.toThrow("The backup's secrets");
    await restoreTo(first, backup, { replace: true });
    expect(await passTotp(await startNode(newOnly), 'ana', app)).toBe('VALID_USER');
  });

  test('goes on without the secrets when the key is lost', async () => {
    const location = await freshStore();
    const { node, app, token } = await startWithTotp({ ...location, secretsKeyFile: keyFile() });
    const key = await clientKey(node.admin);
    await node.close();
    const [lost, restored] = [location, await freshStore()].map((each) => ({ ...each, secretsKeyFile: keyFile() }));
    await restoreTo(restored, await backupOf(location), { discardSecrets: true });
    expect((await secretsCommand(lost, 'discard')).stderr).toContain('add --yes');
    expect((await secretsCommand(lost, 'discard', '--yes')).code).toBe(0);
    for (const each of [lost, restored]) {
      const started = await startNode(each);
      expect(await decide(graphqlClient(started.url, key), { token })).toBe('INVALID_TOKEN');
      expect(await passTotp(started, 'ana', app)).toBe('TOTP_NOT_ENROLLED');
    }
  });

  if (database !== 'PostgreSQL') return;
  test('says so when an open transaction keeps the old rows, and erases them at the next start', async () => {
    const location = await freshStore();
    await (await startWithTotp(location)).node.close();
    const spellings = await spellingsOfSecrets(location);
    const reader = new pg.Client(location.database);
    await reader.connect();
    await reader.query('begin isolation level repeatable read; select count(*) from users');
    const encrypted = { ...location, secretsKeyFile: keyFile() };
    const node = await startNode({ ...encrypted, postgres: { timeoutSeconds: 2 } }).finally(() => reader.end());
    await eventually(() => logOf(node).some(({ msg }) => msg.includes('still hold earlier copies')));
    await startNode(encrypted);
    expect(foundIn(await filesOf(location), spellings)).toEqual([]);
  });
});

describe('the key file', () => {
  const startNode = nodesPerTest();

  test('is made by a command, and encrypts and decrypts a store', async () => {
    const location = { data: join(scratch, 'data'), secretsKeyFile: join(scratch, 'secrets.key') };
    const plain = await startNode({ data: location.data });
    await plain.services.transfer.load(POLICY);
    const app = await enrol(plain, 'ana');
    await plain.close();
    const before = (await rowsOf(location)).totpSecrets;

    expect((await runCli(['secrets', 'add-key', location.secretsKeyFile])).code).toBe(0);
    expect(statSync(location.secretsKeyFile).mode & 0o777).toBe(0o600);
    writeFileSync(join(location.data, 'gatehouse.db.bak'), '');
    expect((await secretsCommand(location, 'encrypt')).stderr).toContain('gatehouse.db.bak, which Gatehouse did not');
    const [id] = new KeyFile(location.secretsKeyFile).ids();
    expect((await secretsCommand(location, 'status')).stdout).toContain(`encrypted with the key ${id}`);
    expect((await secretsCommand(location, 'discard', '--yes')).stderr).toContain('no need to discard');

    expect((await secretsCommand(location, 'decrypt')).code).toBe(0);
    expect((await rowsOf(location)).totpSecrets).toEqual(before);
    expect(await passTotp(await startNode({ data: location.data }), 'ana', app)).toBe('VALID_USER');
  });

  test("does not let one user's secret be copied to another", async () => {
    const node = await startNode({ secretsKeyFile: keyFile() });
    await node.services.transfer.load(POLICY);
    const [app] = [await enrol(node, 'ana'), await enrol(node, 'bo')];
    const first = sql`select secret from "totpSecrets" order by "userId" limit 1`;
    await sql`update "totpSecrets" set secret = (${first})`.execute(node.services.store.db);
    expect(await passTotp(node, 'bo', app)).toContain('has been altered');
  });

  test.each([
    [
      'UTF-16, as Windows PowerShell writes it',
      (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    ],
    ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['lines that end in CR alone', (text) => text.replaceAll('\n', '\r')],
  ])('keeps its keys in %s, when one is added too', async (_form, encode) => {
    const text = `# Ours\n${newKey()}`;
    const [[id], path] = [new KeyFile(keyFile(text)).ids(), keyFile(encode(text))];
    expect(new KeyFile(path).ids()).toEqual([id]);
    await runCli(['secrets', 'add-key', path]);
    expect(new KeyFile(path).ids()).toEqual([id, expect.any(String)]);
  });

  test("is read with comments and any editor's line ends, and a bad line is named but not shown", () => {
    const [one, two] = [newKey().trim(), randomBytes(32).toString('hex')];
    const ids = new KeyFile(keyFile(`${one}\n${two}`)).ids();
    expect(new Set(ids).size).toBe(2);
    expect(new KeyFile(keyFile(`\uFEFF# old\r\n${one} \r\n\r\n${two}\r\n`)).ids()).toEqual(ids);
    for (const bad of ['hunter2', one + two, Buffer.from(one, 'utf16le')]) {
      expect(() => new KeyFile(keyFile(bad)).read()).toThrow(/\) has no key on line 1: expected [\w ]+$/);
    }
    expect(() => new KeyFile(keyFile('# none\n')).read()).toThrow('holds no key');
  });
});
