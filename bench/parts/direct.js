// The three interfaces called directly, beside a stub, Cerbos and a stock SOAP server.
import { Model } from '../model.js';
import { cerbosLoad, startCerbos } from '../peers/cerbos.js';
import { agentLoad, authorizeLoad, authorizeManyLoad, soapLoad } from '../support/check-requests.js';
import { Gatehouse } from '../support/gatehouse.js';
import { requestRate } from '../support/load.js';
import { startScript } from '../support/processes.js';
import { interleave } from '../support/rounds.js';

const BATCH = 50;
const BATCHES = 400;

export async function run(bench) {
  const { users, rounds, directory, stores, report } = bench;
  const { organisation, data } = await stores.of(users);
  const model = new Model(organisation);
  const gatehouse = await (await Gatehouse.start(['--data', data], directory)).logIn();
  const client = { url: gatehouse.url, key: await gatehouse.newClientKey() };
  const cerbos = await report.unlessMissing(() => startCerbos(model, directory));
  const rateOf = (load) => load && requestRate(load, bench);
  const measure = async (title, contenders) => report.figures(title, await interleave(contenders, rounds));

  const visits = model.visits(Math.min(10_000, users), 2);
  const singles = visits.map((visit) => [visit]);
  const agent = agentLoad(gatehouse.url, visits, await gatehouse.cookiesFor([...new Set(visits.map(userOf))]));
  const stubRate = async (name) => rateOf(constant(agent, await startScript(name, directory), 204, 'status 204'));
  const one = await measure('Checks a second, one at a time', {
    agent: await rateOf(agent),
    stub: await stubRate('stub'),
    'stub, answering in batches': await stubRate('batching-stub'),
    GraphQL: await rateOf(authorizeLoad(client, visits)),
    Cerbos: await rateOf(cerbos && cerbosLoad(cerbos, model, singles)),
  });

  // A call to Cerbos is about one user.
  const batchVisits = model.visits(BATCHES, BATCH);
  const batches = batchVisits.slice(0, BATCHES).map(({ user }) => batchVisits.filter((visit) => visit.user === user));
  const inChecks = (rate) => rate && (async () => BATCH * (await rate()));
  const many = await measure(`Checks a second, ${BATCH} at a time`, {
    GraphQL: inChecks(await rateOf(authorizeManyLoad(client, batches))),
    Cerbos: inChecks(await rateOf(cerbos && cerbosLoad(cerbos, model, batches))),
  });

  const calls = soapLoad(client, visits);
  const soap = await measure('SOAP calls a second', {
    Gatehouse: await rateOf(calls),
    stock: await rateOf(constant(calls, await startScript('stock-soap', directory), true, 'ACCESS_ALLOWED')),
  });

  report.atLeast('GraphQL authorize, times Cerbos', one.GraphQL / one.Cerbos, 1.5);
  report.atLeast(`GraphQL authorize, ${BATCH} at a time, times Cerbos`, many.GraphQL / many.Cerbos, 4);
  report.atLeast("The agent's check, share of the stub", one.agent / one.stub, 0.6);
  report.atLeast('GraphQL authorize, share of the stub', one.GraphQL / one.stub, 0.15);
  report.atLeast('SOAP authorize, times a stock soap server', soap.Gatehouse / soap.stock, 1);
}

const userOf = ({ user }) => user;

/** The same requests, for a server that always gives one answer. */
function constant(load, url, expected, mark) {
  return { ...load, url, requests: load.requests.map((request) => ({ ...request, expected })), marks: [mark] };
}
