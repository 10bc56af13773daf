import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Logger } from 'pino';
import { prepareStore } from '../admin/first-start.js';
import type { Core } from '../core.js';
import { GatehouseError } from '../model/errors.js';
import type { Services } from '../services.js';
import { loadSettings } from '../settings/load.js';
import type { Settings } from '../settings/schema.js';
import { storeExists, withDialect } from '../store/location.js';
import { Queries } from '../store/queries.js';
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

const noStoreIn = ({ data, database }: Settings) =>
  `There is no store in ${database === undefined ? data : 'that database'}`;

export async function requireStore(settings: Settings): Promise<void> {
  if (await storeExists(settings)) return;
  throw new GatehouseError('OBJ_NOT_FOUND', `${noStoreIn(settings)}; name its place with --data or --database`);
}

export function announceAdminPassword(password: string): string {
  return `Made the superuser "admin" with the password ${password}\nKeep it: it is shown only this once.`;
}

type Work<T> = (services: Services, settings: Settings) => Promise<T>;

/**
 * Runs a command's work on the store, beside any running server.
 * Work that decides on access calls `services.store.feed.start()` first.
 */
export async function withServices<T>(flags: StoreFlags, work: Work<T>): Promise<T> {
  const settings = settingsFrom(flags);
  await requireStore(settings);
  return runOnStore(settings, work);
}

/** The same for work that fills a store, so a missing one is made. A dry run leaves none behind. */
export async function withStoreToFill<T>(
  settings: Settings,
  { dryRun }: { dryRun?: boolean | null },
  work: Work<T>,
): Promise<T> {
  if (!dryRun || (await storeExists(settings))) return runOnStore(settings, work);
  console.error(`${noStoreIn(settings)}, so this dry run starts from a new one.`);
  return withScratchStore(settings, work);
}

/** Runs work on a new, empty store that is deleted afterwards. */
export async function withScratchStore<T>(settings: Settings, work: Work<T>): Promise<T> {
  const data = await mkdtemp(join(tmpdir(), 'gatehouse-'));
  try {
    return await runOnStore({ ...settings, data, database: undefined }, work, { isScratch: true });
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}

/** Reads the store as it is. A migration would stop the nodes of an older release that still run on it. */
export function readStore<T>(settings: Settings, read: (store: Queries) => Promise<T>): Promise<T> {
  return withDialect(settings, (dialect) => read(new Queries(dialect.db, dialect)));
}

export function commandLog({ logLevel }: Settings): Logger {
  return createLog(logLevel === 'info' ? 'warn' : logLevel);
}

export async function prepareForCommand(core: Core, settings: Settings, { isScratch = false } = {}): Promise<void> {
  const password = await prepareStore(core, settings.admin.password);
  if (password !== undefined && !isScratch) console.error(announceAdminPassword(password));
}

async function runOnStore<T>(settings: Settings, work: Work<T>, options?: { isScratch: boolean }): Promise<T> {
  // The help desk's commands start sooner without them.
  const { Services } = await import('../services.js');
  const services = await Services.open(settings, { log: commandLog(settings) });
  try {
    await prepareForCommand(services, settings, options);
    return await work(services, settings);
  } finally {
    await services.close();
  }
}
