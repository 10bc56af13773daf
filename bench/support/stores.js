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
  async of(users, Kind = Organisation) {
    const name = `${Kind === Organisation ? 'store' : Kind.name.toLowerCase()}-${users}`;
    if (!this.#stores.has(name)) this.#stores.set(name, await this.#make(name, new Kind({ users })));
    return this.#stores.get(name);
  }

  async #make(name, organisation) {
    const data = join(this.directory, name);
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
