// Allowed requests beside a flood of denials, on a store that holds all the denials that it may.
import { cpSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Model } from '../model.js';
import { agentLoad } from '../support/check-requests.js';
import { Gatehouse } from '../support/gatehouse.js';
import { EVENTS_PER_KIND, fillEvents } from '../support/history.js';
import { requestRate } from '../support/load.js';
import { interleave } from '../support/rounds.js';

const USERS = 1000;
const COUNTS = '{ events(where: { kinds: [DENIAL] }) { size } droppedEvents { count } }';

export async function run(bench) {
  const { users, rounds, directory, stores, report } = bench;
  const { organisation, data } = await stores.of(users);
  const visits = new Model(organisation).visits(Math.min(USERS, users), 2);
  const [full, silent, config] = ['full', 'silent', 'silent.yaml'].map((name) => join(directory, name));
  for (const copy of [full, silent]) cpSync(data, copy, { recursive: true });
  writeFileSync(config, 'retention: { eventsPerKind: 0 }');
  await fillEvents(['--data', full], ['DENIAL']);

  const [recording, notRecording] = await Promise.all([
    serve(['--data', full], visits, bench),
    serve(['--data', silent, '--config', config], visits, bench),
  ]);
  const megabytes = () => statSync(join(full, 'gatehouse.db')).size / 2 ** 20;
  const megabytesBefore = megabytes();
  const beside = (measured, flood) => async () => (await Promise.all([measured(), flood()]))[0];
  const contenders = {
    'beside denials': beside(recording.allowed, recording.denied),
    'beside denials, with events turned off': beside(notRecording.allowed, notRecording.denied),
    'beside as many connections that are allowed': beside(recording.allowed, recording.allowed),
    alone: recording.allowed,
  };
  const rates = report.figures('Allowed checks a second', await interleave(contenders, rounds));

  const { events, droppedEvents } = await recording.gatehouse.ask(COUNTS);
  report.figures('The store', {
    'denials kept': [events.size],
    'denials dropped': [droppedEvents[0].count],
    'megabytes before': [megabytesBefore],
    'megabytes after': [megabytes()],
  });
  const [flooded, withoutEvents, busy] = Object.values(rates);
  report.atLeast('Allowed checks in a flood, share of those with events off', flooded / withoutEvents, 0.9);
  report.atLeast('Allowed checks in a flood, share of those beside allowed load', flooded / busy, 0.9);
  report.atMost('Denials in the store, times retention.eventsPerKind', events.size / EVENTS_PER_KIND, 1.02);
}

async function serve(flags, visits, bench) {
  const gatehouse = await (await Gatehouse.start(flags, bench.directory)).logIn();
  const cookies = await gatehouse.cookiesFor([...new Set(visits.map(({ user }) => user))]);
  const rateOf = (isAllowed) => {
    const load = agentLoad(
      gatehouse.url,
      visits.filter(({ allowed }) => allowed === isAllowed),
      cookies,
    );
    return requestRate({ ...load, marks: [`status ${isAllowed ? 200 : 403}`] }, bench);
  };
  return { gatehouse, allowed: await rateOf(true), denied: await rateOf(false) };
}
