import fc from 'fast-check';
import { SEES_EVERYTHING } from '../../src/model/visibility.js';
import { decide } from '../../src/policy/decide.js';
import { explain } from '../../src/policy/explain.js';
import { fromAddress } from '../../src/policy/networks.js';
import { VisiblePolicy } from '../../src/policy/visible-policy.js';
import { indexOf } from './facts.js';
import { addressOf, NOW, organisations, REQUESTS, seeded, USERS } from './organisations.js';

const OUTSIDER = { superuser: false, helpDesk: false, adminGroupId: -1 };

/** `decided` is the decision in `known`, the policy as far as the viewer may know it. */
function* explanations(index, viewer, known = index) {
  const visible = new VisiblePolicy(index, viewer);
  for (const user of USERS.map((name) => index.userByName(name))) {
    for (const request of REQUESTS) {
      const address = addressOf(user?.name, request);
      yield {
        ...explain(visible, visible.user(user), fromAddress(index, visible.find(request), address), NOW),
        decided: decide(known, user && known.userByName(user.name), request, NOW, address),
        request,
      };
    }
  }
}

test('an explanation gives the decision, and its factors bear that out', () => {
  const precedences = new Set();
  fc.assert(
    fc.property(organisations, (document) => {
      const index = indexOf(document);
      const faults = [...explanations(index, SEES_EVERYTHING)].filter(({ code, decided, factors, user }) => {
        const allows = ({ entitlement, rule, holds }) => entitlement?.accessible ?? (holds && rule.category !== 'DENY');
        const agrees = (factor) => allows(factor) === (code === 'ACCESS_ALLOWED');
        const chainIsReal = ({ entitlement, groupIds }) =>
          !entitlement?.groupId ||
          (groupIds.at(-1) === entitlement.groupId &&
            groupIds.every((id, step) =>
              (step ? index.group(groupIds[step - 1]).parentIds : user.groupIds).includes(id),
            ));
        const speaking = factors.filter(({ outcome }) => outcome !== 'SILENT');
        speaking.forEach(({ precedence }) => precedence && precedences.add(precedence));
        return (
          code !== decided ||
          !factors.every(chainIsReal) ||
          speaking.some((factor) => agrees(factor) === (factor.outcome === 'OVERRIDDEN')) ||
          (code === 'ACCESS_ALLOWED' || speaking.length > 0) !== speaking.some(({ outcome }) => outcome === 'DECIDED')
        );
      });
      expect(faults).toEqual([]);
    }),
    seeded(100),
  );
  expect(precedences.size).toBe(7);
});

test('an explanation holds nothing private', () => {
  fc.assert(
    fc.property(organisations, (document) => {
      const index = indexOf(document);
      const applications = document.applications.map((each) => (each.public ? each : { ...each, urls: [] }));
      const withoutHiddenUrls = indexOf({ ...document, applications });
      const faults = [...explanations(index, OUTSIDER, withoutHiddenUrls)].filter(
        ({ code, decided, user, finding, factors }) => {
          const mentioned = [
            user,
            finding.resource && index.application(finding.resource.applicationId),
            finding.resource?.webServerId && index.webServerById(finding.resource.webServerId),
            ...factors.flatMap(({ entitlement, groupIds, rule }) =>
              entitlement
                ? [entitlement.groupId, ...groupIds].map((id) => index.group(id))
                : index.definition(rule.definitionId),
            ),
          ];
          return (
            mentioned.some((object) => object && !object.public) || (code !== decided && !code.startsWith('UNKNOWN_'))
          );
        },
      );
      expect(faults).toEqual([]);
    }),
    seeded(40),
  );
});

describe('with a private group on the way', () => {
  const explained = (groups, grants) => {
    const index = indexOf({
      groups: [{ name: 'Staff' }, { name: 'Secret', public: false, parents: ['Staff'] }, ...groups],
      users: [{ name: 'ana', groups: ['Team'] }],
      applications: [{ name: 'Shop', ...grants }],
    });
    const { factors, decidedOutOfSight } = explain(
      new VisiblePolicy(index, OUTSIDER),
      index.userByName('ana'),
      { resource: index.applicationByName('Shop') },
      NOW,
    );
    const shown = factors.map(({ outcome, precedence, groupIds }) => [
      outcome,
      precedence,
      groupIds.map((id) => index.group(id).name),
    ]);
    return { shown, decidedOutOfSight };
  };

  test('a longer chain that is in sight is preferred', () => {
    const groups = [
      { name: 'Team', parents: ['Secret', 'Unit'] },
      { name: 'Unit', parents: ['Division'] },
      { name: 'Division', parents: ['Staff'] },
    ];
    expect(explained(groups, { allow: { groups: ['Staff'] } }).shown).toEqual([
      ['DECIDED', undefined, ['Team', 'Unit', 'Division', 'Staff']],
    ]);
  });

  test('its entitlement decides without being named', () => {
    expect(
      explained([{ name: 'Team', parents: ['Secret'] }], {
        allow: { groups: ['Staff'] },
        deny: { groups: ['Secret'] },
      }),
    ).toEqual({
      shown: [['OVERRIDDEN', undefined, ['Team', 'Staff']]],
      decidedOutOfSight: true,
    });
  });
});
