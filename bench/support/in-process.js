import { isAllowed } from '../../dist/src/model/access.js';
import { decide } from '../../dist/src/policy/decide.js';
import { loadIndex } from '../../dist/src/store/live-policy.js';
import { Store } from '../../dist/src/store/store.js';
import { settingsSchema } from '../../dist/src/settings/schema.js';
import { createLog } from '../../dist/src/system/log.js';

/** Gatehouse's engine on the index of a store. It starts from the names and the raw URI. */
export async function gatehouseDecider(data) {
  const store = await Store.open({ ...settingsSchema.parse({ data }), clock: Date.now, log: createLog('warn') });
  const index = await store.snapshot(loadIndex).finally(() => store.close());
  return ({ user, webServer, uri }) =>
    isAllowed(decide(index, index.userByName(user), { url: { webServer, uri } }, Date.now()));
}
