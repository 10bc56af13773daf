import { getNamedType, isEnumType } from 'graphql';
import { apiOf, named, schema } from '../support/fields.js';
import { checkView, click, describeConsole, MARKUP, pick } from './support.js';

/** The names of accounts and groups may not contain < > " or ;. HTML would still decode these. */
const PLAIN_MARKUP = `&ltb&gt &amp 'x' {{base}}`;
const name = { Name: MARKUP };
const description = { field: 'description', label: 'Description' };
const firstName = { field: 'firstName', label: 'First name' };
const path = { Path: `/<b>&"x'` };

/** `typed` and `picked` fill the new object's form. `elsewhere` are input fields that have a place outside its forms. */
const KINDS = [
  { type: 'User', list: 'users', typed: { 'Login name': PLAIN_MARKUP }, changed: firstName, elsewhere: ['properties'] },
  { type: 'Group', list: 'groups', typed: { Name: PLAIN_MARKUP } },
  { type: 'Group', list: 'realms', typed: { Name: PLAIN_MARKUP } },
  { type: 'Application', list: 'applications' },
  { type: 'ApplicationUrl', list: 'urls', typed: path, picked: { Application: 'Shop', 'Web server': 'www' } },
  { type: 'ApplicationFunction', list: 'functions', picked: { Application: 'Shop' } },
  { type: 'WebServer', list: 'web-servers' },
  { type: 'ServerTree', list: 'server-trees', typed: path, picked: { 'Web server': 'www' } },
  { type: 'PropertyDefinition', list: 'properties' },
  { type: 'PasswordPolicy', list: 'password-policies', tabs: ['Forbidden words'] },
  { type: 'AdminGroup', list: 'teams' },
  { type: 'AdminRole', list: 'roles' },
  { type: 'AdminUser', list: 'administrators', typed: { 'Login name': PLAIN_MARKUP }, changed: firstName },
  { type: 'RuntimeClient', list: 'runtime-clients' },
];

/** The fields that the open form lets one set, each with the values that it offers. */
async function fieldsOn(page) {
  await page.locator('[data-field]').first().waitFor();
  return page.locator('[data-field]:not(:has(:disabled))').evaluateAll((fields) =>
    fields.map((field) => ({
      name: field.dataset.field,
      values: [...field.querySelectorAll('option, [type=checkbox]')].map(({ value }) => value),
    })),
  );
}

function expectInput(typeName, shown, elsewhere) {
  const fields = schema.getType(typeName).getFields();
  expect([...shown.map((field) => field.name), ...elsewhere].sort()).toEqual(Object.keys(fields).sort());
  for (const field of shown) {
    const type = getNamedType(fields[field.name].type);
    if (isEnumType(type))
      expect(field.values.sort()).toEqual(
        type
          .getValues()
          .map((value) => value.name)
          .sort(),
      );
  }
}

describeConsole('the kinds of object in the console', {}, (site) => {
  beforeAll(async () => {
    const api = apiOf(site.server.admin);
    await api.createApplication({ input: named('Shop') });
    await api.createWebServer({ input: named('www') });
  });

  test.each(KINDS)(
    '$list: create, change and delete, with a form field for each field of the schema’s inputs',
    async ({ type, list, typed = name, picked = {}, changed = description, elsewhere = [], tabs = [] }) => {
      const [label] = Object.values(typed);
      const page = await site.open(list);
      await page.getByRole('link', { name: /^New / }).click();
      expectInput(`Create${type}Input`, await fieldsOn(page), elsewhere);
      for (const [field, value] of Object.entries(typed))
        await page.getByRole('textbox', { name: field, exact: true }).fill(value);
      for (const [field, value] of Object.entries(picked)) await pick(page, field, value);
      await checkView(page, `${list}-new`);
      await click(page, 'Create');
      if (type === 'RuntimeClient') await click(page, 'I have saved it');
      await page.getByRole('heading', { name: label, exact: true, level: 1 }).waitFor();
      const id = decodeURIComponent(page.url().split('/').pop());
      const stored = async () =>
        (
          await site.server.admin.run(`query ($id: ID!) { node(id: $id) { ... on ${type} { ${changed.field} } } }`, {
            id,
          })
        ).node;

      const editable = [];
      for (const tab of [...tabs, 'Settings']) {
        await page.getByRole('tab', { name: tab }).click();
        await page.getByRole('tabpanel', { name: tab }).waitFor();
        editable.push(...(await fieldsOn(page)));
      }
      expectInput(`Update${type}Input`, editable, elsewhere);
      await page.getByLabel(changed.label).fill(MARKUP);
      await click(page, 'Save');
      await page.getByText('Saved.').waitFor();
      expect(await stored()).toEqual({ [changed.field]: MARKUP });
      await checkView(page, `${list}-settings`);

      await page.goto(`${site.server.url}/console/${list}`);
      const link = page.getByRole('table').getByRole('link', { name: label, exact: true });
      await link.waitFor();
      await checkView(page, `${list}-list`);
      await link.click();
      await click(page, 'Delete');
      await click(page.getByRole('dialog'), 'Delete');
      await page.getByText('was deleted.').waitFor();
      expect(await stored()).toBeNull();
    },
  );
});
