import { isAllowed, type DecisionCode } from '../model/access.js';
import type { Entitlement, Group, Id, SmartRule } from '../model/entities.js';
import { formatInstant } from '../model/instants.js';
import { showValue } from '../model/values.js';
import type { ResourceEntry } from '../policy/entries.js';
import type { Factor, FactorOutcome, Precedence, Reasoning } from '../policy/explain.js';
import { admitsAddress, describeNetworks, networkLimitsOf } from '../policy/networks.js';
import { formatPath } from '../policy/paths.js';
import type { VisiblePolicy } from '../policy/visible-policy.js';
import { describeResource, nameResource, type ResourceName } from './resource-names.js';
import { drawTree, type Branch } from './tree.js';

/** A decision with its reasons, as the interfaces show it. */
export interface Explanation {
  returnCode: DecisionCode;
  allowed: boolean;
  /** One sentence. */
  reason: string;
  userId: Id | null;
  /** The cleaned path, for a valid URL on a known server. */
  path: string | null;
  /** The request's method, where another could have found something else. */
  method: string | null;
  /** For a URL, the one whose pattern won. */
  resource: ResourceEntry | null;
  resourceName: ResourceName | null;
  /** The resource's own list of networks and then its application's, as far as they have one. */
  networkConditions: NetworkCondition[];
  factors: ExplanationFactor[];
  decidedOutOfSight: boolean;
  /** All of it as a tree for people. */
  text: string;
}

export interface NetworkCondition {
  resource: ResourceEntry;
  resourceName: ResourceName;
  networks: readonly string[];
  /** Whether the request's address is in one of them. */
  holds: boolean;
}

export interface ExplanationFactor {
  outcome: FactorOutcome;
  precedence: Precedence | null;
  resource: ResourceEntry;
  resourceName: ResourceName;
  /** Exactly one of `entitlement` and `rule` is set. */
  entitlement: Entitlement | null;
  rule: SmartRule | null;
  /** Whether the rule's condition holds for the user. */
  holds: boolean | null;
  /** From one of the user's own groups up to the entitled one. */
  groups: Group[];
  description: string;
}

const PRECEDENCES: Record<Precedence, string> = {
  RESOURCE_BEFORE_APPLICATION: 'a URL or function comes before its application',
  USER_BEFORE_GROUP: "a user's own entitlement comes before any group's",
  CHILD_BEFORE_PARENT: 'a group comes before the groups above it',
  ENTITLEMENT_BEFORE_RULE: 'entitlements come before rules',
  MATCH_BEFORE_REQUIRE: 'a matching ALLOW or DENY comes before REQUIRE',
  DENY_BEFORE_ALLOW: 'a denial wins a disagreement',
  ALLOW_BEFORE_DENY: 'a grant wins a disagreement under allowBeforeDeny',
};

const OUTCOMES: Record<FactorOutcome, string> = {
  DECIDED: 'decides',
  AGREED: 'agrees',
  OVERRIDDEN: 'overridden',
  SILENT: 'no effect',
};

export function showExplanation(
  visible: VisiblePolicy,
  reasoning: Reasoning,
  address: string | undefined,
): Explanation {
  const { code, finding, user, decidedOutOfSight } = reasoning;
  const explanation = {
    returnCode: code,
    allowed: isAllowed(code),
    reason: reasonFor(visible, reasoning),
    userId: user?.id ?? null,
    path: finding.segments ? formatPath(finding.segments) : null,
    method: finding.method ?? null,
    resource: finding.resource ?? null,
    resourceName: finding.resource ? nameResource(visible, finding.resource) : null,
    networkConditions: networkLimitsOf(visible.index, finding.resource).map((limit) => ({
      resource: limit.resource,
      resourceName: nameResource(visible, limit.resource),
      networks: limit.resource.networks,
      holds: admitsAddress(limit, address),
    })),
    factors: reasoning.factors.map((factor) => showFactor(visible, reasoning, factor)),
    decidedOutOfSight,
  };
  return { ...explanation, text: drawTree(treeOf(explanation, user?.name)) };
}

