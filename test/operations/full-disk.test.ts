import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { runCli, serveInProcess } from '../support/cli.js';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { describeWith, eventually, findProgram } from '../support/programs.js';
import { logIn, scratchDirectory } from '../support/server.js';
import { addUser, CREATE_USER, decide, nodesPerTest, POLICY, userNames } from './support.js';

/** A small disk of the test's own, or undefined where this user may not mount one. */
function mountDisk() {
  const path = scratchDirectory();
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=96m', 'tmpfs', path]).status !== 0) return rmdirSync(path);
  const filler = join(path, 'filler');
  return {
    path,
    fill: () => expect(() => appendFileSync(filler, Buffer.alloc(96 * 1024 * 1024))).toThrow('ENOSPC'),
    makeRoom: () => rmSync(filler),
    unmount() {
      execFileSync('umount', ['--lazy', path]);
      rmdirSync(path);
    },
  };
}

/** Adds users until one is refused. Gives all the names that the store must then have, and the refusal. */
async function writeUntilRefused(admin) {
  const names = await userNames(admin);
  for (let number = 0; number < 5000; number++) {
    const error = await admin.error(CREATE_USER, { input: { name: `u${number}` } });
    if (error) return { names: names.sort(), error };
    names.push(`u${number}`);
  }
  throw new Error('No write was refused');
}

const integrityOf = async ({ services }) => (await sql`pragma integrity_check`.execute(services.store.db)).rows;

describeWith({ prlimit: findProgram('prlimit') }, 'a limit on the size of files', () => {
  const startNode = nodesPerTest();

  test('fails writes clearly, stops no decision and damages nothing', async () => {
    const node = await startNode();
    await node.services.transfer.load(POLICY);
    const server = await serveInProcess(['--data', node.data]);
    const limitTo = (bytes) => execFileSync('prlimit', [`--pid=${server.child.pid}`, `--fsize=${bytes}:`]);
    try {
      const admin = await logIn(server.url);
      limitTo(2 * 1024 * 1024);
      const { names, error } = await writeUntilRefused(admin);
      expect(error).toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringContaining('disk') });
      expect(await decide(admin, { name: 'ana' })).toBe('ACCESS_ALLOWED');

      limitTo('unlimited');
      await addUser(admin, 'zed');
      expect(await userNames(node.admin)).toEqual([...names, 'zed']);
      expect(await integrityOf(node)).toEqual([{ integrity_check: 'ok' }]);
    } finally {
      await server.stop();
    }
  });
});

const probe = mountDisk();
probe?.unmount();
// Many CI containers may not mount, so unlike a missing program this fails no run.
if (!probe) process.stderr.write('Skipped: a full disk (needs the right to mount a tmpfs)\n');

(probe ? describe : describe.skip)('a full disk', () => {
  let disk;
  beforeEach(() => void (disk = mountDisk()));
  afterEach(() => disk.unmount());

  describe('under SQLite', () => {
    const startNode = nodesPerTest();

    test('fails writes and backups clearly, stops no decision and damages nothing', async () => {
      const data = join(disk.path, 'data');
      const node = await startNode({ data });
      await node.services.transfer.load(POLICY);
      disk.fill();
      const { names, error } = await writeUntilRefused(node.admin);
      expect(error).toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringContaining('is full') });
      expect(await decide(node.admin, { name: 'ana' })).toBe('ACCESS_ALLOWED');
      const backup = await runCli(['backup', join(disk.path, 'store.backup'), '--data', data]);
      expect(backup).toMatchObject({ code: 1, stderr: expect.stringContaining('the disk is full') });
      expect(readdirSync(disk.path).sort()).toEqual(['data', 'filler']);

      disk.makeRoom();
      await addUser(node.admin, 'zed');
      await node.close();
      const restarted = await startNode({ data });
      expect(await userNames(restarted.admin)).toEqual([...names, 'zed']);
      expect(await integrityOf(restarted)).toEqual([{ integrity_check: 'ok' }]);
    });
  });

  describeWith(POSTGRES, 'under PostgreSQL', () => {
    const startNode = nodesPerTest();

    test('fails writes clearly, stops no decision and damages nothing', async () => {
      const cluster = await startPostgres({ parent: disk.path });
      try {
        const node = await startNode({ database: await cluster.createDatabase() });
        await node.services.transfer.load(POLICY);
        disk.fill();
        const { names, error } = await writeUntilRefused(node.admin);
        expect(error).toMatchObject({ code: 'TRANSPORT_ERROR', message: expect.stringContaining('is full') });
        expect(await decide(node.admin, { name: 'ana' })).toBe('ACCESS_ALLOWED');

        // PostgreSQL stops if it is its write-ahead log that finds no room.
        await cluster.stop('immediate');
        disk.makeRoom();
        await cluster.start();
        await eventually(() => addUser(node.admin, 'zed'));
        expect(await userNames(node.admin)).toEqual([...names, 'zed']);
        await node.close();
      } finally {
        await cluster.destroy();
      }
    });
  });
});
