import type { Core } from '../core.js';
import type { AccountKind } from '../model/entities.js';
import { fold } from '../model/names.js';
import { chunks } from '../store/rows.js';
import { takesPassword } from './apply/accounts.js';
import { itemsOf, type Item } from './apply/nested.js';
import type { ApplyOptions } from './apply/run.js';
import type { Contents } from './contents.js';

/** Few enough that a login never queues far behind an import. */
const HASHES_AT_ONCE = 3;

/** Hashes the clear passwords that the import will set, so that it need not while it holds the write lock. */
export async function hashAhead({ store, hasher }: Core, contents: Contents, options: ApplyOptions): Promise<void> {
  const { sections, findings, hashes } = contents;
  const hashFor = async (
    kind: AccountKind,
    accounts: Item<{ name: string; password?: string }>[],
    onHashed?: (item: unknown) => void,
  ) => {
    const clear = accounts.filter(({ entry }) => entry.password);
    const found = await store.find(kind, { nameKey: clear.map(({ entry }) => fold(entry.name)) });
    const stored = new Map(found.map((account) => [account.nameKey, account]));
    const due = clear.filter(({ entry }) => takesPassword(stored.get(fold(entry.name)), options.resetPasswords));
    for (const chunk of chunks(due, HASHES_AT_ONCE)) {
      await Promise.all(
        chunk.map(({ entry: { name, password = '' }, place }) =>
          findings.attempt(place, async () => hashes[kind].set(fold(name), await hasher.hash(password))),
        ),
      );
      onHashed?.(chunk.at(-1));
    }
  };

  for (const { admins, place } of sections.adminGroups) await hashFor('adminUser', itemsOf(admins, place, 'admins'));
  let before = 0;
  for (const batch of contents.hasClearPasswords ? sections.users.batches() : []) {
    const items = batch.map((entry) => ({ entry, place: entry.place }));
    await hashFor('user', items, (last) => {
      const done = before + items.findIndex((item) => item === last) + 1;
      options.onProgress?.({ step: 'Hashing passwords', done, total: sections.users.size });
    });
    before += batch.length;
  }
  findings.refuseOnErrors();
}
