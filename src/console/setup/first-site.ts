import { ApiError, mutate, query } from '../api/client.js';
import { graphql } from '../generated/index.js';

export interface FirstSite {
  host: string;
  path: string;
  group: string;
  user?: string;
  password?: string;
}

const EXISTING = graphql(`
  query FirstSiteNames($host: String!, $group: String!, $user: String!) {
    defaultPasswordPolicy {
      minLength
    }
    webServers {
      byName(name: $host) {
        id
      }
    }
    applications {
      byName(name: $host) {
        id
      }
    }
    groups {
      byName(name: $group) {
        id
      }
    }
    users {
      byName(name: $user) {
        id
      }
    }
  }
`);

const CREATE = graphql(`
  mutation CreateFirstSite($text: String!) {
    importFiles(files: [{ name: "site.json", text: $text }]) {
      warningCount
    }
  }
`);

type Field = keyof FirstSite;

const HOST = /^[a-z\d_-]+(\.[a-z\d_-]+)*$/;
const refusal = (field: Field, message: string, code = 'BAD_ARGS') => new ApiError(message, code, [field]);

/** A path is protected with all that lies below it. */
const patternOf = (path: string) => `/${path}/*`.replace(/\/\*\/\*$/, '/*').replace(/\/{2,}/g, '/');

/** Makes it all in one import, and so in one transaction. Gives the web server's id. */
export async function createFirstSite({ user, password, ...given }: FirstSite): Promise<string> {
  const [host, group] = [given.host.trim().toLowerCase(), given.group];
  if (!HOST.test(host))
    throw refusal('host', 'Give the host name alone, without http://, a port or a path: intranet.example.com');
  const lookUp = () => query(EXISTING, { host, group, user: user ?? '' });

  // An import would change an object of the same name.
  const existing = await lookUp();
  if (existing.webServers.byName) throw refusal('host', 'There is a web server of this name already');
  if (existing.applications.byName) throw refusal('host', 'There is an application of this name already');
  if (existing.users.byName)
    throw refusal('user', 'This user exists. Give a new name, or name one of their groups alone');
  if (!user && (password || !existing.groups.byName)) throw refusal('user', 'Give the name of a first user');
  // No password policy applies to an import.
  const minLength = Math.max(1, existing.defaultPasswordPolicy.minLength);
  if (user && [...(password ?? '')].length < minLength)
    throw refusal('password', `The password must have at least ${minLength} characters`);

  // Each field has lines of its own, since the import names its errors by line.
  const json = JSON.stringify;
  const lines: [Field, string][] = [
    ['host', `{ "version": 1, "webServers": [${json({ name: host, hostname: host, mode: 'ACTIVE' })}],`],
    ['group', existing.groups.byName ? '' : `"groups": [${json({ name: group })}],`],
    ['user', user ? `"users": [{ "name": ${json(user)},` : ''],
    ['password', user ? `"password": ${json(password)},` : ''],
    ['group', user ? `"groups": [${json(group)}] }],` : ''],
    ['group', `"applications": [{ "name": ${json(host)}, "allow": { "groups": [${json(group)}] },`],
    ['path', `"urls": [${json({ webServer: host, uri: patternOf(given.path.trim()) })}] }] }`],
  ];
  try {
    await mutate(CREATE, { text: lines.map(([, line]) => line).join('\n') });
  } catch (error) {
    const [, line, message] = /^site\.json:(\d+): (.*)$/m.exec((error as Error).message) ?? [];
    const field = lines[Number(line) - 1]?.[0];
    throw field && message ? refusal(field, message, (error as ApiError).code) : error;
  }
  return (await lookUp()).webServers.byName?.id ?? '';
}
