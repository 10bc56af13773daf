// Times whoCanAccess and the preview of one group entitlement on a real server, while decisions are asked for.
// Run `npm run build` first. Usage: node bench/review.js [USERS]
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Organisation } from './organisation.js';

const CLI = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const ROUNDS = 15;

const AUTHORIZE = `query ($user: String!, $url: UrlRef!) {
  authorize(user: { name: $user }, resource: { url: $url }) { allowed }
}`;
const WHO = `query ($url: UrlRef!) {
  whoCanAccess(resource: { url: $url }) { size byRange(start: 0, end: 99) { name email } }
}`;
const PREVIEW = `query ($entitlement: CreateEntitlementInput!) {
  previewChange(change: { addEntitlements: [$entitlement] }) {
    gains losses usersGaining usersLosing
    resources { byRange(start: 0, end: 99) { description gainers { size } losers { size } } }
  }
}`;

const organisation = new Organisation({ users: Number(process.argv[2] ?? 100_000) });
const requests = organisation.requests(1000);
const urlOf = ({ webServer, uri }) => ({ webServer, uri });
const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
const env = { ...process.env, GATEHOUSE_ADMIN_PASSWORD: randomBytes(12).toString('hex') };
let server;

try {
  const document = join(scratch, 'organisation.json');
  await organisation.writeDocument(document);
  execFileSync(process.execPath, [CLI, 'import', document, '--data', scratch], { env });
  server = spawn(process.execPath, [CLI, 'serve', '--port', '0', '--data', scratch], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  console.table(await measure(await logIn(await addressOf(server))));
} finally {
  if (server?.kill()) await once(server, 'exit');
  rmSync(scratch, { recursive: true, force: true });
}

async function measure(ask) {
  const who = (pick) => async (round) => (await ask(WHO, { url: pick(round) })).whoCanAccess.size;
  const preview = (level, resourceOf) => async (round) => {
    const groups = organisation.levels.at(level);
    const principal = { group: { name: groups[round % groups.length].name } };
    const entitlement = { principal, resource: resourceOf(organisation.applications[round]), accessible: true };
    return (await ask(PREVIEW, { entitlement })).previewChange.gains;
  };
  const firstUrl = ({ urls }) => ({ url: urlOf(urls[0]) });
  const wholeApplication = ({ name }) => ({ application: name });
  const questions = {
    whoCanAccess: who((round) => urlOf(requests[round])),
    'preview: a bottom group, one URL': preview(-1, firstUrl),
    'preview: a top group, one URL': preview(0, firstUrl),
    'preview: a top group, an application and its URLs': preview(0, wholeApplication),
  };
  const results = {};
  for (const [name, question] of Object.entries(questions)) results[name] = await timeBesideDecisions(ask, question);
  return results;
}

/** Asks the question round after round, while one other client asks for one decision after another. */
async function timeBesideDecisions(ask, question) {
  const [answers, waits] = [[], []];
  const deciding = (async () => {
    while (answers.length < ROUNDS) {
      const request = requests[waits.length % requests.length];
      waits.push((await timed(() => ask(AUTHORIZE, { user: request.user, url: urlOf(request) }))).ms);
    }
  })();
  while (answers.length < ROUNDS) answers.push(await timed(() => question(answers.length)));
  await deciding;
  const times = answers.map(({ ms }) => ms);
  return {
    'median ms': quantile(times, 0.5),
    'slowest ms': quantile(times, 1),
    'largest answer': Math.max(...answers.map(({ value }) => value)),
    decisions: waits.length,
    'their median ms': quantile(waits, 0.5),
    'their slowest ms': quantile(waits, 1),
  };
}

async function timed(work) {
  const start = performance.now();
  const value = await work();
  return { value, ms: performance.now() - start };
}

function quantile(numbers, share) {
  return Math.round(numbers.toSorted((a, b) => a - b)[Math.round((numbers.length - 1) * share)]);
}

async function addressOf({ stdout }) {
  for await (const line of createInterface(stdout)) {
    const [, address] = /^Gatehouse listening on (\S+)/.exec(line) ?? [];
    if (address) return address;
  }
  throw new Error('The server ended before it listened');
}

async function logIn(address) {
  const headers = { 'content-type': 'application/json' };
  const ask = async (query, variables) => {
    const response = await fetch(`${address}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    if (errors) throw new Error(errors[0].message);
    return data;
  };
  const mutation = 'mutation ($password: String!) { login(name: "admin", password: $password) { token } }';
  headers.authorization = `Bearer ${(await ask(mutation, { password: env.GATEHOUSE_ADMIN_PASSWORD })).login.token}`;
  return ask;
}
