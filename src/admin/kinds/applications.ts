import { methodsKey } from '../../model/methods.js';
import { locate } from '../../store/integrity.js';
import { owned, type KindHandler } from './handler.js';

export const applications: KindHandler<'application'> = { scope: owned };

export const functions: KindHandler<'function'> = {
  scope: async ({ reader }, input) => ({
    applicationId: (await reader.require('application', input.application, 'application')).id,
  }),
};

export const urls: KindHandler<'url'> = {
  scope: async ({ reader }, input) => ({
    applicationId: (await reader.require('application', input.application, 'application')).id,
    ...locate('url', await reader.require('webServer', input.webServer, 'webServer'), input.uri),
  }),

  async beforeSave({ tx, reader, guard }, { uri, methods }, input, stored) {
    if (!stored) return;
    const server = await (input.webServer
      ? reader.require('webServer', input.webServer, 'webServer')
      : tx.get('webServer', stored.webServerId));
    const place = locate('url', server, uri ?? stored.uri);
    const hasOtherMethods = methodsKey(methods ?? stored.methods) !== stored.methodsKey;
    const moves = server.id !== stored.webServerId || place.pattern !== stored.pattern || hasOtherMethods;
    if (moves) await guard.move('url', stored, place);
    return place;
  },
};
