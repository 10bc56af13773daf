// Each answer of the review service, against asking the runtime about everyone and everything.
import fc from 'fast-check';
import { fileOf } from '../../src/transfer/read/files.js';
import {
  addressOf,
  changes,
  edited,
  grantChanges,
  NOW,
  organisations,
  REQUESTS,
  resourcesOf,
  seeded,
  USERS,
} from '../policy/organisations.js';
import { referenceDecision, referenceFind } from '../policy/reference.js';
import { startGatehouse } from '../support/server.js';

let server;

beforeAll(async () => (server = await startGatehouse({ limits: { answerObjects: 1e6, authorizeMany: 2000 } })));
afterAll(() => server.close());

const load = (document) => server.services.transfer.load(document, { prune: true });
/** What reviews and previews speak of, since they ignore the address. */
function withoutNetworks(document) {
  const copy = edited(document, []);
  for (const resource of resourcesOf(copy)) resource.networks = [];
  return copy;
}
const all = (collection) => collection.byRange(0, 999);
const names = (list) => list.map(({ name }) => name).sort();

async function reviewer() {
  const { services, admin } = server;
  return services.review.for(await services.identify({ door: 'graphql', address: null, secure: false }, admin.token));
}

/** What `authorizeMany` answers, as a function of a user's name and a place in REQUESTS. */
async function askEveryone() {
  const checks = USERS.flatMap((name) =>
    REQUESTS.map((resource) => ({ user: { name }, resource, address: addressOf(name, resource) })),
  );
  const query = 'query ($checks: [AccessCheck!]!) { authorizeMany(checks: $checks) { allowed returnCode } }';
  const { authorizeMany } = await server.admin.run(query, { checks });
  return (name, place) => authorizeMany[USERS.indexOf(name) * REQUESTS.length + place];
}

/** What the reference finds for a request, in the form of a ResourceName. */
function nameFound(document, request) {
  const { resource, application } = referenceFind(document, request);
  if (!resource) return null;
  const functionName = resource === application ? undefined : resource.name;
  return label({
    application: application.name,
    function: functionName,
    webServer: resource.webServer,
    uri: resource.uri,
    methods: resource.methods,
  });
}

const label = (name) => name && [name.application, name.function, name.webServer, name.uri, name.methods].join(' ');

const isLimited = ({ resource, application }) => resource.networks.length + application.networks.length > 0;

test('explain and both reverse queries say what authorize says', async () => {
  await fc.assert(
    fc.asyncProperty(organisations, async (document) => {
      await load(withoutNetworks(document));
      const decision = await askEveryone();
      await load(document);
      const [fromAddress, review] = [await askEveryone(), await reviewer()];
      const users = names(document.users);
      for (const [place, request] of REQUESTS.entries()) {
        const codes = USERS.map((name) => fromAddress(name, place).returnCode);
        expect(USERS.map((name) => review.explain({ name }, request, addressOf(name, request)).returnCode)).toEqual(
          codes,
        );
        expect(USERS.map((name) => referenceDecision(document, name, request, NOW, addressOf(name, request)))).toEqual(
          codes,
        );
        expect(names(await all(review.whoCanAccess(request)))).toEqual(
          users.filter((name) => decision(name, place).allowed),
        );
      }
      const found = REQUESTS.map((request) => nameFound(document, request));
      expect(new Set(found.filter(Boolean)).size).toBe(resourcesOf(document).length);
      for (const name of users) {
        const reached = found.filter((resource, place) => resource && decision(name, place).allowed);
        const listed = await all(review.accessibleResources({ name }));
        expect(listed.map((resource) => label(resource.names)).sort()).toEqual([...new Set(reached)].sort());
        const conditional = listed.filter((resource) => resource.names.conditional);
        expect(new Set(conditional.map((resource) => label(resource.names)))).toEqual(
          new Set(reached.filter((resource) => isLimited(referenceFind(document, REQUESTS[found.indexOf(resource)])))),
        );
      }
    }),
    seeded(8),
  );
});