export function reasonFor(visible: VisiblePolicy, reasoning: Reasoning): string {
  const { code, finding, user, factors, decidedOutOfSight } = reasoning;
  if (finding.code === 'INVALID_RESOURCE') return `The path ${finding.problem}`;
  if (finding.code === 'UNKNOWN_RESOURCE') return 'There is no such resource';
  if (finding.unmetCondition !== undefined) return finding.unmetCondition;
  if (finding.code && finding.resource) return 'The URL is anonymous';
  if (finding.code) {
    const unmatched =
      finding.method === undefined ? 'No pattern matches' : `No URL matches the method ${finding.method}`;
    return `${unmatched}, and the web server is ${finding.code === 'ACCESS_DENIED' ? 'PASSIVE' : 'ACTIVE'}`;
  }
  if (!user) return 'There is no such user';
  if (code === 'ADMIN_LOCKOUT') return 'The account is locked';
  if (code === 'INACTIVE_ACCOUNT') return `The account starts at ${formatInstant(user.startDate ?? 0)}`;
  if (code === 'EXPIRED_ACCOUNT') return `The account ended at ${formatInstant(user.endDate ?? 0)}`;
  if (decidedOutOfSight) return 'An entitlement or rule that you may not see decides';

  const deciders = factors.filter(({ outcome }) => outcome === 'DECIDED');
  if (!deciders[0]) return 'No entitlement or rule applies';
  const what = deciders.map((factor) => describeFactor(visible, reasoning, factor)).join(' and ');
  return `At the ${describeResource(nameResource(visible, deciders[0].resource))}, ${what}`;
}

function showFactor(visible: VisiblePolicy, reasoning: Reasoning, factor: Factor): ExplanationFactor {
  const groupIds = factor.entitlement ? factor.groupIds : [];
  return {
    outcome: factor.outcome,
    precedence: factor.precedence ?? null,
    resource: factor.resource,
    resourceName: nameResource(visible, factor.resource),
    entitlement: factor.entitlement ?? null,
    rule: factor.entitlement ? null : factor.rule,
    holds: factor.entitlement ? null : factor.holds,
    groups: groupIds.flatMap((id) => visible.index.group(id) ?? []),
    description: describeFactor(visible, reasoning, factor),
  };
}

function describeFactor({ index }: VisiblePolicy, { user }: Reasoning, factor: Factor): string {
  if (factor.entitlement) {
    const { groupId, accessible } = factor.entitlement;
    const holder = groupId === null ? `user ${user?.name}` : `group ${index.group(groupId)?.name}`;
    return `${holder} is ${accessible ? 'allowed' : 'denied'}`;
  }
  const { category, definitionId, operator, value } = factor.rule;
  const { name = '', type = 'STRING' } = index.definition(definitionId) ?? {};
  const condition = `${name} ${operator} ${JSON.stringify(showValue(type, value))}`;
  return `rule ${category} ${condition} ${factor.holds ? 'holds' : 'does not hold'}`;
}

function treeOf(explanation: Omit<Explanation, 'text'>, userName = ''): Branch {
  const { returnCode, reason, path, method, resourceName, networkConditions, factors } = explanation;
  const places = new Map<string, Branch[]>(resourceName ? [[describeResource(resourceName), []]] : []);
  const add = (name: ResourceName, branch: Branch) => {
    const place = describeResource(name);
    places.set(place, [...(places.get(place) ?? []), branch]);
  };
  for (const { resourceName: name, networks, holds } of networkConditions) {
    add(name, { label: `${holds ? 'holds' : 'does not hold'}: networks ${describeNetworks(networks)}` });
  }
  for (const factor of factors) add(factor.resourceName, branchOf(factor, userName));
  const asked = method === null ? '' : ` with the method ${method}`;
  const matched = resourceName ? `, in the application ${resourceName.application}` : '';
  return {
    label: `${returnCode}: ${reason}`,
    branches: [
      ...(path === null ? [] : [{ label: `path ${path}${asked}${matched}` }]),
      ...[...places].map(([label, branches]) => ({ label, branches })),
    ],
  };
}

function branchOf({ outcome, description, groups, precedence }: ExplanationFactor, userName: string): Branch {
  const chain = [userName, ...groups.map(({ name }) => name)].join(' → ');
  const details = [...(groups.length > 0 ? [chain] : []), ...(precedence ? [PRECEDENCES[precedence]] : [])];
  return { label: `${OUTCOMES[outcome]}: ${description}`, branches: details.map((label) => ({ label })) };
}
