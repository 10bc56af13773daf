// An enforcer for each application, one role graph for all, and the synchronous call that stops at the first match.
import { createRequire } from 'node:module';
import { satisfies } from '../model.js';
import { findPackage } from '../support/processes.js';

const MODEL = `
[request_definition]
r = sub, obj
[policy_definition]
p = sub, obj, rule, eft
[role_definition]
g = _, _
[policy_effect]
e = priority(p.eft) || deny
[matchers]
m = (p.obj == r.obj || p.obj == "any") && (p.rule == "none" ? g(r.sub, p.sub) : holds(r.sub, p.rule))`;

export async function casbinDecider(model) {
  findPackage('casbin');
  // Its CommonJS build uses the language's own async functions and spreads, and is the quicker one.
  const { DefaultRoleManager, newEnforcer, newModelFromString } = createRequire(import.meta.url)('casbin');
  const roles = new DefaultRoleManager(10);
  const rules = [];
  const line =
    (object) =>
    ({ allow, user, group, conditions }) => [
      user ?? group ?? 'anyone',
      object,
      conditions ? String(rules.push(conditions) - 1) : 'none',
      allow ? 'allow' : 'deny',
    ];

  const enforcers = new Map();
  for (const { name, urls, clauses } of model.applications.values()) {
    const enforcer = await newEnforcer(newModelFromString(MODEL));
    enforcer.setRoleManager(roles);
    await enforcer.buildRoleLinks();
    await enforcer.addFunction('holds', (user, rule) => satisfies(model.subject(user).attributes, rules[rule]));
    await enforcer.addPolicies([...urls.flatMap((url) => url.clauses.map(line(url.id))), ...clauses.map(line('any'))]);
    enforcers.set(name, enforcer);
  }
  const { organisation } = model;
  for (const { name, parents } of organisation.groups) for (const parent of parents) await roles.addLink(name, parent);
  for (const { name, groups } of organisation.users()) for (const group of groups) await roles.addLink(name, group);

  return (request) => enforcers.get(request.application).enforceSync(request.user, model.urlOf(request).id);
}
