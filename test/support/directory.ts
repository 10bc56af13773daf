import { startGatehouse } from './server.js';

export const SYNC = `mutation ($dryRun: Boolean! = false, $allowRemovals: Boolean! = false) {
  syncDirectory(name: "corp", dryRun: $dryRun, allowRemovals: $allowRemovals) {
    users { created updated removed } groups { created updated removed } membersAdded membersRemoved changes warnings
  }
}`;

const ALL = 'byRange(start: 0, end: 9999) { name }';
const namesIn = ({ byRange }) => byRange.map(({ name }) => name);

/** A server with one directory, which is synchronised on request only. */
export async function startWithDirectory(directory, settings = {}) {
  const gatehouse = await startGatehouse({ directories: [{ syncMinutes: 0, ...directory }], ...settings });
  const { run } = gatehouse.admin;
  return {
    ...gatehouse,
    sync: async (options = {}) => (await run(SYNC, options)).syncDirectory,
    userCount: async () => (await run('{ users { size } }')).users.size,
    user: async (name, fields = 'id name dn') =>
      (await run(`query ($name: String!) { users { byName(name: $name) { ${fields} } } }`, { name })).users.byName,
    async membersOf(name) {
      const query = `query ($name: String!) { groups { byName(name: $name) { users { ${ALL} } children { ${ALL} } } } }`;
      const found = (await run(query, { name })).groups.byName;
      return found && [...namesIn(found.users), ...namesIn(found.children)];
    },
    /** Makes an application that only this user or group may use. */
    async grant(application, principal) {
      await run('mutation ($name: String!) { createApplication(input: { name: $name }) { id } }', {
        name: application,
      });
      const input = { accessible: true, principal, resource: { application } };
      await run('mutation ($input: CreateEntitlementInput!) { createEntitlement(input: $input) { id } }', { input });
    },
    async decide(name, application) {
      const query = `query ($name: String!, $application: String!) {
        authorize(user: { name: $name }, resource: { application: $application }) { returnCode }
      }`;
      return (await run(query, { name, application })).authorize.returnCode;
    },
    /** The return code, or the code of the error. */
    async authenticate(name, credentials, type = 'LDAP', ntDomain = undefined) {
      const { data, errors } = await gatehouse.admin.send(
        `mutation ($name: String!, $type: String!, $credentials: String, $ntDomain: String) {
          authenticate(user: { name: $name }, type: $type, credentials: $credentials, details: { ntDomain: $ntDomain }) { returnCode }
        }`,
        { name, type, credentials, ntDomain },
      );
      return errors ? errors[0].extensions.code : data.authenticate.returnCode;
    },
  };
}
