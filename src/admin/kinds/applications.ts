import { urlPattern } from '../../policy/patterns.js';
import { draftOf, ownedDraft, patchOf, type Handler } from './handler.js';

export const applications: Handler<'application'> = {
  async create(work, input) {
    const owned = await ownedDraft(work, 'application', input);
    return work.tx.insert('application', { ...draftOf('application', input), ...owned });
  },

  update: ({ tx }, application, input) => tx.update('application', application, patchOf('application', input)),
};

export const functions: Handler<'function'> = {
  async create({ tx, reader, guard }, input) {
    const application = await reader.require('application', input.application);
    const draft = { ...draftOf('function', input), name: input.name, applicationId: application.id };
    await guard.create('function', draft);
    return tx.insert('function', draft);
  },

  update: ({ tx }, object, input) => tx.update('function', object, patchOf('function', input)),
};

export const urls: Handler<'url'> = {
  async create({ tx, reader, guard }, input) {
    const application = await reader.require('application', input.application);
    const server = await reader.require('webServer', input.webServer);
    const draft = {
      ...draftOf('url', input),
      applicationId: application.id,
      webServerId: server.id,
      uri: input.uri,
      pattern: urlPattern(input.uri, server.caseSensitive),
    };
    await guard.create('url', draft);
    return tx.insert('url', draft);
  },

  async update({ tx, reader, guard }, url, input) {
    const patch = patchOf('url', input);
    const server = await (input.webServer
      ? reader.require('webServer', input.webServer)
      : tx.get('webServer', url.webServerId));
    const uri = patch.uri ?? url.uri;
    const place = { webServerId: server.id, uri, pattern: urlPattern(uri, server.caseSensitive) };
    if (place.webServerId !== url.webServerId || place.pattern !== url.pattern) await guard.move('url', url, place);
    return tx.update('url', url, { ...patch, ...place });
  },
};
