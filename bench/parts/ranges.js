// A range of users with their groups, from a server as it is and from one whose batching is turned off.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { dataOf, Gatehouse, importDocument } from '../support/gatehouse.js';
import { startPostgres } from '../support/postgres.js';
import { projectPath, stopAll } from '../support/processes.js';
import { interleave, timed } from '../support/rounds.js';

const RANGE = 1000;
const QUERY = `query ($start: Int!, $end: Int!) {
  users { byRange(start: $start, end: $end) { name groups { byRange(start: 0, end: 99) { name } } } }
}`;

export async function run(bench) {
  const { organisation, data } = await bench.stores.of(bench.users);
  await measure('SQLite', ['--data', data], organisation, bench);
  await stopAll();

  const postgres = await startPostgres();
  const document = join(bench.directory, 'organisation.json');
  await organisation.writeDocument(document);
  await importDocument(document, postgres.store);
  // Autovacuum would come to this in the middle of the rounds.
  await postgres.run('vacuum analyze');
  await measure('PostgreSQL', postgres.store, organisation, bench);
}

async function measure(database, store, organisation, { users, rounds, directory, report }) {
  const batched = await (await Gatehouse.start(store, directory)).logIn();
  const unbatched = await Gatehouse.start(store, directory, ['--import', projectPath('bench/support/unbatched.js')]);
  unbatched.token = batched.token;

  const everyone = [...organisation.users()].sort((a, b) => (a.name < b.name ? -1 : 1));
  const shown = ({ name, groups }) => ({ name, groups: { byRange: groups.toSorted().map((name) => ({ name })) } });
  const contender = (server) => async (round) => {
    const start = (round % Math.min(10, Math.ceil(users / RANGE))) * RANGE;
    const { value, ms } = await timed(() => server.send(QUERY, { start, end: start + RANGE - 1 }));
    deepStrictEqual(dataOf(value).users.byRange, everyone.slice(start, start + RANGE).map(shown));
    return ms;
  };

  const title = `1,000 users with their groups, ${database}`;
  const figures = await interleave({ batched: contender(batched), unbatched: contender(unbatched) }, 6 * rounds, 20);
  const ms = report.figures(`${title}, in milliseconds`, figures);
  report.atLeast(`${title}, times quicker than unbatched`, ms.unbatched / ms.batched, 10);
}
