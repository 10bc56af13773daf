// A policy set for each application, parsed beforehand. A request carries one entity: its user, with all their groups.
import { findPackage } from '../support/processes.js';
import { decisionOf } from './clauses.js';

const SYNTAX = {
  true: 'true',
  false: 'false',
  user: (name) => `principal == User::"${name}"`,
  group: (name) => `principal in Group::"${name}"`,
  condition: ({ property, sign, value }) => `principal.${property} ${sign} ${JSON.stringify(value)}`,
};

const policyOf = (url, application) =>
  `permit (principal, action, resource == Url::"${url.id}") when { ${decisionOf(url, application, SYNTAX)} };`;

export async function cedarDecider(model) {
  findPackage('@cedar-policy/cedar-wasm');
  const { preparsePolicySet, statefulIsAuthorized } = await import('@cedar-policy/cedar-wasm/nodejs');
  for (const application of model.applications.values()) {
    const staticPolicies = application.urls.map((url) => policyOf(url, application)).join('\n');
    const { errors } = preparsePolicySet(application.name, { staticPolicies });
    if (errors) throw new Error(errors[0].message);
  }

  return (request) => {
    const { name, groups, attributes } = model.subject(request.user);
    const principal = { type: 'User', id: name };
    const { response } = statefulIsAuthorized({
      preparsedPolicySetId: request.application,
      principal,
      action: { type: 'Action', id: 'get' },
      resource: { type: 'Url', id: model.urlOf(request).id },
      context: {},
      entities: [{ uid: principal, attrs: attributes, parents: groups.map((id) => ({ type: 'Group', id })) }],
    });
    return response.decision === 'allow';
  };
}
