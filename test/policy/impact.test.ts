import fc from 'fast-check';
import { isAllowed } from '../../src/model/access.js';
import { findResource } from '../../src/policy/find.js';
import { impactOf } from '../../src/policy/impact/impact.js';
import { deltaBetween, factsOf, finish, idsByName, indexOfFacts } from './facts.js';
import { ADDRESSES, changes, edited, NOW, organisations, REQUESTS, seeded, USERS } from './organisations.js';
import { admits, IGNORED, referenceDecision, referenceFind } from './reference.js';

function preview(document, next, { meanwhile } = {}) {
  const ids = idsByName();
  const facts = factsOf(document, ids);
  const delta = deltaBetween(facts, factsOf(next, ids));
  const live = indexOfFacts(facts);
  const before = live.fork();
  const after = before.fork();
  after.apply(delta);
  let disturbance = meanwhile && deltaBetween(facts, factsOf(meanwhile, ids));
  const work = impactOf(
    { before, after, delta },
    { now: NOW, seesUser: () => true, seesTarget: () => true, spend: () => {} },
  );
  const {
    targets: impacts,
    gainers,
    losers,
  } = finish(work, () => {
    if (disturbance) live.apply(disturbance);
    disturbance = undefined;
  });
  expect(gainers).toEqual(new Set(impacts.flatMap((impact) => impact.gainers)));
  expect(losers).toEqual(new Set(impacts.flatMap((impact) => impact.losers)));
  return { before, after, impacts };
}

const names = (users = []) => users.map(({ name }) => name).sort();
const label = ({ resource, code }) => resource?.uri ?? resource?.name ?? code;
const summary = (document, next) =>
  preview(document, next)
    .impacts.map(({ before, after, gainers, losers }) => [label(before), label(after), names(gainers), names(losers)])
    .sort();

/** The addresses that the networks admit, or undefined for a request that finds nothing to reach. */
function originsOf(document, request) {
  const { code = 'ACCESS_ALLOWED', resource = {}, application = {} } = referenceFind(document, request);
  if (!isAllowed(code)) return undefined;
  return JSON.stringify(ADDRESSES.filter((address) => admits(resource, address) && admits(application, address)));
}

function expectExact(document, next, meanwhile) {
  const { before, after, impacts } = preview(document, next, { meanwhile });
  const targetOf = (findings, webServer) =>
    findings.map(({ resource, code }) => resource?.id ?? `${code} ${webServer?.toLowerCase()}`).join();
  const reported = new Map(
    impacts.map((each) => [targetOf([each.before, each.after], each.paths?.webServer.name), each]),
  );
  expect(reported.size).toBe(impacts.length);

  const examples = impacts.flatMap(({ paths }) =>
    paths ? { url: { webServer: paths.webServer.name, uri: paths.example, method: paths.method } } : [],
  );
  const unconfirmed = new Set(impacts);
  for (const request of [...REQUESTS, ...examples]) {
    const allowed = (version) =>
      USERS.filter((user) => isAllowed(referenceDecision(version, user, request, NOW, IGNORED)));
    const exists = (user) => before.userByName(user) ?? after.userByName(user);
    const [had, has] = [allowed(document).filter(exists), allowed(next).filter(exists)];
    const impact = reported.get(
      targetOf([findResource(before, request), findResource(after, request)], request.url?.webServer),
    );
    const differences = [
      has.filter((user) => !had.includes(user)).sort(),
      had.filter((user) => !has.includes(user)).sort(),
    ];
    expect(JSON.stringify([request, names(impact?.gainers), names(impact?.losers)])).toBe(
      JSON.stringify([request, ...differences]),
    );
    const origins = [document, next].map((version) => originsOf(version, request));
    if (!origins.includes(undefined) && origins[0] !== origins[1]) expect(impact?.networksChange).toBe(true);
    unconfirmed.delete(impact);
  }
  expect([...unconfirmed]).toEqual([]);
  return impacts.length;
}

test('the impact is the difference between before and after, even if the policy changes meanwhile', () => {
  let found = 0;
  fc.assert(
    fc.property(organisations, changes, changes, (document, edits, meanwhile) => {
      found += expectExact(document, edited(document, edits), edited(document, meanwhile));
    }),
    seeded(50),
  );
  expect(found).toBeGreaterThan(50);
});

test('so it is when one organisation replaces another', () => {
  fc.assert(
    fc.property(organisations, organisations, (document, next) => void expectExact(document, next)),
    seeded(10),
  );
});

const site = (urls, server = {}) => ({
  groups: [{ name: 'Staff' }],
  users: [{ name: 'ana', groups: ['Staff'] }, { name: 'bo' }],
  webServers: [{ name: 'www', ...server }],
  applications: [{ name: 'Site', urls: urls.map((url) => ({ webServer: 'www', ...url })) }],
});
const staffOnly = (uri) => ({ uri, allow: { groups: ['Staff'] } });

test('a new pattern is reported once for each pattern that it takes paths from', () => {
  const urls = [staffOnly('/docs/*'), { uri: '/docs/*.pdf', anonymous: true }];
  expect(summary(site(urls), site([...urls, { uri: '/docs/hr/*', allow: { users: ['bo'] } }]))).toEqual([
    ['/docs/*', '/docs/hr/*', ['bo'], ['ana']],
    ['/docs/*.pdf', '/docs/hr/*', [], ['ana']],
  ]);
});

test('making an ACTIVE server case-sensitive opens the other spellings to everyone', () => {
  const urls = [staffOnly('/hr/*')];
  const { impacts } = preview(site(urls, { mode: 'ACTIVE' }), site(urls, { mode: 'ACTIVE', caseSensitive: true }));
  expect(impacts.map(({ paths, gainers }) => [paths.example, names(gainers)])).toEqual([['/HR/x', ['bo']]]);
});
