// whoCanAccess and the preview of one group entitlement, while another client asks for decisions.
import { AUTHORIZE, checkOf } from '../support/check-requests.js';
import { Gatehouse } from '../support/gatehouse.js';
import { timed } from '../support/rounds.js';

const WHO = `query ($url: UrlRef!) {
  whoCanAccess(resource: { url: $url }) { size byRange(start: 0, end: 99) { name email } }
}`;
const PREVIEW = `query ($entitlement: CreateEntitlementInput!) {
  previewChange(change: { addEntitlements: [$entitlement] }) {
    gains losses usersGaining usersLosing
    resources { byRange(start: 0, end: 99) { description gainers { size } losers { size } } }
  }
}`;

const urlOf = ({ webServer, uri }) => ({ webServer, uri });

export async function run({ users, rounds, directory, stores, report }) {
  const { organisation, data } = await stores.of(users);
  const server = await (await Gatehouse.start(['--data', data], directory)).logIn();
  const requests = organisation.requests(1000);

  const preview = (level, resourceOf) => (round) => {
    const groups = organisation.levels.at(level);
    const principal = { group: { name: groups[round % groups.length].name } };
    const resource = resourceOf(organisation.applications[round]);
    return server.ask(PREVIEW, { entitlement: { principal, resource, accessible: true } });
  };
  const firstUrl = ({ urls }) => ({ url: urlOf(urls[0]) });
  const questions = {
    whoCanAccess: (round) => server.ask(WHO, { url: urlOf(requests[round]) }),
    'Preview of a bottom group on one URL': preview(-1, firstUrl),
    'Preview of a top group on one URL': preview(0, firstUrl),
    'Preview of a top group on an application': preview(0, ({ name }) => ({ application: name })),
  };

  const decide = (number) => server.ask(AUTHORIZE, checkOf(requests[number % requests.length]));
  for (const [name, question] of Object.entries(questions)) {
    const { answers, waits } = await timeBesideDecisions(question, decide, 3 * rounds);
    report.figures(`${name}, in milliseconds`, { answer: answers, [`${waits.length} decisions meanwhile`]: waits });
    report.atMost(`${name}, slowest in milliseconds`, Math.max(...answers), 1000);
  }
}

async function timeBesideDecisions(question, decide, rounds) {
  const [answers, waits] = [[], []];
  const repeat = async (times, work) => {
    while (answers.length < rounds) times.push((await timed(() => work(times.length))).ms);
  };
  await Promise.all([repeat(answers, question), repeat(waits, decide)]);
  return { answers, waits };
}
