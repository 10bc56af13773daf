import { rmSync } from 'node:fs';
import { GatehouseClient } from '../../src/client/index.js';
import { serveInProcess } from '../support/cli.js';
import { eventually } from '../support/programs.js';
import { logIn, scratchDirectory } from '../support/server.js';
import { APPROVE, PASSWORD, setUpPayroll } from './support.js';

const ANA = { name: 'ana' };
let data, doomed, survivor, key;

beforeAll(async () => {
  data = scratchDirectory();
  doomed = await serveInProcess(['--data', data]);
  ({ key } = await setUpPayroll(await logIn(doomed.url)));
  survivor = await serveInProcess(['--data', data]);
}, 120_000);
afterAll(async () => {
  await Promise.all([doomed.stop(), survivor.stop()]);
  rmSync(data, { recursive: true });
});

test('loses no authorize call when one of two servers is killed', async () => {
  const options = { key, timeoutMs: 30_000, servers: [doomed.url, survivor.url] };
  const clients = [
    new GatehouseClient(options),
    new GatehouseClient({ ...options, order: 'preferred' }),
    new GatehouseClient({ ...options, servers: [doomed.url], discover: true }),
  ];
  const [, , learner] = clients;
  await learner.testServer();
  await eventually(() => learner.servers.length === 2);
  expect(learner.servers).toEqual(options.servers);

  const codes = [];
  const work = async (client) => {
    for (let round = 0; round < 40; round++) {
      if (codes.push((await client.authorize(ANA, APPROVE)).returnCode) === 200) doomed.child.kill('SIGKILL');
    }
  };
  await Promise.all(clients.flatMap((client) => Array.from({ length: 5 }, () => work(client))));
  expect(codes).toEqual(Array(600).fill('ACCESS_ALLOWED'));
  await doomed.finished;
  expect(doomed.child.signalCode).toBe('SIGKILL');

  clients.push(new GatehouseClient({ ...options, order: 'preferred' }));
  for (const client of clients) {
    expect((await client.authenticate(ANA, { credentials: PASSWORD })).returnCode).toBe('VALID_USER');
    client.close();
  }
});
