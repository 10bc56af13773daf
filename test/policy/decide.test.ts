import fc from 'fast-check';
import { decide } from '../../src/policy/decide.js';
import { deltaBetween, factsOf, idsByName, idsByPlace, indexOf, indexOfFacts } from './facts.js';
import { addressOf, changes, edited, NOW, organisations, REQUESTS, seeded, USERS } from './organisations.js';
import { referenceDecision } from './reference.js';
import { snapshot } from './snapshot.js';

const answers = (ask) => USERS.flatMap((user) => REQUESTS.map((request) => ask(user, request)));
const engineAnswers = (index) =>
  answers((user, request) => decide(index, index.userByName(user), request, NOW, addressOf(user, request)));
const referenceAnswers = (document) =>
  answers((user, request) => referenceDecision(document, user, request, NOW, addressOf(user, request)));

describe('on random organisations', () => {
  test('the engine agrees with the reference, and every return code comes up', () => {
    const seen = new Set();
    fc.assert(
      fc.property(organisations, (document) => {
        const codes = engineAnswers(indexOf(document));
        expect(codes).toEqual(referenceAnswers(document));
        codes.forEach((code) => seen.add(code));
      }),
      seeded(60),
    );
    expect(seen.size).toBe(9);
  });

  test.each([
    [
      'objects keep their names',
      () =>
        (
          (ids) => () =>
            ids
        )(idsByName()),
    ],
    ['names and patterns move between objects', () => idsByPlace],
  ])('an index kept by deltas equals a fresh one when %s', (_, numbering) => {
    fc.assert(
      fc.property(organisations, fc.array(changes, { minLength: 1, maxLength: 4 }), (document, steps) => {
        const ids = numbering();
        let facts = factsOf(document, ids());
        const index = indexOfFacts(facts);
        for (const edits of steps) {
          // Deciding fills what the index remembers of the nesting, which the change must then correct.
          engineAnswers(index);
          document = edited(document, edits);
          const next = factsOf(document, ids());
          index.apply(deltaBetween(facts, next));
          facts = next;
        }
        expect(snapshot(index)).toEqual(snapshot(indexOfFacts(facts)));
        expect(engineAnswers(index)).toEqual(referenceAnswers(document));
      }),
      seeded(30),
    );
  });

  test("a fork and its origin see none of each other's changes", () => {
    fc.assert(
      fc.property(organisations, changes, changes, (document, ours, theirs) => {
        const ids = idsByName();
        const versions = [document, edited(document, ours), edited(document, theirs)].map((each) => factsOf(each, ids));
        const origin = indexOfFacts(versions[0]);
        const frozen = origin.fork();
        const changed = frozen.fork();
        origin.apply(deltaBetween(versions[0], versions[1]));
        changed.apply(deltaBetween(versions[0], versions[2]));

        const listed = (index) => [index.users(), index.resources()].map((list) => list.sort((a, b) => a.id - b.id));
        [frozen, origin, changed].forEach((index, version) => {
          const fresh = indexOfFacts(versions[version]);
          expect(engineAnswers(index)).toEqual(engineAnswers(fresh));
          expect(listed(index)).toEqual(listed(fresh));
        });
      }),
      seeded(30),
    );
  });
});

test('an account is open from its start until just before its end', () => {
  const index = indexOf({
    users: [{ name: 'ana', startDate: '2030-01-01', endDate: '2030-02-01' }],
    applications: [{ name: 'Shop', allow: { users: ['ana'] } }],
  });
  const [start, end] = [Date.parse('2030-01-01'), Date.parse('2030-02-01')];
  expect(
    [start - 1, start, end - 1, end].map((now) => decide(index, index.userByName('ANA'), { application: 'shop' }, now)),
  ).toEqual(['INACTIVE_ACCOUNT', 'ACCESS_ALLOWED', 'ACCESS_ALLOWED', 'EXPIRED_ACCOUNT']);
});

test('a grant is inherited down a chain of 20,000 groups', () => {
  const groups = Array.from({ length: 20_000 }, (_, n) => ({ name: `g${n}`, parents: n ? [`g${n - 1}`] : [] }));
  const index = indexOf({
    groups,
    users: [{ name: 'ana', groups: ['g19999'] }],
    applications: [{ name: 'Shop', allow: { groups: ['g1'] }, deny: { groups: ['g0'] } }],
  });
  expect(decide(index, index.userByName('ana'), { application: 'Shop' }, NOW)).toBe('ACCESS_ALLOWED');
});

test('a request that names nothing is for an unknown resource', () => {
  expect(decide(indexOf({}), undefined, {}, NOW)).toBe('UNKNOWN_RESOURCE');
});

test('properties come back as they were stored', () => {
  const index = indexOf({
    properties: [
      { name: 'team', type: 'STRING' },
      { name: 'unset', type: 'STRING' },
      { name: 'level', type: 'INTEGER' },
    ],
    users: [{ name: 'ana', properties: { team: ['Sales', 'AUDIT'], level: 2 } }],
  });
  const properties = index.propertiesOf(index.userByDnKey('cn=ana'));
  expect(properties.map(({ definition, values }) => [definition.name, values])).toEqual([
    ['team', ['Sales', 'AUDIT']],
    ['level', [2]],
  ]);
});
