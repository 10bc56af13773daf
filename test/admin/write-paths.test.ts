import { soapClient } from '../bridge/support/client.js';
import { envelope } from '../bridge/support/xml.js';
import { startWithDirectory } from '../support/directory.js';
import { apiOf, named } from '../support/fields.js';
import { describeWith } from '../support/programs.js';
import { SLAPD, startSlapd } from '../support/slapd.js';
import { ENTRIES, INVALID_CHANGES, POLICY } from './invalid-changes.js';
import { enrol } from './teams.js';

const PATHS = ['graphql', 'soap', 'document', 'preview', 'sync'];

test('the table speaks of every path for every change', () => {
  for (const [title, , , spellings] of INVALID_CHANGES) {
    expect([title, Object.keys(spellings).sort()]).toEqual([title, PATHS.toSorted()]);
  }
});

describeWith(SLAPD, 'every write path', () => {
  let slapd, gatehouse, api, soap;

  beforeAll(async () => {
    slapd = await startSlapd(ENTRIES);
    gatehouse = await startWithDirectory({ ...slapd.settings, properties: { badge: 'employeeNumber' } });
    await gatehouse.services.transfer.load(POLICY);
    await gatehouse.sync();
    api = apiOf(gatehouse.admin);
    soap = soapClient(gatehouse.url, api.token);
  });
  afterAll(async () => {
    await gatehouse?.close();
    await slapd?.stop();
  });

  const filesOf = (document) => [{ name: 'policy.json', text: JSON.stringify(document, null, 1) }];
  const refusalOf = (call) =>
    call.then(
      () => ({ code: 'accepted' }),
      ({ code, message, field }) => ({ code, message, field }),
    );

  /** The counters move with any write, an audit record included. */
  async function expectNoWrite(work) {
    const stored = async () => [
      await gatehouse.services.store.db.selectFrom('state').select(['revision', 'nextId']).execute(),
      await api.exportPolicy(),
    ];
    const before = await stored();
    await work();
    expect(await stored()).toEqual(before);
  }

  describe.each(INVALID_CHANGES)('refuses %s', (change, code, words, spellings) => {
    const refusal = (field) => ({ code, message: expect.stringContaining(words), field });
    const through = (path, title, send) => {
      if (typeof spellings[path] !== 'string') test(title, () => expectNoWrite(() => send(spellings[path])));
    };

    through('graphql', 'in GraphQL', async ([mutation, args, field]) => {
      expect(await refusalOf(api[mutation](args))).toEqual(refusal(field));
    });

    through('soap', 'in SOAP', async ([operation, values, element]) => {
      expect(await refusalOf(soap[operation](values))).toEqual(refusal(element));
    });

    through('document', 'in an import, its dry run and its preview', async ([document, lineText]) => {
      const files = filesOf(document);
      const refused = await refusalOf(api.importFiles({ files }));
      expect(refused).toEqual({ ...refusal(['files']), code: change === 'a user in a realm' ? code : 'BAD_ARGS' });
      const [, line] = /because of an error:\npolicy.json:(\d+): /.exec(refused.message);
      expect(files[0].text.split('\n')[line - 1]).toContain(lineText);

      expect(await refusalOf(api.importFiles({ files, dryRun: true }))).toEqual(refused);
      expect(await refusalOf(api.previewImport({ files }))).toEqual(refused);
      expect(await refusalOf(soap.importFiles({ file: files }))).toEqual({ ...refused, field: 'file' });
    });

    through('preview', 'in a preview', async ([change, field, soapChange, element]) => {
      expect(await refusalOf(api.previewChange({ change }))).toEqual(refusal(field));
      expect(await refusalOf(soap.previewChange({ change: soapChange }))).toEqual(refusal(element));
    });

    // One bad entry must not hold up a whole directory, so it is left out with a warning.
    if (typeof spellings.sync === 'string') return;
    test('in a synchronisation', async () => {
      const { add, replace: [dn, attributes = {}] = [], undo, words: own = words, keeps } = spellings.sync;
      const run = async () => {
        for (const dryRun of [true, false]) {
          expect((await gatehouse.sync({ dryRun })).warnings).toContainEqual(expect.stringContaining(own));
        }
      };
      await (add ? slapd.add(add) : slapd.replace(dn, attributes));
      try {
        await (keeps ? run() : expectNoWrite(run));
        if (keeps) expect(await gatehouse.user(keeps.name)).toMatchObject(keeps);
      } finally {
        const emptied = Object.fromEntries(Object.keys(attributes).map((attribute) => [attribute, []]));
        await (add ? slapd.remove(add.dn) : slapd.replace(dn, undo ?? emptied));
        await gatehouse.sync();
      }
    });
  });

  test('a SOAP fault has no field unless the request asks for version 2', async () => {
    const call = '<createUser xmlns="urn:gatehouse:admin:1"><user><name>a;b</name></user></createUser>';
    const headers = { 'content-type': 'text/xml', authorization: `Bearer ${api.token}` };
    const response = await fetch(`${gatehouse.url}/soap/admin`, { method: 'POST', headers, body: envelope(call) });
    expect(await response.text()).toContain('<code>BAD_ARGS</code><rc>13</rc></error>');
  });

  test('a table gives the code that a document gives', async () => {
    const files = [{ name: 'users.csv', text: 'name,level\nana,high\n' }];
    expect(await refusalOf(api.importFiles({ files }))).toMatchObject({ code: 'BAD_ARGS' });
  });

  test('an import with another error beside a user in a realm is BAD_ARGS', async () => {
    const files = filesOf({ users: [{ name: 'ana', groups: ['Europe', 'Stuff'] }] });
    expect(await refusalOf(api.importFiles({ files }))).toMatchObject({ code: 'BAD_ARGS' });
  });

  test('a missing right has a field only where one field needs it', async () => {
    const clerk = await enrol(gatehouse, 'clerk', 'Clerks', { permissions: ['CREATE_USER'] });
    const refusal = (field) => ({ code: 'NOT_AUTHORIZED', message: expect.any(String), field });
    expect(await refusalOf(clerk.createGroup({ input: named('Sales') }))).toEqual(refusal(undefined));
    expect(await refusalOf(clerk.createUser({ input: { name: 'bo', dn: 'cn=bo' } }))).toEqual(refusal(['input', 'dn']));
  });

  /** Each of them makes or changes the object of that name. */
  const writers = (type, kind, section) => ({
    GraphQL: (name, input, isNew) =>
      isNew ? api[`create${type}`]({ input: { name, ...input } }) : api[`update${type}`]({ [kind]: { name }, input }),
    SOAP: (name, changes, isNew) =>
      isNew
        ? soap[`create${type}`]({ [kind]: { name, ...changes } })
        : soap[`save${type}`]({ [kind]: { name }, changes }),
    import: (name, fields) => api.importFiles({ files: filesOf({ [section]: [{ name, ...fields }] }) }),
  });
  const stored = (kind, name) => gatehouse.services.store.first(kind, { nameKey: name.toLowerCase() });

  describe.each(['GraphQL', 'SOAP', 'import'])('by %s', (path) => {
    test.each([
      ['dn', 'User', 'user', 'users', 'cn=somebody'],
      ['hostname', 'WebServer', 'webServer', 'webServers', 'some.example'],
    ])('an empty %s is none', async (field, type, kind, section, value) => {
      const write = writers(type, kind, section)[path];
      // Two of them do not clash.
      for (const name of [`${path} 1`, `${path} 2`]) {
        await write(name, { [field]: '' }, true);
        expect(await stored(kind, name)).toMatchObject({ [field]: null });
        await write(name, { [field]: value });
        await write(name, { [field]: '' });
        expect(await stored(kind, name)).toMatchObject({ [field]: null });
      }
    });

    test("a team's hostname stays untrusted when only its letter case changes", async () => {
      const write = writers('WebServer', 'webServer', 'webServers')[path];
      const [name, hostname] = [`team ${path}`, `${path.toLowerCase()}.example`];
      const team = await enrol(gatehouse, name, 'Teams');
      await team.createWebServer({ input: { name, hostname } });
      await write(name, { hostname: hostname.toUpperCase() });
      expect(await stored('webServer', name)).toMatchObject({
        hostname: hostname.toUpperCase(),
        hostnameTrusted: false,
      });
      await write(name, { hostname: `other.${hostname}` });
      expect(await stored('webServer', name)).toMatchObject({ hostnameTrusted: true });
    });
  });
});
