import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { URI } from 'otpauth';
import { OVERLOADS } from '../../../bridge/asp/overloads.js';
import { packagePath, VERSION } from '../../../src/system/package.js';
import { describeWith, freePort } from '../../support/programs.js';
import { ADMIN_PASSWORD, startGatehouse } from '../../support/server.js';
import { soapClient } from '../support/client.js';
import { LEGACY_CHECKS } from './support/legacy-checks.js';
import { NEWER_FIELD_CHECKS } from './support/newer-fields.js';
import {
  checkScript,
  fixture,
  fixturePath,
  forStockWine,
  LIBRARY,
  pageScript,
  PUBLIC_METHODS,
  withFormFields,
} from './support/scripts.js';
import { PATCHED_WINE, startWine, WINE } from './support/wine.js';

const SLOW = 300_000;
const FOREIGN_TEXT = 'Zoë 山田 😀';

describeWith(WINE, "the ASP library under Wine's own engine, with its calls counted", () =>
  suite({ asShipped: false }),
);
describeWith(PATCHED_WINE, 'the ASP library as it ships, in German, with text in form fields', () =>
  suite({ asShipped: true }),
);

function suite({ asShipped }) {
  const library = asShipped ? LIBRARY : undefined;
  let wine, server, admin, broken, runtimeKey;
  const brokenCalls = [];
  const called = new Set();

  async function run(script) {
    const lines = await wine.cscript(asShipped ? script : forStockWine(script));
    const tagged = (tag) =>
      lines.filter((line) => line.startsWith(`${tag} `)).map((line) => line.slice(tag.length + 1));
    tagged('called').forEach((method) => called.add(method));
    return tagged;
  }

  async function visit(path, { session = {}, form = undefined } = {}) {
    const tagged = await run(
      pageScript(
        path,
        {
          Application: { GatehouseServers: server.url, GatehouseRuntimeKey: runtimeKey },
          Variables: { REQUEST_METHOD: form ? 'POST' : 'GET', password: ADMIN_PASSWORD },
          Session: session,
          FormFields: form ?? {},
        },
        library,
      ),
    );
    const [[status], [body]] = [tagged('status'), tagged('body')];
    return { status, body, session: Object.fromEntries(tagged('session').map((line) => line.split(/=(.*)/))) };
  }

  beforeAll(async () => {
    [wine, server] = await Promise.all([
      startWine({ patched: asShipped }),
      startGatehouse({ limits: { rangeObjects: 5 } }),
    ]);
    admin = soapClient(server.url, server.admin.token);
    runtimeKey = (await admin.createRuntimeClient({ runtimeClient: { name: 'iis', scope: 'mint' } })).key;
    for (let i = 0; i < 7; i++) await admin.createUser({ user: { name: `p${i}`, firstName: i ? 'P' : FOREIGN_TEXT } });
    broken = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      if (body) brokenCalls.push(/<s:Body><(\w+)/.exec(body)[1]);
      response.writeHead(body ? 502 : 200).end('<html>Gateway</html>');
    });
    await once(broken.listen(0, '127.0.0.1'), 'listening');
  }, SLOW);

  afterAll(async () => {
    broken?.close();
    await Promise.all([wine?.close(), server?.close()]);
  }, SLOW);

  describe('its objects', () => {
    let tagged;
    beforeAll(async () => {
      wine.write('words.txt', 'dragon\r\n\r\nsesame\r\n');
      const [objects, administration, runtime, common] = ['objects', 'administration', 'runtime', 'common-methods'].map(
        (name) => fixture(`${name}.vbs`),
      );
      const Variables = {
        port: new URL(server.url).port,
        brokenPort: broken.address().port,
        deadPort: await freePort(),
        password: ADMIN_PASSWORD,
        version: VERSION,
        text: 'Zoe <&> "Q"',
      };
      const code = [objects, LEGACY_CHECKS, administration, runtime, NEWER_FIELD_CHECKS, common].join('\n');
      tagged = await run(
        checkScript(
          asShipped ? withFormFields(code) : code,
          { Variables, Application: { GatehouseRuntimeKey: runtimeKey } },
          library,
        ),
      );
    }, SLOW);

    test('pass every check of the scripts', () => {
      expect(tagged('FAIL')).toEqual([]);
      expect(tagged('ok').length).toBeGreaterThan(400);
    });

    test("store a page's local dates as UTC, in summer and in winter", async () => {
      expect((await admin.getUserByName({ name: 'User 2' })).user).toMatchObject({
        startDate: Date.parse('2020-07-01T10:00Z'),
        endDate: Date.parse('2090-01-15T11:00Z'),
      });
    });

    test('carry text outside ASCII both ways', async () => {
      expect((await admin.getUserByName({ name: 'p1' })).user.firstName).toBe(FOREIGN_TEXT);
    });

    test('send each call to a failing server once', () => {
      expect(brokenCalls).toEqual(['authorize', 'authorize', 'checkResourceStatus', 'createGroup', 'getGroupsByNames']);
    });
  });

  test(
    'pages written for DCOM create a user, list users and authenticate',
    async () => {
      expect((await visit(fixturePath('legacy-create-user.asp'))).body).toBe('Stored');
      expect((await visit(fixturePath('legacy-list-users.asp'))).body).toBe('kim;p0;p1;p2;p3;p4;p5;User 2;');
      const form = { name: 'KIM', password: 'kim password 1' };
      expect((await visit(fixturePath('legacy-authenticate.asp'), { form })).body).toBe('Welcome, kim');
    },
    SLOW,
  );

  test(
    'an administrator enrols an authenticator app and logs in with its codes',
    async () => {
      const own = await startGatehouse();
      const authenticator = createServer(async (request, response) => {
        const app = URI.parse(Buffer.concat(await request.toArray()).toString());
        own.advance(30_000);
        response.end(app.generate({ timestamp: own.services.clock() }));
      });
      try {
        await once(authenticator.listen(0, '127.0.0.1'), 'listening');
        await soapClient(own.url, own.admin.token).createAdministrativeUser({
          administrativeUser: { name: 'coded', password: 'first long password' },
        });
        const Variables = {
          port: new URL(own.url).port,
          password: ADMIN_PASSWORD,
          authenticator: `http://127.0.0.1:${authenticator.address().port}/`,
        };
        const tagged = await run(checkScript(fixture('second-factor.vbs'), { Variables }, library));
        expect([tagged('FAIL'), tagged('ok')]).toEqual([[], ['roles', 'enrolled', 'expiry', 'no code', 'removed']]);
      } finally {
        authenticator.close();
        await own.close();
      }
    },
    SLOW,
  );

  describe('the example pages', () => {
    const example = (name, request?) => visit(packagePath('bridge', 'asp', 'examples', `${name}.asp`), request);
    const post = (name, form, session = {}) =>
      example(name, { session: { ...session, formToken: 'ours' }, form: { formToken: 'ours', ...form } });

    test(
      'log in, create a user, list users and change a password',
      async () => {
        const refused = await post('login', { name: '"><b>', password: 'wrong' });
        expect(refused.body).toMatch(/Login incorrect.*value="&quot;&gt;&lt;b&gt;"/);
        const { status, session } = await post('login', { name: 'admin', password: ADMIN_PASSWORD });
        expect(status).toBe('302 users.asp');

        const user = { name: 'bo', firstName: '<i>Bo', password: 'first password 1' };
        expect((await post('create-user', user, session)).body).toContain('Created bo');
        expect((await example('users', { session })).body).toContain('<td>bo</td><td>&lt;i&gt;Bo</td>');

        const change = {
          name: 'bo',
          oldPassword: user.password,
          newPassword: 'next password 2',
          repeated: 'next password 2',
        };
        expect((await post('change-password', change)).body).toContain('Your password is changed');
        expect(await admin.checkPassword({ name: 'bo', password: change.newPassword })).toEqual({ valid: true });
      },
      SLOW,
    );

    test(
      'refuse a form without its token, and send an ended session to the login',
      async () => {
        const forged = await example('create-user', {
          session: { adminSession: admin.session },
          form: { name: 'eve' },
        });
        expect(forged.status).toBe('403 Forbidden');
        await expect(admin.getUserByName({ name: 'eve' })).rejects.toMatchObject({ code: 'OBJ_NOT_FOUND' });
        expect((await example('users', { session: { adminSession: 'ended' } })).status).toBe('302 login.asp');
      },
      SLOW,
    );
  });

  if (!asShipped) {
    test('the tests above call every public method', () => {
      expect(PUBLIC_METHODS.length).toBeGreaterThan(500);
      expect(PUBLIC_METHODS.filter((method) => !called.has(method))).toEqual([]);
    });
    return;
  }

  const download = async (name) => (await fetch(`${server.url}/soap/asp/${name}`)).text();

  async function expectChecks(name, count, source = LIBRARY) {
    const state = {
      Variables: { port: new URL(server.url).port, password: ADMIN_PASSWORD },
      Application: { GatehouseRuntimeKey: runtimeKey },
    };
    const tagged = await run(checkScript(fixture(name), state, source));
    expect([tagged('FAIL'), tagged('ok').length]).toEqual([[], count]);
  }

  test(
    'reads and writes German numbers, dates and booleans',
    async () => {
      await expectChecks('german.vbs', 5);
      const { property } = await admin.getUserPropertiesByRange({ start: 0, end: 4, where: { user: { name: 'jan' } } });
      expect(property.map(({ value }) => value)).toContainEqual(['1234.5']);
    },
    SLOW,
  );

  test(
    'takes the overloads that were chosen at its download',
    async () => {
      await expectChecks('overloads.vbs', 7, await download(`gatehouse.asp?overloads=${OVERLOADS.join(',')}`));
    },
    SLOW,
  );

  describe("beside a page's own names", () => {
    const page = async (declaration) => {
      const path = join(server.data, 'page.asp');
      writeFileSync(path, fixture('hiding.asp').replace('DECLARATION', declaration));
      return (await visit(path)).body;
    };

    test(
      'works with the likely ones',
      async () => {
        const names = 'mid, len, hex, int, fix, abs, chr, left, right, year, month, day, hour, minute, second, time';
        expect(await page(`Dim ${names}`)).toBe('p1 1.7.2020 12:00:00');
      },
      SLOW,
    );

    test.each(['Dim trim', 'Dim array', 'Dim split'])(
      'names the cause after %s',
      async (declaration) => {
        const cause = new RegExp(`^The page declares the name ${declaration.split(' ')[1]}, which hides`, 'i');
        expect(await page(declaration)).toMatch(cause);
      },
      SLOW,
    );
  });

  describe('as a Windows Script Component', () => {
    beforeAll(async () => {
      wine.write('gatehouse.wsc', await download('gatehouse.wsc'));
      await wine.register('gatehouse.wsc');
    }, SLOW);

    test.each(['component.vbs', 'component.js'])(
      'serves %s',
      async (name) => {
        const values = { URL: server.url, KEY: runtimeKey, PASSWORD: ADMIN_PASSWORD };
        const script = fixture(name).replace(/\$([A-Z]+)/g, (_, key) => values[key]);
        const lines = (await wine.cscript(script, name)).filter((line) => !line.includes('fixme:'));
        expect(lines).toEqual([server.url, 'p1, p2', 'VALID_USER', 'ready', 'error 2']);
      },
      SLOW,
    );
  });
}