/** Previews a change, really makes it, and compares. Returns how many gains and losses there were. */
async function expectPreviewComesTrue(document, next, preview) {
  await load(withoutNetworks(document));
  const before = await askEveryone();
  await load(document);
  const impact = await preview(await reviewer());
  const previewed = new Set();
  for (const { before, after, webServer, gainers, losers } of await all(impact.resources)) {
    const target = `${label(before)} → ${label(after)} ${before || after ? '' : webServer}`;
    for (const name of names(await all(gainers))) previewed.add(`${name} gains ${target}`);
    for (const name of names(await all(losers))) previewed.add(`${name} loses ${target}`);
  }

  await load(withoutNetworks(next));
  const after = await askEveryone();
  const happened = new Set();
  for (const [place, request] of REQUESTS.entries()) {
    const [old, found] = [nameFound(document, request), nameFound(next, request)];
    const target = `${old} → ${found} ${old || found ? '' : request.url?.webServer}`;
    for (const name of names([...document.users, ...next.users])) {
      const has = after(name, place).allowed;
      if (has !== before(name, place).allowed) happened.add(`${name} ${has ? 'gains' : 'loses'} ${target}`);
    }
  }
  expect([...previewed].sort()).toEqual([...happened].sort());
  expect(impact.gains + impact.losses).toBe(happened.size);
  return happened.size;
}

test('the preview of a document is the difference that importing it makes', async () => {
  let differences = 0;
  // REQUESTS has too few spellings for this one, which the engine's own tests cover.
  const keepingCase = changes.map((edits) => edits.filter(([kind]) => kind !== 'caseSensitive'));
  await fc.assert(
    fc.asyncProperty(organisations, keepingCase, async (document, edits) => {
      const next = edited(document, edits);
      const files = [fileOf('next.json', JSON.stringify(next))];
      differences += await expectPreviewComesTrue(
        document,
        next,
        async (review) => (await review.previewImport(files, { prune: true })).impact,
      );
    }),
    seeded(12),
  );
  expect(differences).toBeGreaterThan(12);
});

/** The memberships, entitlements and rules of a document, each as a proposal would add it. */
function grantsOf(document) {
  const member = (kind, name) => (group) => ({ group: { name: group }, [kind]: [{ name }] });
  const targets = document.applications.flatMap((app) => [
    [app, { application: app.name }],
    ...app.functions.map((each) => [each, { function: { application: app.name, name: each.name } }]),
    ...app.urls.map((each) => [each, { url: { webServer: each.webServer, uri: each.uri, method: each.methods[0] } }]),
  ]);
  const entitlements = (holders, resource, accessible) =>
    ['user', 'group'].flatMap((kind) =>
      holders[`${kind}s`].map((name) => ({ principal: { [kind]: { name } }, resource, accessible })),
    );
  return {
    Members: [
      ...document.users.flatMap(({ name, groups }) => groups.map(member('users', name))),
      ...document.groups.flatMap(({ name, parents }) => parents.map(member('groups', name))),
    ],
    Entitlements: targets.flatMap(([{ allow, deny }, resource]) => [
      ...entitlements(allow, resource, true),
      ...entitlements(deny, resource, false),
    ]),
    Rules: targets.flatMap(([{ rules }, resource]) =>
      rules.map((rule) => ({ ...rule, property: { name: rule.property }, resource })),
    ),
  };
}

async function proposalBetween(document, next) {
  const [old, wanted] = [grantsOf(document), grantsOf(next)];
  const without = (list, others) =>
    list.filter((item) => !others.some((other) => JSON.stringify(other) === JSON.stringify(item)));
  const proposal = {};
  for (const kind of ['Members', 'Entitlements']) {
    proposal[`add${kind}`] = without(wanted[kind], old[kind]);
    proposal[`remove${kind}`] = without(old[kind], wanted[kind]);
  }
  // Rules have no names to go by, so when one goes they are all replaced.
  if (without(old.Rules, wanted.Rules).length === 0) return { ...proposal, addRules: without(wanted.Rules, old.Rules) };
  const { smartRules } = await server.admin.run('{ smartRules { byRange(start: 0, end: 999) { id } } }');
  return { ...proposal, removeRules: smartRules.byRange, addRules: wanted.Rules };
}

test('the preview of memberships, entitlements and rules is the difference that they make', async () => {
  let differences = 0;
  await fc.assert(
    fc.asyncProperty(organisations, grantChanges, async (document, edits) => {
      const next = edited(document, edits);
      differences += await expectPreviewComesTrue(document, next, async (review) =>
        review.previewChange(await proposalBetween(document, next)),
      );
    }),
    seeded(12),
  );
  expect(differences).toBeGreaterThan(12);
});
