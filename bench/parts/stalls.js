// The heaviest request of every kind, one at a time, beside a stream of agent checks.
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Model } from '../model.js';
import { CheckStream } from '../stalls/check-stream.js';
import { startDirectory } from '../stalls/directory.js';
import { rowsFor } from '../stalls/rows.js';
import { agentLoad } from '../support/check-requests.js';
import { Gatehouse, importDocument } from '../support/gatehouse.js';
import { startPostgres } from '../support/postgres.js';
import { timed } from '../support/rounds.js';

const MOST_ROUNDS = 3;
/** A row gets no further round once it has taken this long. */
const ROW_MS = 4000;
const LEAST_TARGET_MS = 25;
const SHARE = 1 / 20;
const CHECKS = 200;
const LOGIN =
  'mutation { authenticate(user: { name: "stalls" }, credentials: "a password to check 1") { returnCode } }';

export async function run(bench) {
  const { users, rounds, only, directory, stores, report } = bench;
  const { organisation, data } = await stores.of(users);
  const flags = await storeToWriteIn(bench, organisation, data);
  const ldap = await report.unlessMissing(() => startDirectory(directory));
  const server = await (await Gatehouse.start([...flags, ...(ldap?.flags ?? [])], directory)).logIn();
  await server.ask('mutation { createUser(input: { name: "stalls", password: "a password to check 1" }) { id } }');

  const model = new Model(organisation);
  const visits = model.requests(CHECKS);
  const cookies = await server.cookiesFor([...new Set(visits.map(({ user }) => user))]);
  const tokens = [...cookies.values()].map((cookie) => cookie.split('=')[1]);
  const rows = Object.entries(rowsFor(model, tokens, ldap)).filter(([name]) => only?.test(name) ?? true);
  if (rows.length === 0) throw new Error(`No row matches ${only}`);

  const stream = new CheckStream(agentLoad(server.url, visits, cookies));
  try {
    await sleep(2000);
    await stream.waits();
    await sleep(3000);
    report.figures('With nothing else to do, in milliseconds', {
      checks: await stream.waits(),
      logins: await loginsDuring(server, sleep(1000)),
    });
    const filled = new Set();
    for (const [name, row] of rows) {
      if (row.fill && !filled.has(row.fill)) await row.fill(flags);
      filled.add(row.fill);
      await measure(name, row, { server, stream, report, rounds });
    }
  } finally {
    await stream.stop();
  }
}

/** Some rows write, and a kept store must stay as it was imported. */
async function storeToWriteIn({ postgres, directory }, organisation, data) {
  if (!postgres) {
    cpSync(data, join(directory, 'store'), { recursive: true });
    return ['--data', join(directory, 'store')];
  }
  const { store, run } = await startPostgres();
  const document = join(directory, 'organisation.json');
  await organisation.writeDocument(document);
  await importDocument(document, store);
  await run('vacuum analyze');
  return store;
}

/** Every round counts, the first too, and the row is judged by its worst. */
async function measure(name, row, { server, stream, report, rounds }) {
  const results = [];
  const spent = () => results.reduce((sum, { ms }) => sum + ms, 0);
  let request;
  while (results.length < Math.min(rounds, MOST_ROUNDS) && spent() < ROW_MS) {
    request = prepared(row(results.length));
    for (const earlier of request.before ?? []) earlier.check(textOf(await send(server, prepared(earlier))));
    await stream.waits();
    const { value, ms } = await timed(() => send(server, request));
    const wait = Math.max(...(await stream.waits()));
    request.check(textOf(value));
    results.push({ ms, wait, target: Math.max(LEAST_TARGET_MS, ms * SHARE) });
  }
  const figures = { request: results.map(({ ms }) => ms), 'longest wait of a check': results.map(({ wait }) => wait) };
  // In a round of their own, since hashing passwords takes a core.
  if (request.besideLogins) figures['logins meanwhile'] = await loginsDuring(server, send(server, request));
  report.figures(`${name}, in milliseconds`, figures);
  const worst = results.reduce((a, b) => (a.wait / a.target > b.wait / b.target ? a : b));
  report.atMost(`${name} (${Math.round(worst.ms)} ms)`, worst.wait, worst.target);
}

const prepared = (request) => ({ ...request, body: request.body && Buffer.from(request.body) });
const textOf = (chunks) => Buffer.concat(chunks).toString();

async function send({ url, token }, { path, type, body, isAnonymous }) {
  const headers = { ...(type && { 'content-type': type }), ...(!isAnonymous && { authorization: `Bearer ${token}` }) };
  const sent = httpRequest(url + path, { method: body ? 'POST' : 'GET', headers, agent: false }).end(body);
  const [response] = await once(sent, 'response');
  // A body that is refused may still be on its way.
  sent.on('error', () => {});
  return response.toArray();
}

async function loginsDuring(server, work) {
  let isOver = false;
  const over = work.finally(() => (isOver = true));
  const times = [];
  while (!isOver) {
    const { value, ms } = await timed(() => server.ask(LOGIN));
    if (value.authenticate.returnCode !== 'VALID_USER')
      throw new Error(`A login gave ${value.authenticate.returnCode}`);
    times.push(ms);
  }
  await over;
  return times;
}
