// How long a revocation or a denial made on one node takes to be enforced by another.
// The clock runs from sending the change until the other node's agent refuses, so the commit is included.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Gatehouse, importDocument } from '../support/gatehouse.js';
import { startPostgres } from '../support/postgres.js';
import { stopAll } from '../support/processes.js';
import { quantile } from '../support/rounds.js';

const USERS = 10_000;
const GIVE_UP_MS = 10_000;
/** A random pause before each change keeps them out of step with the feed's polling. */
const LONGEST_PAUSE_MS = 50;

const CHANGES = {
  Revocation: { status: 401, field: (_name, cookie) => `revokeToken(token: "${cookie.replace('CTSESSION=', '')}")` },
  Denial: {
    status: 403,
    field: (name) => `createEntitlement(input: { accessible: false, principal: { user: { name: "${name}" } },
      resource: { application: "Intranet" } }) { id }`,
  },
};

export async function run(bench) {
  await measure('SQLite', ['--data', join(bench.directory, 'store')], bench);
  await stopAll();
  await measure('PostgreSQL', (await startPostgres()).store, bench);
}

async function measure(database, store, { rounds, directory, report }) {
  const document = join(directory, 'policy.json');
  const users = Array.from({ length: USERS }, (_, number) => ({ name: `user${number}`, groups: ['Staff'] }));
  const intranet = { name: 'Intranet', allow: { groups: ['Staff'] }, urls: [{ webServer: 'www', uri: '/staff/*' }] };
  const policy = { groups: [{ name: 'Staff' }], users, webServers: [{ name: 'www' }], applications: [intranet] };
  writeFileSync(document, JSON.stringify({ version: 1, ...policy }));
  await importDocument(document, store);
  const writer = await (await Gatehouse.start(store, directory)).logIn();
  const other = await Gatehouse.start(store, directory);

  for (const [change, { status, field }] of Object.entries(CHANGES)) {
    const names = users.splice(0, 60 * rounds).map(({ name }) => name);
    const times = [];
    for (const [name, cookie] of await writer.cookiesFor(names)) {
      await askUntil(other, cookie, 200);
      await sleep(Math.random() * LONGEST_PAUSE_MS);
      const sentAt = performance.now();
      const sent = writer.ask(`mutation { ${field(name, cookie)} }`);
      const [refusedAt] = await Promise.all([askUntil(other, cookie, status), sent]);
      times.push(refusedAt - sentAt);
    }
    const title = `${change} on another node, ${database}`;
    report.figures(`${title}, in milliseconds`, { [`${times.length} changes`]: times });
    report.atMost(`${title}, 99th percentile in milliseconds`, quantile(times, 0.99), 100);
  }
}

/** Asks as nginx would, one request after another, and gives the time at which the answer was `wanted`. */
async function askUntil({ url }, cookie, wanted) {
  const headers = { cookie, 'x-original-uri': '/staff/page' };
  for (const deadline = performance.now() + GIVE_UP_MS; performance.now() < deadline;) {
    const response = await fetch(`${url}/agent/nginx/www`, { headers });
    await response.arrayBuffer();
    if (response.status === wanted) return performance.now();
  }
  throw new Error(`The other node never answered ${wanted}`);
}
