import type { Command } from 'commander';
import { prepareStore } from '../admin/first-start.js';
import { GatehouseError } from '../model/errors.js';
import { Services } from '../services.js';
import { loadSettings } from '../settings/load.js';
import type { Settings } from '../settings/schema.js';
import { storeExists } from '../store/dialects/sqlite.js';
import { createLog } from '../system/log.js';

export interface StoreFlags {
  data?: string;
  database?: string;
  config?: string;
}

/** Adds a command that takes the flags by which every command finds its store. */
export function storeCommand(parent: Command, name: string): Command {
  return parent
    .command(name)
    .option('--data <dir>', 'the directory of the SQLite store (default: ./data)')
    .option('--database <url>', 'a postgres:// address, to use in place of SQLite')
    .option('--config <file>', 'a YAML file of settings');
}

export function settingsFrom({ data, database, config }: StoreFlags): Settings {
  return loadSettings({ data, database, config });
}

export function announceAdminPassword(password: string): string {
  return `Made the superuser "admin" with the password ${password}\nKeep it: it is shown only this once.`;
}

/**
 * Runs a command's work on the store, beside any running server. Only with `create` is a missing store made.
 * Work that decides on access calls `services.store.feed.start()` first.
 */
export async function withServices<T>(
  flags: StoreFlags,
  work: (services: Services, settings: Settings) => Promise<T>,
  { create = false } = {},
): Promise<T> {
  const settings = settingsFrom(flags);
  if (!create && settings.database === undefined && !storeExists(settings.data)) {
    throw new GatehouseError('OBJ_NOT_FOUND', `There is no store in ${settings.data}; name its place with --data`);
  }
  const services = await Services.open(settings, {
    log: createLog(settings.logLevel === 'info' ? 'warn' : settings.logLevel),
  });
  try {
    const password = await prepareStore(services, settings.admin.password);
    if (password !== undefined) console.error(announceAdminPassword(password));
    return await work(services, settings);
  } finally {
    await services.close();
  }
}
