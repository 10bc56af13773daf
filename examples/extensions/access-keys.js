// A custom authentication: a script or a wall display proves who it is with a long random key, sent in X-Access-Key or
// typed into the login form as the password. `options.accessKeys` gives the SHA-256 of each user's key, in hex.
import { createHash } from 'node:crypto';

/** @type {import('gatehouse/agent').Init} */
export function init(agent, settings) {
  const { accessKeys } = settings.options;
  if (!accessKeys) throw new Error('it needs options.accessKeys');
  const owners = new Map(Object.entries(accessKeys).map(([user, hash]) => [hash, user]));

  agent.on('authentication', (request) => {
    const key = request.password ?? request.headers['x-access-key'];
    if (!key) return false;

    const owner = owners.get(createHash('sha256').update(key).digest('hex'));
    if (owner === undefined) {
      request.status = 'BAD_PASSWORD';
    } else {
      // The agent still checks that this user exists, and is neither locked nor expired.
      request.user = owner;
      request.status = 'AUTHENTICATED';
    }
    return true;
  });
}
