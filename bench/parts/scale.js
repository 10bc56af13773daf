// What ten times the users cost, and what a hundred times do to one change.
import { strictEqual } from 'node:assert';
import { Model } from '../model.js';
import { dataOf, Gatehouse } from '../support/gatehouse.js';
import { gatehouseDecider } from '../support/in-process.js';
import { stopAll } from '../support/processes.js';
import { callRate, interleave, timed } from '../support/rounds.js';

const STARTS = 3;
const RANGE = 1000;
const RANGE_QUERY = `query ($start: Int!, $end: Int!) { users { byRange(start: $start, end: $end) { id name email } } }`;

const label = ({ organisation }) => `${organisation.options.users.toLocaleString('en')} users`;

export async function run(bench) {
  const { users, stores, directory } = bench;
  const [small, usual, large] = [
    await stores.of(Math.ceil(users / 10)),
    await stores.of(users),
    await stores.of(users * 10),
  ];
  reportImports([usual, large], bench);
  const server = await (await measureStarts([usual, large], bench)).logIn();
  await measureRanges(large, server, bench);
  const smallServer = await (await Gatehouse.start(['--data', small.data], directory)).logIn();
  await measureChanges(
    [
      { ...small, server: smallServer },
      { ...large, server },
    ],
    bench,
  );
  bench.report.atMost(`Megabytes of a server with ${label(large)}`, server.child.peakMegabytes, 1500);
  await stopAll();
  await measureDecisions([usual, large], bench);
}

/** Prints the figures of two stores, and gives the second's over the first's. */
function growth(report, title, stores, figures) {
  const named = stores.map((store, place) => [label(store), figures[place]]);
  const [before, after] = Object.values(report.figures(title, Object.fromEntries(named)));
  return after / before;
}

function reportImports(stores, { report }) {
  const grown = (title, figure) =>
    stores.every(({ imported }) => imported?.[figure])
      ? growth(
          report,
          title,
          stores,
          stores.map(({ imported }) => [imported[figure]]),
        )
      : undefined;
  report.atMost('Ten times the users: growth of the time to import', grown('Seconds to import', 'seconds'), 12);
  report.atMost("Ten times the users: growth of the import's memory", grown('Megabytes to import', 'megabytes'), 12);
  report.atMost(`Megabytes to import ${label(stores[1])}`, stores[1].imported?.megabytes, 1500);
}

/** Leaves the last store's server running, and gives it. */
async function measureStarts(stores, { directory, report }) {
  let server;
  const start = (store) => async () => {
    await server?.child.stop();
    server = await Gatehouse.start(['--data', store.data], directory);
    return { seconds: server.startSeconds, megabytes: server.child.peakMegabytes ?? NaN };
  };
  const starts = Object.values(await interleave(stores.map(start), STARTS, 0));
  const grown = (title, figure) =>
    growth(
      report,
      title,
      stores,
      starts.map((all) => all.map((one) => one[figure])),
    );
  report.atMost('Ten times the users: growth of the time to start', grown('Seconds to start', 'seconds'), 12);
  report.atMost("Ten times the users: growth of a server's memory", grown('Megabytes once started', 'megabytes'), 12);
  return server;
}

async function measureRanges(store, server, { rounds, report }) {
  const { users } = store.organisation.options;
  const from = (start) => async () => {
    const { value, ms } = await timed(() => server.send(RANGE_QUERY, { start, end: start + RANGE - 1 }));
    strictEqual(dataOf(value).users.byRange.length, RANGE);
    return ms;
  };
  const ranges = { first: from(0), middle: from(Math.floor(users / 2)), last: from(users - RANGE) };
  const title = `Milliseconds for a range of 1,000 out of ${label(store)}`;
  const ms = report.figures(title, await interleave(ranges, 10 * rounds, 20));
  report.atMost(`The last range of ${label(store)}, times the first`, ms.last / ms.first, 5);
}

/** Times adding a user to a group. The answer comes once the change is on disk and in the index. */
async function measureChanges(stores, { rounds, report }) {
  const change =
    ({ organisation, server }) =>
    async (round) => {
      const user = organisation.user((round * 7919) % organisation.options.users);
      const group = organisation.groups.slice(round).find(({ name }) => !user.groups.includes(name));
      const call = (field) =>
        server.ask(`mutation ($group: Ref!, $user: Ref!) { ${field}(group: $group, users: [$user]) { id } }`, {
          group: { name: group.name },
          user: { name: user.name },
        });
      const { ms } = await timed(() => call('addMembers'));
      await call('removeMembers');
      return ms;
    };
  const figures = await interleave(stores.map(change), 40 * rounds, 50);
  const grown = growth(report, 'Milliseconds for one membership change', stores, figures);
  report.atMost('A hundred times the users: growth of one membership change', grown, 2);
}

async function measureDecisions(stores, { rounds, seconds, report }) {
  const contenders = [];
  for (const { organisation, data } of stores) {
    contenders.push(callRate(await gatehouseDecider(data), new Model(organisation).requests(200_000), seconds));
  }
  const kept = growth(report, 'Decisions a second', stores, await interleave(contenders, rounds));
  report.atLeast('Ten times the users: share of the rate that decisions keep', kept, 0.5);
}
