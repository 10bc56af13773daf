import { rmSync } from 'node:fs';
import { prepareStore } from '../../src/admin/first-start.js';
import { COMMAND_LINE } from '../../src/model/caller.js';
import { Services } from '../../src/services.js';
import { settingsSchema } from '../../src/settings/schema.js';
import { createLog } from '../../src/system/log.js';
import { fileOf } from '../../src/transfer/read/files.js';
import { ADMIN_PASSWORD, scratchDirectory } from '../support/server.js';

export { errorsOf } from './read/support.js';

/** The services over a new store, with no server. */
export async function openStore(settings = {}) {
  const data = scratchDirectory();
  const statements = [];
  const services = await Services.open(settingsSchema.parse({ data, ...settings }), {
    log: createLog('silent'),
    onStatement: (sql) => statements.push(sql),
  });
  await prepareStore(services, ADMIN_PASSWORD);
  const exportText = async (options = {}) => {
    let text = '';
    await services.transfer.exportTo((piece) => void (text += piece), options);
    return text;
  };
  return {
    services,
    statements,
    load: (document, options = {}) => services.transfer.load(document, options),
    /** Imports `{ name: content }`. */
    import(files, options = {}) {
      const given = Object.entries(files).map(([name, content]) => fileOf(name, content));
      return services.transfer.importAs(COMMAND_LINE, given, options);
    },
    exportText,
    exported: async () => JSON.parse(await exportText({ format: 'json', withHashes: true })),
    /** Changes with any write, an audit record included. */
    state: () => services.store.db.selectFrom('state').selectAll().executeTakeFirst(),
    async close() {
      await services.close();
      rmSync(data, { recursive: true, force: true });
    },
  };
}

export const named = (list, name) => list.find((entry) => entry.name === name);
export const namesOf = (list) => list.map(({ name }) => name);
export const linesOf = ({ changes }) =>
  changes.map(({ action, kind, description }) => `${action} ${kind} ${description}`);
