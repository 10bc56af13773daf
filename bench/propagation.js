// Times how long a revocation or a denial made on one node takes to be enforced by another.
// Run `npm run build` first. Usage: node bench/propagation.js [--database postgres://…] [--rounds N] [--users N]
// The database must be empty. Without one, the two nodes share a SQLite store.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const CLI = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const GIVE_UP_MS = 10_000;
/** A random pause before each round keeps the rounds out of step with the feed's polling. */
const LONGEST_PAUSE_MS = 50;

const { values: flags } = parseArgs({
  options: {
    database: { type: 'string' },
    rounds: { type: 'string', default: '500' },
    users: { type: 'string', default: '10000' },
  },
});
const rounds = Number(flags.rounds);
const users = Math.max(Number(flags.users), 2 * rounds);

const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
const store = flags.database ? ['--database', flags.database] : ['--data', scratch];
const password = randomBytes(16).toString('hex');
const env = { ...process.env, GATEHOUSE_ADMIN_PASSWORD: password, GATEHOUSE_LOG_LEVEL: 'warn' };
const children = [];

async function startNode() {
  const child = spawn(process.execPath, [CLI, 'serve', '--port', '0', ...store], { env, stdio: ['ignore', 'pipe', 2] });
  children.push({ child, closed: once(child, 'close') });
  for await (const line of createInterface(child.stdout)) {
    if (line.startsWith('Gatehouse listening on ')) return line.split(' ').at(-1);
  }
  throw new Error('A node did not start');
}

async function mutate(url, credential, field) {
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(credential && { authorization: `Bearer ${credential}` }) },
    body: JSON.stringify({ query: `mutation { result: ${field} }` }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(errors[0].message);
  return data.result;
}

/** Asks as nginx would, one request after another, until the answer is `wanted`. */
async function askUntil(url, token, wanted) {
  const headers = { cookie: `CTSESSION=${token}`, 'x-original-uri': '/staff/page' };
  for (const deadline = performance.now() + GIVE_UP_MS; performance.now() < deadline;) {
    const response = await fetch(`${url}/agent/nginx/www`, { headers });
    await response.arrayBuffer();
    if (response.status === wanted) return performance.now();
  }
  throw new Error(`The other node never answered ${wanted}`);
}

function report(title, times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.ceil(share * sorted.length) - 1].toFixed(1);
  console.log(`${title}: median ${at(0.5)} ms, 99th percentile ${at(0.99)} ms, worst ${at(1)} ms`);
}

const CHANGES = [
  { title: 'Revocation', status: 401, field: (_name, token) => `revokeToken(token: "${token}")` },
  {
    title: 'Denial',
    status: 403,
    field: (name) => `createEntitlement(input: { accessible: false, principal: { user: { name: "${name}" } },
      resource: { application: "Intranet" } }) { id }`,
  },
];

try {
  const policy = {
    version: 1,
    groups: [{ name: 'Staff' }],
    users: Array.from({ length: users }, (_, number) => ({ name: `user${number}`, groups: ['Staff'] })),
    webServers: [{ name: 'www' }],
    applications: [{ name: 'Intranet', allow: { groups: ['Staff'] }, urls: [{ webServer: 'www', uri: '/staff/*' }] }],
  };
  execFileSync(process.execPath, [CLI, 'import', '-', ...store], { env, input: JSON.stringify(policy) });
  const [writer, other] = await Promise.all([startNode(), startNode()]);
  const { token: admin } = await mutate(writer, undefined, `login(name: "admin", password: "${password}") { token }`);

  console.log(`Two nodes on ${flags.database ? 'PostgreSQL' : 'SQLite'}, ${users} users, ${rounds} rounds of each`);
  console.log("From sending the change to one node until the other's agent refuses, the commit included:");
  let next = 0;
  for (const { title, status, field } of CHANGES) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      const name = `user${next++}`;
      const made = `createToken(user: { name: "${name}" }, values: { types: ["BASIC"] }) { token }`;
      const { token } = await mutate(writer, admin, made);
      await askUntil(other, token, 200);
      await sleep(Math.random() * LONGEST_PAUSE_MS);
      const sentAt = performance.now();
      const [refusedAt] = await Promise.all([
        askUntil(other, token, status),
        mutate(writer, admin, field(name, token)),
      ]);
      times.push(refusedAt - sentAt);
    }
    report(title, times);
  }
} finally {
  for (const { child } of children) child.kill();
  await Promise.all(children.map(({ closed }) => closed));
  rmSync(scratch, { recursive: true });
}
