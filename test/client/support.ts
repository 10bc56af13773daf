export const PASSWORD = 'a long password';
export const APPROVE = { function: { application: 'Payroll', name: 'approve' } };

/** Ana may approve, and Bo may only use the application. Gives the keys of two runtime clients. */
export async function setUpPayroll(admin) {
  const { plain, minting } = await admin.run(`mutation {
    createPropertyDefinition(input: { name: "floor", type: INTEGER, exportable: true }) { id }
    ana: createUser(input: { name: "ana", password: "${PASSWORD}", properties: [{ name: "floor", values: [3] }] }) { id }
    bo: createUser(input: { name: "bo", password: "${PASSWORD}" }) { id }
    createApplication(input: { name: "Payroll" }) { id }
    createApplicationFunction(input: { application: { name: "Payroll" }, name: "approve" }) { id }
    plain: createRuntimeClient(input: { name: "plain" }) { key }
    minting: createRuntimeClient(input: { name: "minting", scopes: [mint] }) { key }
  }`);
  for (const [name, resource, accessible] of [
    ['ana', APPROVE, true],
    ['bo', APPROVE, false],
    ['bo', { application: 'Payroll' }, true],
  ]) {
    await admin.run('mutation ($input: CreateEntitlementInput!) { createEntitlement(input: $input) { id } }', {
      input: { principal: { user: { name } }, resource, accessible },
    });
  }
  return { key: plain.key, mintKey: minting.key };
}
