import { apiOf, named } from '../support/fields.js';
import { click, MARKUP } from './support.js';

export const PASSWORD = 'plum tree 41 blossom';

/** From a client whose name is markup. */
export const logInUser = ({ url, admin }, name, credentials = PASSWORD) =>
  fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${admin.token}`, 'user-agent': MARKUP },
    body: JSON.stringify({
      query:
        'mutation ($name: String, $credentials: String) { authenticate(user: { name: $name }, credentials: $credentials) { returnCode token } }',
      variables: { name, credentials },
    }),
  }).then(async (response) => JSON.parse(await response.text()).data.authenticate);

/** A member of the demo's staff, whose team is the demo's help desk. */
export const addUser = ({ admin }, name, more = {}) =>
  apiOf(admin).createUser({
    input: { name, password: PASSWORD, owner: named('Service Desk'), groups: [named('Staff')], ...more },
  });

/** The token of the demo's help desk administrator. */
export async function helpDeskToken(server) {
  await apiOf(server.admin).setAdminPassword({ adminUser: named('service-desk'), password: PASSWORD });
  return (await server.logIn('service-desk', PASSWORD)).token;
}

/** Clicks a button, and then the one in its dialog. */
export async function confirm(page, button, verb = button) {
  await click(page, button);
  await submit(page, verb);
}

export async function submit(page, verb) {
  const button = page.getByRole('dialog').getByRole('button', { name: verb, exact: true });
  await button.click();
  await button.waitFor({ state: 'detached' });
}

export const rowsOf = (page, table) => page.getByRole('table', { name: table, exact: true }).locator('tbody tr');

/** Waits until a table has just so many rows. */
export async function expectRows(page, table, number) {
  await rowsOf(page, table).nth(number).waitFor({ state: 'detached' });
  await rowsOf(page, table)
    .nth(number - 1)
    .waitFor();
}
