import { AsyncLocalStorage } from 'node:async_hooks';
import { createApp } from '../../src/http/app.js';
import { answerInBatch } from '../../src/http/request-batching.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { startGatehouse } from '../support/server.js';

test('requests that are handled and answered in one batch each keep their own AsyncLocalStorage context', async () => {
  const node = await startGatehouse();
  const storage = new AsyncLocalStorage();
  const app = createApp(node.services, settingsSchema.parse({}));
  // As a tracing library does.
  app.addHook('onRequest', (request, _reply, done) => storage.run(request.params.name, done));
  app.get('/:name', (_request, reply) => {
    const handled = storage.getStore();
    answerInBatch(() => reply.send([handled, storage.getStore()]));
  });
  try {
    await app.ready();
    const names = ['a', 'b', 'c'];
    const answers = await Promise.all(names.map((name) => app.inject(`/${name}`)));
    expect(answers.map((answer) => answer.json())).toEqual(names.map((name) => [name, name]));
  } finally {
    storage.disable();
    await app.close();
    await node.close();
  }
});
