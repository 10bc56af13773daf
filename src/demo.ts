import { SYSTEM } from './model/caller.js';
import { POLICY_KINDS } from './model/facts.js';
import type { Services } from './services.js';
import type { Queries } from './store/queries.js';
import { packagePath } from './system/package.js';
import { fileAt } from './transfer/read/files.js';

/** What the first start makes one of. */
const BUILT_IN_KINDS = ['adminGroup', 'adminRole', 'adminUser', 'passwordPolicy'] as const;

async function holdsData(store: Queries): Promise<boolean> {
  for (const kind of [...POLICY_KINDS, 'runtimeClient'] as const) if (await store.first(kind)) return true;
  for (const kind of BUILT_IN_KINDS) if ((await store.find(kind)).length > 1) return true;
  return false;
}

/** Loads the sample organisation, whose passwords are public, unless the store holds anything. Gives whether it did. */
export async function loadDemo({ store, transfer, limits, log }: Services): Promise<boolean> {
  if (await holdsData(store)) {
    log.info('The store holds data, so the demo is not loaded into it');
    return false;
  }
  await transfer.importAs(SYSTEM, [await fileAt(packagePath('examples/demo.yaml'), limits.importBytes)]);
  return true;
}
