import type { DecisionCode } from '../model/access.js';
import type { Entitlement, Id } from '../model/entities.js';
import type { Instant } from '../model/instants.js';
import { ask, decideFound, type Ruling } from './decide.js';
import type { ResourceEntry, RuleEntry, UserEntry } from './entries.js';
import type { ResourceMatch } from './find.js';
import { heldThroughGroups, overrides } from './groups.js';
import type { PolicyIndex } from './policy-index.js';
import { holds } from './rules.js';
import type { VisiblePolicy } from './visible-policy.js';

/** SILENT: a rule that says nothing of this user, such as a DENY that does not match. */
export type FactorOutcome = 'DECIDED' | 'AGREED' | 'OVERRIDDEN' | 'SILENT';

/** Why one factor gave way to another. */
export type Precedence =
  | 'RESOURCE_BEFORE_APPLICATION'
  | 'USER_BEFORE_GROUP'
  | 'CHILD_BEFORE_PARENT'
  | 'ENTITLEMENT_BEFORE_RULE'
  | 'MATCH_BEFORE_REQUIRE'
  | 'DENY_BEFORE_ALLOW'
  | 'ALLOW_BEFORE_DENY';

/** An entitlement that reaches the user, or a rule, on the resource or its application. */
export type Factor = {
  resource: ResourceEntry;
  outcome: FactorOutcome;
  /** Only when it was overridden, by something visible. */
  precedence?: Precedence;
} & (
  | { entitlement: Entitlement; /** From one of the user's own groups up to the entitled one. */ groupIds: Id[] }
  | { entitlement?: undefined; rule: RuleEntry; holds: boolean }
);

export interface Reasoning {
  code: DecisionCode;
  finding: ResourceMatch;
  user: UserEntry | undefined;
  /** In the order in which they are asked. Empty if the check ended before any was. */
  factors: Factor[];
  /** Whether what decided is hidden, and so missing from `factors`. */
  decidedOutOfSight: boolean;
}

/** Decides on a user and a finding that are visible, and lists what went into the decision as far as that is too. */
export function explain(
  visible: VisiblePolicy,
  user: UserEntry | undefined,
  finding: ResourceMatch,
  now: Instant,
): Reasoning {
  const { index } = visible;
  const code = decideFound(index, user, finding, now);
  if (!user || finding.code !== undefined || (code !== 'ACCESS_ALLOWED' && code !== 'ACCESS_DENIED')) {
    return { code, finding, user, factors: [], decidedOutOfSight: false };
  }

  const ruling = ask(index, user, finding.resource);
  const asked = new Set([finding.resource, index.application(finding.resource.applicationId) ?? finding.resource]);
  const factors = [...asked]
    .flatMap((resource) => factorsAt(visible, user, resource, ruling))
    .filter((factor) => isVisible(visible, user, factor));
  const decidedOutOfSight = ruling !== undefined && !factors.some(({ outcome }) => outcome === 'DECIDED');
  if (decidedOutOfSight) for (const factor of factors) factor.precedence = undefined;
  return { code, finding, user, factors, decidedOutOfSight };
}

function isVisible(visible: VisiblePolicy, user: UserEntry, factor: Factor): boolean {
  // Whether a rule holds gives away the user's values.
  if (!factor.entitlement) return visible.seesValues(user, factor.rule.definitionId);
  return factor.entitlement.groupId === null || visible.seesGroup(factor.entitlement.groupId);
}

function factorsAt(
  visible: VisiblePolicy,
  user: UserEntry,
  resource: ResourceEntry,
  ruling: Ruling | undefined,
): Factor[] {
  const { index } = visible;
  const grants = index.grants(resource.id);
  if (!grants) return [];
  const own = grants.ofUser(user.id);
  const held = [...(own ? [own] : []), ...heldThroughGroups(index, grants, user)];
  const deciders = decidersOf(ruling);

  const weigh = (
    source: Entitlement | RuleEntry,
    says: boolean | undefined,
  ): Pick<Factor, 'outcome' | 'precedence'> => {
    const [decider] = deciders;
    if (deciders.includes(source)) return { outcome: 'DECIDED' };
    if (says === undefined || !decider) return { outcome: 'SILENT' };
    if (says === ruling?.accessible) return { outcome: 'AGREED' };
    return { outcome: 'OVERRIDDEN', precedence: precedenceOver(index, source, decider, held, says) };
  };
  const everyRequireHolds = grants.rules.every((rule) => rule.category !== 'REQUIRE' || holds(rule, user));
  const ruleSays = (rule: RuleEntry): boolean | undefined => {
    if (rule.category !== 'REQUIRE') return holds(rule, user) ? rule.category === 'ALLOW' : undefined;
    // A REQUIRE that holds allows nothing while another fails.
    return holds(rule, user) ? everyRequireHolds || undefined : false;
  };

  return [
    ...held.map((entitlement) => ({
      resource,
      entitlement,
      groupIds: entitlement.groupId === null ? [] : visibleChain(visible, user, entitlement.groupId),
      ...weigh(entitlement, entitlement.accessible),
    })),
    ...grants.rules.map((rule) => ({ resource, rule, holds: holds(rule, user), ...weigh(rule, ruleSays(rule)) })),
  ];
}

function decidersOf(ruling: Ruling | undefined): readonly (Entitlement | RuleEntry)[] {
  if (!ruling) return [];
  return 'rules' in ruling ? ruling.rules : [ruling];
}

function precedenceOver(
  index: PolicyIndex,
  loser: Entitlement | RuleEntry,
  decider: Entitlement | RuleEntry,
  held: readonly Entitlement[],
  loserAllows: boolean,
): Precedence {
  if (loser.resourceId !== decider.resourceId) return 'RESOURCE_BEFORE_APPLICATION';
  if ('category' in loser) {
    if (!('category' in decider)) return 'ENTITLEMENT_BEFORE_RULE';
    if (loser.category === 'REQUIRE') return 'MATCH_BEFORE_REQUIRE';
  } else {
    if ('userId' in decider && decider.userId !== null) return 'USER_BEFORE_GROUP';
    if (held.some((lower) => overrides(index, lower, loser))) return 'CHILD_BEFORE_PARENT';
  }
  return loserAllows ? 'DENY_BEFORE_ALLOW' : 'ALLOW_BEFORE_DENY';
}

/** A chain that is wholly visible if there is one; else the shortest, less the groups that are not. */
function visibleChain(visible: VisiblePolicy, user: UserEntry, groupId: Id): Id[] {
  const seen = (id: Id) => visible.seesGroup(id);
  const chain =
    shortestChain(visible.index, user, groupId, seen) ?? shortestChain(visible.index, user, groupId, () => true);
  return chain?.filter(seen) ?? [];
}

function shortestChain(index: PolicyIndex, user: UserEntry, goal: Id, passable: (id: Id) => boolean): Id[] | undefined {
  const cameFrom = new Map<Id, Id | undefined>(user.groupIds.filter(passable).map((id) => [id, undefined]));
  for (const id of cameFrom.keys()) {
    for (const parentId of index.group(id)?.parentIds ?? []) {
      if (!cameFrom.has(parentId) && passable(parentId)) cameFrom.set(parentId, id);
    }
  }
  if (!cameFrom.has(goal)) return undefined;
  const chain: Id[] = [];
  for (let id: Id | undefined = goal; id !== undefined; id = cameFrom.get(id)) chain.push(id);
  return chain.reverse();
}
