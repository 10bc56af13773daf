// The programs that the benchmark starts. Each listens on loopback only, and ends with its part.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const START_MS = 300_000;
const running = new Set();

/** A peer or a tool that is not installed. Its rows are skipped. */
export class Missing extends Error {}

export const projectPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export function findProgram(name, debianPackage = name) {
  const directories = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = directories.map((directory) => join(directory, name)).find(existsSync);
  if (!path) throw new Missing(`${name} (apt-get install ${debianPackage})`);
  return path;
}

export function findPackage(name) {
  const path = projectPath(`bench/node_modules/${name}`);
  if (!existsSync(path)) throw new Missing(`${name} (npm ci --prefix bench)`);
  return path;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export class Child {
  /** All that it prints goes to the file `log`. */
  constructor(command, args, { log, ...options }) {
    const output = openSync(log, 'w');
    this.log = log;
    this.process = spawn(command, args, { ...options, stdio: ['ignore', output, output] });
    this.ended = once(this.process, 'close').finally(() => running.delete(this));
    closeSync(output);
    running.add(this);
  }

  get isRunning() {
    return running.has(this);
  }

  /** The most memory that it has held so far, where Linux's /proc can tell. */
  get peakMegabytes() {
    try {
      return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${this.process.pid}/status`, 'utf8'))[1] / 1024;
    } catch {
      return undefined;
    }
  }

  async until(isReady) {
    for (const deadline = Date.now() + START_MS; !(await isReady()); await sleep(20)) {
      if (!this.isRunning || Date.now() > deadline) throw this.failure('did not start');
    }
  }

  /** Waits until `url` gives any answer at all. */
  answers(url) {
    const attempt = () => fetch(url, { redirect: 'manual' }).then((response) => response.arrayBuffer());
    return this.until(() => attempt().catch(() => false));
  }

  failure(problem) {
    return new Error(`${this.process.spawnargs.join(' ')} ${problem}:\n${readFileSync(this.log, 'utf8').slice(-2000)}`);
  }

  async stop() {
    this.process.kill();
    await this.ended;
  }
}

export const stopAll = () => Promise.all([...running].map((child) => child.stop()));

/** Runs a script of bench/peers that takes its port as an argument. */
export async function startScript(name, directory) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const log = join(directory, `${name}.log`);
  await new Child(process.execPath, [projectPath(`bench/peers/${name}.js`), port], { log }).answers(url);
  return url;
}
