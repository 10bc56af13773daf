import { accessSync, constants, existsSync, statfsSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

const freeBytes = ({ bavail, bsize }) => bavail * bsize;

/** Where tests keep their stores: in memory if there is room, since every SQLite commit waits for the disk. */
export const STORES = existsSync('/dev/shm') && freeBytes(statfsSync('/dev/shm')) > 4e9 ? '/dev/shm' : tmpdir();

/** The path of a system program, or undefined where it is not installed. */
export function findProgram(name, moreDirectories = []) {
  const directories = [...process.env.PATH.split(delimiter), '/usr/sbin', ...moreDirectories];
  return directories.map((directory) => resolve(directory, name)).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * A `describe` for a suite that needs system programs, given as `{ name: whatever shows that it is there }`.
 * Where one is absent the suite is skipped by name, or fails under REQUIRE_SERVICES=1.
 */
export function describeWith(needs, title, body) {
  const missing = Object.keys(needs).filter((name) => !needs[name]);
  if (missing.length === 0) return describe(title, body);
  const reason = `${title} (needs ${missing.join(', ')})`;
  if (process.env.REQUIRE_SERVICES === '1') {
    return test(reason, () => expect(missing).toEqual([]));
  }
  return skip(reason);
}

function skip(reason) {
  process.stderr.write(`Skipped: ${reason}\n`);
  return test.skip(reason, () => {});
}

/** The same for a suite that reads public sample data, which stays optional under REQUIRE_SERVICES=1. */
export function describeWithSamples(needs, title, body) {
  return process.env.SAMPLES_DIR ? describeWith(needs, title, body) : skip(`${title} (needs SAMPLES_DIR)`);
}

/** A path in the public sample data, which the project does not carry. See docs/development.md. */
export function samplePath(...segments) {
  return join(process.env.SAMPLES_DIR, ...segments);
}

/** A loopback port that nothing listens on, for programs that cannot pick their own. */
export async function freePort() {
  const server = createServer();
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** Waits until `probe` gives something truthy without throwing, and returns it. */
export async function eventually(probe, timeoutMs = 20_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      const result = await probe();
      if (result) return result;
      throw new Error(`Never came true: ${probe}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await new Promise((done) => setTimeout(done, 25));
  }
}
