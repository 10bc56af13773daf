import type { RuntimeOptions } from '../service.js';

/** Whether some authentication type finds a local user's outside account by the user's name. */
export function loginsGoByName({ radius, directories, runtime }: RuntimeOptions): boolean {
  return (
    radius.servers.length > 0 ||
    runtime.authenticators.length > 0 ||
    directories.some(({ ntDomain, loginAttribute }) => ntDomain !== undefined || loginAttribute !== undefined)
  );
}
