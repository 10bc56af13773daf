// Does, in the hook that the header X-Hook names, what X-Act says.
import { PHASES } from '../../src/agent/index.js';

const ACTS = {
  throw() {
    throw new Error('A secret of the extension');
  },
  reject: () => Promise.reject(new Error('A secret of the extension')),
  hang: () => new Promise(() => {}),
  'no-status'(request) {
    request.status = undefined;
    return true;
  },
  'made-up-status'(request) {
    request.status = 'constructor';
    return true;
  },
  circle(request) {
    request.status = 'URL_PROTECTED';
    return true;
  },
  'allow-and-throw'(request) {
    request.status = 'ACCESS_ALLOWED';
    throw new Error('A secret of the extension');
  },
};

export function init(agent) {
  for (const hook of [...PHASES, 'status']) {
    agent.on(hook, (request) => request.headers['x-hook'] === hook && ACTS[request.headers['x-act']](request));
  }
}
