// Gatehouse as a user runs it: the built command line, with the default settings.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Child, freePort, projectPath } from './processes.js';

const CLI = projectPath('dist/src/cli/main.js');
const MOST_ALIASES = 100;

/** `store` is the command line's flags for one. */
export async function importDocument(document, store) {
  const start = performance.now();
  const child = new Child(process.execPath, [CLI, 'import', document, ...store], { log: `${document}.log` });
  let megabytes;
  for (; child.isRunning; await Promise.race([child.ended, sleep(100)])) megabytes = child.peakMegabytes ?? megabytes;
  if (child.process.exitCode !== 0) throw child.failure('failed');
  return { seconds: (performance.now() - start) / 1000, megabytes };
}

export class Gatehouse {
  static async start(store, directory, nodeFlags = []) {
    const port = await freePort();
    const start = performance.now();
    const args = [...nodeFlags, CLI, 'serve', '--port', port, ...store];
    const child = new Child(process.execPath, args, { log: join(directory, `gatehouse-${port}.log`) });
    const url = `http://127.0.0.1:${port}`;
    await child.answers(`${url}/readyz`);
    return Object.assign(new Gatehouse(), { store, url, child, startSeconds: (performance.now() - start) / 1000 });
  }

  /** As the superuser, under a password made for the occasion. */
  async logIn() {
    const password = randomUUID();
    const env = { ...process.env, GATEHOUSE_ADMIN_PASSWORD: password };
    execFileSync(process.execPath, [CLI, 'admin', 'reset', ...this.store], { env });
    const mutation = 'mutation ($password: String!) { login(name: "admin", password: $password) { token } }';
    this.token = (await this.ask(mutation, { password })).login.token;
    return this;
  }

  /** The text of a GraphQL answer. */
  async send(query, variables) {
    const response = await fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(this.token && { authorization: `Bearer ${this.token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    return response.text();
  }

  async ask(query, variables) {
    return dataOf(await this.send(query, variables));
  }

  async newClientKey() {
    const mutation = 'mutation ($name: String!) { createRuntimeClient(input: { name: $name }) { key } }';
    return (await this.ask(mutation, { name: randomUUID() })).createRuntimeClient.key;
  }

  /** A new session's cookie for each user, by name. */
  async cookiesFor(names) {
    const field = (name) => `${name}: createToken(user: { name: "${name}" }, values: { types: ["BASIC"] }) { token }`;
    const cookies = new Map();
    for (let start = 0; start < names.length; start += MOST_ALIASES) {
      const fields = names.slice(start, start + MOST_ALIASES).map(field);
      const made = await this.ask(`mutation { ${fields.join(' ')} }`);
      for (const [name, { token }] of Object.entries(made)) cookies.set(name, `CTSESSION=${token}`);
    }
    return cookies;
  }
}

export function dataOf(answer) {
  const { data, errors } = JSON.parse(answer);
  if (errors) throw new Error(errors[0].message);
  return data;
}
