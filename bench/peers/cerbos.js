// A resource policy for each application, with an action for each URL, since Cerbos finds its rules by action.
// It keeps no users, so each request brings the user's groups and properties. Audit, metrics and telemetry are off.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child, findPackage, freePort } from '../support/processes.js';
import { decisionOf } from './clauses.js';

const SYNTAX = {
  true: 'true',
  false: 'false',
  user: (name) => `P.id == "${name}"`,
  group: (name) => `"${name}" in P.attr.groups`,
  condition: ({ property, sign, value }) => `P.attr.${property} ${sign} ${JSON.stringify(value)}`,
};

const ruleOf = (url, application) => ({
  actions: [url.id],
  effect: 'EFFECT_ALLOW',
  roles: ['user'],
  condition: { match: { expr: decisionOf(url, application, SYNTAX) } },
});

export async function startCerbos(model, directory) {
  const name = `cerbos-${process.platform}-${process.arch}`;
  const program = join(findPackage(`@cerbos/${name}`), name);
  const policies = join(directory, 'cerbos-policies');
  mkdirSync(policies);
  for (const application of model.applications.values()) {
    const rules = application.urls.map((url) => ruleOf(url, application));
    const policy = {
      apiVersion: 'api.cerbos.dev/v1',
      resourcePolicy: { version: 'default', resource: application.name, rules },
    };
    writeFileSync(join(policies, `${application.name}.json`), JSON.stringify(policy));
  }

  const address = `127.0.0.1:${await freePort()}`;
  const configuration = join(directory, 'cerbos.yaml');
  const settings = {
    server: { httpListenAddr: address, grpcListenAddr: `127.0.0.1:${await freePort()}`, metricsEnabled: false },
    storage: { driver: 'disk', disk: { directory: policies, watchForChanges: false } },
    telemetry: { disabled: true },
  };
  writeFileSync(configuration, JSON.stringify(settings));
  const child = new Child(program, ['server', '--config', configuration, '--log-level', 'error'], {
    log: join(directory, 'cerbos.log'),
    // Go collects less often with more memory to spend.
    env: { CERBOS_NO_TELEMETRY: '1', GOGC: '400' },
  });
  await child.answers(`http://${address}/_cerbos/health`);
  return `http://${address}`;
}

/** The load for batches of requests, each batch from one user. */
export function cerbosLoad(url, model, batches) {
  const bodyOf = (batch) => {
    const { name, groups, attributes } = model.subject(batch[0].user);
    return {
      principal: { id: name, roles: ['user'], attr: { ...attributes, groups } },
      resources: batch.map((request) => ({
        resource: { kind: request.application, id: request.uri },
        actions: [model.urlOf(request).id],
      })),
    };
  };
  return {
    url,
    requests: batches.map((batch) => ({
      path: '/api/check/resources',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(bodyOf(batch)),
      expected: batch.map(({ allowed }) => allowed),
    })),
    read: (_status, body) =>
      JSON.parse(body).results.map(({ actions }) => Object.values(actions)[0] === 'EFFECT_ALLOW'),
    marks: ['EFFECT_ALLOW', 'EFFECT_DENY'],
  };
}
