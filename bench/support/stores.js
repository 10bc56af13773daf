import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Organisation } from '../organisation.js';
import { importDocument } from './gatehouse.js';

/** One SQLite store for each size of organisation, imported when it is first needed. */
export class Stores {
  #stores = new Map();

  constructor(directory) {
    this.directory = directory;
    mkdirSync(directory, { recursive: true });
  }

  /** `{ organisation, data, imported }`. A store that was kept from an earlier run has no `imported`. */
  async of(users) {
    if (!this.#stores.has(users)) this.#stores.set(users, await this.#make(users));
    return this.#stores.get(users);
  }

  async #make(users) {
    const organisation = new Organisation({ users });
    const data = join(this.directory, `store-${users}`);
    if (existsSync(data)) return { organisation, data };

    const [document, unfinished] = [`${data}.json`, `${data}.unfinished`];
    rmSync(unfinished, { recursive: true, force: true });
    await organisation.writeDocument(document);
    const imported = await importDocument(document, ['--data', unfinished]);
    renameSync(unfinished, data);
    rmSync(document);
    return { organisation, data, imported };
  }
}
