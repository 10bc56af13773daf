import type { NamedInReason } from '../model/events.js';
import { SEES_EVERYTHING } from '../model/visibility.js';
import { explain, type Factor } from '../policy/explain.js';
import type { PolicyIndex } from '../policy/policy-index.js';
import { VisiblePolicy } from '../policy/visible-policy.js';
import type { ExplainDenial } from '../runtime/events/denials.js';
import { reasonFor } from './explanation.js';

/** Names a URL by its application, so that whoever sees the application may read the reason. */
class WithoutWebServers extends VisiblePolicy {
  override seesWebServer(): boolean {
    return false;
  }
}

/** The sentence that `explain` would give a superuser at this moment. */
export const explainDenial: ExplainDenial = ({ returnCode, user, finding, index, now }) => {
  if (!finding) return undefined;
  const visible = new WithoutWebServers(index, SEES_EVERYTHING);
  const reasoning = explain(visible, user, finding, now);
  if (reasoning.code !== returnCode) return undefined;
  const deciders = reasoning.factors.filter(({ outcome }) => outcome === 'DECIDED');
  return { reason: reasonFor(visible, reasoning), namedInReason: deciders.flatMap((factor) => namedBy(index, factor)) };
};

function namedBy(index: PolicyIndex, factor: Factor): NamedInReason[] {
  if (factor.entitlement) {
    const { groupId } = factor.entitlement;
    const group = groupId === null ? undefined : index.group(groupId);
    return group ? [{ kind: 'group', id: group.id, ownerId: group.ownerId, public: group.public }] : [];
  }
  const definition = index.definition(factor.rule.definitionId);
  if (!definition) return [];
  const { id, ownerId, helpDeskAccessible } = definition;
  return [{ kind: 'propertyDefinition', id, ownerId, public: definition.public, helpDeskAccessible }];
}
