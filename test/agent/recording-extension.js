// Logs what it sees, and on request takes a phase over.
import { setTimeout as sleep } from 'node:timers/promises';
import { PHASES } from '../../src/agent/index.js';

export function init(agent, { options }) {
  agent.log.info({ webServer: agent.webServer ?? null, options }, 'init');
  for (const hook of [...PHASES, 'status']) {
    agent.on(hook, (request) => {
      if (request.headers['x-record']) agent.log.info({ step: hook === 'status' ? request.status : hook }, 'step');
      const [wanted, changes] = JSON.parse(request.headers['x-set'] ?? '[]');
      if (wanted !== hook) return false;
      Object.assign(request, changes);
      return 'status' in changes;
    });
  }
  agent.on('authorization', async (request) => {
    if (request.headers['x-record']) {
      const { path, query, method, address, user, previousUser, authenticated, allowableAuthModes, properties } =
        request;
      const data = { path, query, method, address, user, previousUser, authenticated, allowableAuthModes, properties };
      agent.log.info({ data }, 'data');
    }
    if (!request.headers['x-wait']) return;
    agent.log.info({}, 'waiting');
    while (!globalThis.mayGoOn) await sleep(5);
  });
}
