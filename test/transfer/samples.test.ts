import { readdirSync, readFileSync } from 'node:fs';
import { SYSTEM } from '../../src/model/caller.js';
import { fileAt } from '../../src/transfer/read/files.js';
import { describeWithSamples, samplePath } from '../support/programs.js';
import { startGatehouse } from '../support/server.js';
import { errorsOf, namesOf, openStore } from './support.js';

const TIME_FOR_HASHING_MS = 300_000;

const sample = (path) => ({ [path]: readFileSync(samplePath('data', path)) });

describeWithSamples({}, 'public sample files', () => {
  let store;
  beforeEach(async () => void (store = await openStore()));
  afterEach(() => store.close());

  test.each([
    ['389ds/Example.ldif', 150, 5],
    ['389ds/European.ldif', 353, 125],
    ['openldap/test.ldif', 11, 3],
    ['rfc2849/example1.ldif', 2, 0],
    ['rfc2849/example2.ldif', 1, 0],
    ['rfc2849/example3.ldif', 1, 0],
    ['rfc2849/example4.ldif', 1, 0],
  ])(
    '%s has %d users and %d groups',
    async (path, userCount, groupCount) => {
      await store.import(sample(path));
      const { users, groups } = await store.exported();
      expect([users.length, groups.length]).toEqual([userCount, groupCount]);
      expect((await store.import(sample(path), { prune: true })).tallies).toEqual([]);
    },
    TIME_FOR_HASHING_MS,
  );

  test('repeated group names and dangling members give warnings', async () => {
    const { warnings, warningCount } = await store.import(sample('389ds/European.ldif'));
    expect(warnings).toContainEqual(expect.objectContaining({ message: expect.stringContaining('"ü (Auf Deutsch)"') }));
    expect(warningCount).toBeGreaterThan(warnings.filter(({ message }) => message.includes('shares its name')).length);
    expect(namesOf((await store.exported()).groups)).toEqual(expect.arrayContaining(['à', 'ü (En Français)']));
  });

  test.each([
    ['rfc2849/example5.ldif', [11]],
    ['rfc2849/example6.ldif', [12, 16, 20, 27, 37, 57]],
  ])('%s is refused by line', async (path, lines) => {
    const errors = await errorsOf(store.import(sample(path)));
    expect(errors.map((error) => Number(error.split(':')[1]))).toEqual(lines);
  });

  test('fry logs in with his imported hash, and ship_crew lets him in but not hermes', async () => {
    const server = await startGatehouse();
    try {
      const paths = readdirSync(samplePath('data', 'planetexpress')).map((name) =>
        samplePath('data', 'planetexpress', name),
      );
      const { transfer } = server.services;
      const { tallies } = await transfer.importAs(
        SYSTEM,
        await Promise.all(paths.map((path) => fileAt(path, Infinity))),
      );
      expect(tallies.map(({ kind, created }) => `${created} ${kind}`)).toEqual(['2 group', '7 user', '5 membership']);
      const urls = [{ webServer: 'ship', uri: '/bridge/*', allow: { groups: ['ship_crew'] } }];
      await transfer.load({ webServers: [{ name: 'ship' }], applications: [{ name: 'Ship', urls }] });

      const logIn = async (name, password) => {
        const query =
          'mutation ($name: String!, $password: String!) { authenticate(user: { name: $name }, credentials: $password) { returnCode } }';
        return (await server.admin.run(query, { name, password })).authenticate.returnCode;
      };
      const ask = async (name) => {
        const query =
          'query ($name: String!) { authorize(user: { name: $name }, resource: { url: { webServer: "ship", uri: "/bridge/helm" } }) { returnCode } }';
        return (await server.admin.run(query, { name })).authorize.returnCode;
      };
      expect(await logIn('fry', 'leela')).toBe('INVALID_PASSWORD');
      expect([await logIn('fry', 'fry'), await logIn('hermes', 'hermes')]).toEqual(['VALID_USER', 'VALID_USER']);
      expect([await ask('fry'), await ask('hermes')]).toEqual(['ACCESS_ALLOWED', 'ACCESS_DENIED']);
    } finally {
      await server.close();
    }
  });
});
