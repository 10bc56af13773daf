import { apiOf, named, refused } from '../../support/fields.js';
import { describeOnBothDatabases } from '../../support/postgres.js';
import { eventually } from '../../support/programs.js';
import { graphqlClient, startGatehouse } from '../../support/server.js';
import { HOUR, MINUTE, PASSWORD, STAFF_PAGE, startSite } from '../support.js';

const VALUES = 'token user sessionId createdAt touchedAt expiresAt address types customData';

describeOnBothDatabases('SSO tokens on two nodes', (freshStore) => {
  let site, store, other;
  beforeAll(async () => {
    store = await freshStore();
    site = await startSite(store, 2);
    other = { via: site.apps[1] };
  });
  afterAll(() => site.close());

  const valuesOf = (token, via = site.app) => via.tokenValues({ token }, VALUES);
  const liveOn = (token) => Promise.all(site.apps.map(async (app) => (await valuesOf(token, app)) !== null));
  const rowsOf = (table) => site.server.services.store.db.selectFrom(table).selectAll().execute();
  const keyIdOf = (token) => Buffer.from(token, 'base64url').readUIntBE(1, 6);

  /** A token that both nodes have opened, so that it is in their caches. */
  async function session(input?) {
    const user = await site.newUser(input);
    const token = await site.tokenOf(user);
    await site.settle();
    expect(await liveOn(token)).toEqual([true, true]);
    return { user, token };
  }

  async function expectEnded(token) {
    await site.settle();
    expect(await liveOn(token)).toEqual([false, false]);
    expect(await site.decide({ token }, STAFF_PAGE, other)).toBe('INVALID_TOKEN');
    expect(await site.logIn({ token })).toBe('INVALID_TOKEN');
    expect(await site.app.validateToken({ token })).toBeNull();
    expect(await site.app.setTokenValues({ token, values: { customData: 'x' } })).toBeNull();
  }

  async function withAnotherNode(settings, work) {
    const node = await startGatehouse(
      { ...store, ...settings },
      { clockOffset: site.server.services.clock() - Date.now() },
    );
    try {
      await work(apiOf(graphqlClient(node.url, site.app.token)), node);
    } finally {
      await node.close();
    }
  }

  describe('a token', () => {
    test('holds its login, shows none of it, and follows a rename', async () => {
      const user = await site.newUser();
      const token = await site.tokenOf(user, { details: { address: '::FFFF:192.0.2.7' } });
      const values = await valuesOf(token);
      expect(values).toMatchObject({
        token,
        user: user.name,
        address: '192.0.2.7',
        types: ['BASIC'],
        customData: null,
      });
      expect(Date.parse(values.expiresAt) - Date.parse(values.createdAt)).toBe(8 * HOUR);
      expect(Buffer.from(token, 'base64url').toString('latin1')).not.toMatch(/BASIC|192\.0/);

      await site.root.updateUser({ user, input: { name: 'renamed' } });
      await site.settle();
      expect(await valuesOf(token, other.via)).toEqual({ ...values, user: 'renamed' });
    });

    test('is checked and renewed without the database', async () => {
      const { token } = await session();
      await site.runMaintenance();
      const statements = await site.server.statementsOf(async () => {
        const renewed = await site.app.validateToken({ token }, 'token');
        expect(await site.decide(renewed)).toBe('ACCESS_ALLOWED');
        expect(await site.logIn(renewed, null, { type: 'USER_CHECK' })).toBe('VALID_USER');
        await site.app.setTokenValues({ token, values: { customData: 'x' } });
        await site.app.userProperties({ user: renewed });
      });
      expect(statements).toEqual([]);
    });

    test('takes 2,048 bytes of custom data, and still fits a cookie', async () => {
      const { token } = await session();
      const set = (from, customData) => site.app.setTokenValues({ token: from, values: { customData } }, VALUES);
      for (const customData of ['"\n'.repeat(1024), 'é'.repeat(1024)]) {
        const made = await set(token, customData);
        expect(made.token.length).toBeLessThan(3500);
        expect(await valuesOf(made.token, other.via)).toMatchObject({ customData });
        expect(await site.app.validateToken({ token: made.token }, 'customData')).toEqual({ customData });
        expect(await set(made.token, null)).toMatchObject({ customData: null });
      }
      await refused(set(token, `${'é'.repeat(1024)}!`), 'BAD_ARGS', '2048 bytes');
      await refused(set(token, 'a\0'), 'BAD_ARGS', 'control character');
    });

    test('is bound to its address only if the settings say so', async () => {
      const token = await site.tokenOf(await site.newUser(), { details: { address: '2001:db8::1' } });
      const from = (address, via) => site.decide({ token }, STAFF_PAGE, { address, via });
      expect(await from('192.0.2.1', site.app)).toBe('ACCESS_ALLOWED');
      await refused(from('somewhere', site.app), 'BAD_ARGS', 'not an IP address');
      await withAnotherNode({ runtime: { tokens: { bindToAddress: true } } }, async (strict) => {
        expect(await from('2001:DB8:0::1', strict)).toBe('ACCESS_ALLOWED');
        expect(await from('192.0.2.1', strict)).toBe('INVALID_TOKEN');
        expect(await strict.validateToken({ token, address: '192.0.2.1' })).toBeNull();
      });
    });
  });

  describe('a token ends', () => {
    test('when it is altered', async () => {
      const { token } = await session();
      const flipped = token.slice(0, 60) + (token[60] === 'A' ? 'B' : 'A') + token.slice(61);
      for (const altered of [flipped, token.slice(0, -1), `${token}=`, '']) await expectEnded(altered);
    });

    test('after 15 idle minutes, and reading it is no use', async () => {
      const { token } = await session();
      site.advance(14 * MINUTE);
      expect(await liveOn(token)).toEqual([true, true]);
      site.advance(MINUTE);
      await expectEnded(token);
    });

    test('not while any node sees it in use, but after 8 hours all the same', async () => {
      const { token } = await session();
      for (let minutes = 10; minutes < 8 * 60; minutes += 10) {
        site.advance(10 * MINUTE);
        const via = site.apps[(minutes / 10) % 2];
        expect([minutes, await site.decide({ token }, STAFF_PAGE, { via })]).toEqual([minutes, 'ACCESS_ALLOWED']);
        await site.runMaintenance();
      }
      const renewed = await site.app.validateToken({ token }, 'token');
      site.advance(10 * MINUTE);
      await expectEnded(renewed.token);
    });

    test('not when the node that saw it in use has stopped', async () => {
      const { token } = await session();
      site.advance(10 * MINUTE);
      await withAnotherNode({}, async (via) => {
        expect(await site.decide({ token }, STAFF_PAGE, { via })).toBe('ACCESS_ALLOWED');
      });
      await site.settle();
      site.advance(10 * MINUTE);
      expect(await liveOn(token)).toEqual([true, true]);
    });

    test('when any token of its session is revoked: on every node, new ones too, and for good', async () => {
      const { user, token } = await session();
      const separate = await site.tokenOf(user);
      site.advance(5 * MINUTE);
      const renewed = await other.via.validateToken({ token }, 'token');
      expect(await site.app.revokeToken({ token })).toBe(true);
      expect(await valuesOf(renewed.token)).toBeNull();
      await eventually(async () => (await valuesOf(renewed.token, other.via)) === null);

      await site.runMaintenance();
      await site.server.services.runtime.forgetExpired();
      await expectEnded(renewed.token);
      await withAnotherNode({}, async (fresh) => {
        expect([await valuesOf(token, fresh), (await valuesOf(separate, fresh)).user]).toEqual([null, user.name]);
      });
      expect([await site.app.revokeToken({ token }), await site.app.revokeToken({ token: 'x' })]).toEqual([
        false,
        false,
      ]);
    });

    test('on this node when its revocation cannot be written, and on the others once it can', async () => {
      const { token } = await session();
      await site.whileUnwritable('tokenSessions', async () => {
        for (let tries = 0; tries < 2; tries++)
          await expect(site.app.revokeToken({ token })).rejects.toHaveProperty('code');
        expect(await liveOn(token)).toEqual([false, true]);
      });
      await site.runMaintenance();
      await expectEnded(token);
    });

    test.each([
      ['has all sessions revoked', (user) => site.app.revokeUserTokens({ user })],
      ['gets a new password', (user) => site.root.setPassword({ user, password: `new ${PASSWORD}` })],
      [
        'is locked, even if unlocked again',
        async (user) => {
          for (const locked of [true, false]) await site.root.updateUser({ user, input: { locked } });
        },
      ],
      [
        'is deleted, even if the name comes back',
        async (user) => {
          await site.root.deleteUser({ user });
          await site.newUser(user);
        },
      ],
    ])('when its user %s', async (_title, change) => {
      const { user, token } = await session();
      await change(user);
      await expectEnded(token);
    });

    test("with its user's account", async () => {
      const { user, token } = await session();
      await site.root.updateUser({ user, input: { endDate: '2001-01-01' } });
      expect(await site.decide({ token })).toBe('EXPIRED_ACCOUNT');
      expect(await site.app.validateToken({ token })).toBeNull();
    });

    test('and what was kept of it is then forgotten', async () => {
      await site.app.revokeToken({ token: (await session()).token });
      expect(await rowsOf('tokenSessions')).not.toEqual([]);
      await site.settle();
      site.advance(9 * HOUR);
      await site.runMaintenance();
      expect(site.nodes.map(({ services }) => services.runtime.tokens.ledger.size)).toEqual([0, 0]);
      // The store keeps a revocation until the key has been replaced and then retired.
      for (const hours of [24, 9]) {
        site.advance(hours * HOUR);
        await site.runMaintenance();
      }
      await site.server.services.runtime.forgetExpired();
      expect(await rowsOf('tokenSessions')).toEqual([]);
    });
  });

  describe('keys', () => {
    test('retiring them ends every token, and is for superusers', async () => {
      const { user, token } = await session();
      await refused(site.minter.rotateTokenKey({ retireOldKeys: true }), 'NOT_AUTHORIZED');
      await site.root.rotateTokenKey({ retireOldKeys: true });
      await expectEnded(token);
      expect(await liveOn(await site.tokenOf(user))).toEqual([true, true]);
    });

    test.each([
      ['on request', () => site.root.rotateTokenKey()],
      ['after a day', () => Promise.all(site.nodes.map(({ services }) => services.runtime.runMaintenance()))],
    ])(
      'one new key takes over %s, once every node knows it, and the old one goes when its tokens have',
      async (when, rotate) => {
        await site.root.rotateTokenKey({ retireOldKeys: true });
        await site.settle();
        if (when === 'after a day') site.advance(24 * HOUR);
        const { user, token } = await session();
        await rotate();
        await site.runMaintenance();
        expect(await rowsOf('tokenKeys')).toHaveLength(2);
        expect(keyIdOf(await site.tokenOf(user))).toBe(keyIdOf(token));

        site.advance(2 * MINUTE);
        const renewed = (await site.app.validateToken({ token }, 'token')).token;
        expect(keyIdOf(renewed)).toBeGreaterThan(keyIdOf(token));
        expect([await liveOn(token), await liveOn(renewed)].flat()).toEqual([true, true, true, true]);
        site.advance(8 * HOUR);
        await site.runMaintenance();
        expect(await rowsOf('tokenKeys')).toMatchObject([{ id: keyIdOf(renewed) }]);
      },
    );
  });

  describe('minting', () => {
    test("a client without the scope gets no token without the user's credentials", async () => {
      const { app } = site;
      const { token } = await session();
      const user = await site.newUser();
      const check = { user, type: 'USER_CHECK', resource: STAFF_PAGE };

      await refused(app.createToken({ user }), 'NOT_AUTHORIZED', 'mint');
      await refused(app.createToken({ user: { token }, values: { types: ['TOTP'] } }), 'NOT_AUTHORIZED', 'mint');
      expect(await app.authenticate(check, 'returnCode token')).toEqual({ returnCode: 'VALID_USER', token: null });
      expect(await app.authenticateAndAuthorize(check, 'allowed token')).toEqual({ allowed: true, token: null });
      expect(await app.authorize(check, 'allowed token')).toEqual({ allowed: true, token: null });
      const past = '2001-01-01';
      for (const values of [
        { user: user.name },
        { types: ['TOTP'] },
        { address: null },
        { createdAt: past },
        { touchedAt: past },
      ]) {
        await refused(app.setTokenValues({ token, values }), 'NOT_AUTHORIZED', 'mint');
      }
    });

    test('a client with the scope and a superuser do, and it is logged', async () => {
      const user = await site.newUser();
      for (const api of [site.minter, site.root]) {
        expect(await api.createToken({ user }, 'user types')).toEqual({ user: user.name, types: ['USER_CHECK'] });
        const checked = await api.authenticate({ user, type: 'USER_CHECK' }, 'token');
        expect(await site.decide(checked)).toBe('ACCESS_ALLOWED');
      }
      expect(site.logged('Token made').slice(-4)).toMatchObject(
        ['minter', 'minter', 'admin', 'admin'].map((by) => ({ user: user.name, by })),
      );
      await refused(site.minter.createToken({ user: named('nobody') }), 'OBJ_NOT_FOUND');
      const locked = await site.newUser({ locked: true });
      await refused(site.minter.createToken({ user: locked }), 'OPERATION_NOT_APPLICABLE', 'ADMIN_LOCKOUT');
    });

    test('the scope sets every value, but lengthens no session', async () => {
      const { token } = await session();
      const before = await valuesOf(token);
      const set = (values) => site.minter.setTokenValues({ token, values }, VALUES);
      const values = { user: (await site.newUser()).name, types: ['NT', 'TOTP'], address: '192.0.2.9' };
      expect(await valuesOf((await set(values)).token)).toMatchObject({ ...values, sessionId: before.sessionId });

      site.advance(5 * MINUTE);
      const now = new Date(site.server.services.clock()).toISOString();
      expect(await set({ createdAt: now })).toMatchObject({ createdAt: now, expiresAt: before.expiresAt });
      await refused(set({ touchedAt: '2999-01-01' }), 'BAD_ARGS', 'future');
      await refused(set({ types: ['MAGIC'] }), 'BAD_ARGS', 'MAGIC');
    });
  });
});
