import type { ExplainQuery, FactorOutcome, Precedence } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { describeRule } from '../grants/rules.js';
import type { Named } from '../shared/ObjectPicker.js';
import type { NamedResource } from './resources.js';

export const EXPLAIN = graphql(`
  query Explain($user: String!, $resource: ResourceRef!, $address: String) {
    explain(user: { name: $user }, resource: $resource, address: $address) {
      allowed
      returnCode
      reason
      path
      user {
        id
        name
      }
      resource {
        ...NamedResource
      }
      networkConditions {
        networks
        holds
        resource {
          ...NamedResource
        }
      }
      factors {
        outcome
        precedence
        description
        holds
        resource {
          ...NamedResource
        }
        groups {
          id
          name
          realm
        }
        entitlement {
          accessible
        }
        rule {
          ...Rule
        }
      }
    }
  }
`);

export type Explanation = ExplainQuery['explain'];

/** One thing that was weighed. The graph and the list both show these. */
export interface Step {
  outcome: FactorOutcome;
  title: string;
  /** Undefined where it says nothing of this user. */
  allows?: boolean;
  resource?: NamedResource;
  /** From one of the user's own groups up to the entitled one. */
  groups: (Named & { realm: boolean })[];
  note?: string;
}

export const OUTCOMES: Record<FactorOutcome, string> = {
  DECIDED: 'Decides',
  OVERRIDDEN: 'Overridden',
  AGREED: 'Agrees',
  SILENT: 'No effect',
};

const PRECEDENCES: Record<Precedence, string> = {
  RESOURCE_BEFORE_APPLICATION: 'A URL or function comes before its application.',
  USER_BEFORE_GROUP: 'A user’s own entitlement comes before any group’s.',
  CHILD_BEFORE_PARENT: 'A group comes before the groups above it.',
  ENTITLEMENT_BEFORE_RULE: 'Entitlements come before rules.',
  MATCH_BEFORE_REQUIRE: 'A matching Allow or Deny rule comes before Require.',
  DENY_BEFORE_ALLOW: 'A deny wins a disagreement.',
  ALLOW_BEFORE_DENY: 'Here, an allow wins a disagreement.',
};

function stepOf(factor: Explanation['factors'][number], { allowed, user }: Explanation): Step {
  const { outcome, precedence, resource, groups, entitlement, rule, holds, description } = factor;
  const holder = groups.at(-1) ?? user;
  const notes = [
    rule && (holds ? 'The condition holds.' : 'The condition fails.'),
    precedence && PRECEDENCES[precedence],
  ];
  const granted = entitlement && `${entitlement.accessible ? 'Allow' : 'Deny'} ${holder?.name}`;
  return {
    outcome,
    resource,
    groups,
    title: rule ? describeRule(rule) : (granted ?? description),
    allows: outcome === 'SILENT' ? undefined : allowed !== (outcome === 'OVERRIDDEN'),
    note: notes.filter(Boolean).join(' '),
  };
}

/** What decided comes first. Where that is no entitlement, rule or network, the reason stands for it. */
export function stepsOf(explanation: Explanation): Step[] {
  const steps = [
    ...explanation.networkConditions.map(({ networks, holds, resource }): Step => ({
      outcome: holds ? 'SILENT' : 'DECIDED',
      title: `Only from ${networks.join(', ')}`,
      allows: holds ? undefined : false,
      resource,
      groups: [],
      note: holds ? 'The client address is among them.' : 'The client address is missing, or not among them.',
    })),
    ...explanation.factors.map((factor) => stepOf(factor, explanation)),
  ];
  if (!steps.some(({ outcome }) => outcome === 'DECIDED'))
    steps.push({ outcome: 'DECIDED', title: explanation.reason, allows: explanation.allowed, groups: [] });
  return Object.keys(OUTCOMES).flatMap((outcome) => steps.filter((step) => step.outcome === outcome));
}

export const toneOf = (allows: boolean | undefined): 'gray' | 'green' | 'red' =>
  allows === undefined ? 'gray' : allows ? 'green' : 'red';
