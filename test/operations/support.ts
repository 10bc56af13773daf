import { eventually } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';

export const PASSWORD = 'a long enough password';

/** Ana and Bo may reach `/staff/*` on the web server `www`. */
export const POLICY = {
  version: 1,
  groups: [{ name: 'Staff' }],
  users: ['ana', 'bo'].map((name) => ({ name, password: PASSWORD, groups: ['Staff'] })),
  webServers: [{ name: 'www' }],
  applications: [{ name: 'Intranet', urls: [{ webServer: 'www', uri: '/staff/*', allow: { groups: ['Staff'] } }] }],
};

export const AUTHORIZE = `query ($user: Subject!, $uri: String! = "/staff/a") {
  authorize(user: $user, resource: { url: { webServer: "www", uri: $uri } }) { returnCode }
}`;
export const AUTHENTICATE = `mutation ($name: String!, $password: String!) {
  authenticate(user: { name: $name }, credentials: $password) { returnCode token }
}`;
export const CREATE_USER = 'mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }';

/** The return code of a decision, or the code of its error. */
export async function decide(client, user) {
  const { data, errors } = await client.send(AUTHORIZE, { user });
  return errors ? errors[0].extensions.code : data.authorize.returnCode;
}

export async function tokenOf(client, name) {
  return (await client.run(AUTHENTICATE, { name, password: PASSWORD })).authenticate.token;
}

export async function clientKey(admin, name = 'app') {
  const made = await admin.run(`mutation { createRuntimeClient(input: { name: "${name}" }) { key } }`);
  return made.createRuntimeClient.key;
}

export const addUser = (client, name) => client.run(CREATE_USER, { input: { name } });

export async function userNames(client) {
  const { users } = await client.run('{ users { byRange(start: 0, end: 9999) { name } } }');
  return users.byRange.map(({ name }) => name);
}

/** Waits until the node's memory, not its database, knows the user. */
export const knows = (node, name) => eventually(() => node.services.policy.index.userByName(name));

/** Gives a `startGatehouse` whose servers are closed after each test, if the test has not closed them. */
export function nodesPerTest() {
  const open = new Set();
  afterEach(() => Promise.all([...open].map((node) => node.close())));
  return async (settings?) => {
    const started = await startGatehouse(settings);
    const node = { ...started, close: () => open.delete(node) && started.close() };
    open.add(node);
    return node;
  };
}

export const logOf = (node) => node.logLines.map((line) => JSON.parse(line));
