import type { Command } from 'commander';
import { commandLineCaller } from '../../admin/command-line.js';
import type { Reader } from '../../admin/reading/reader.js';
import { AdminService } from '../../admin/service.js';
import { Core, openStore } from '../../core.js';
import type { Caller } from '../../model/caller.js';
import { loginsGoByName } from '../../runtime/authenticators/by-name.js';
import type { Settings } from '../../settings/schema.js';
import { commandLog, prepareForCommand, requireStore, settingsFrom, storeCommand } from '../store-command.js';
import type { StoreFlags } from '../store-command.js';
import { printable, printableLines } from '../terminal.js';

/** More objects than any store has. */
export const ALL = 2 ** 31;

export interface DeskFlags extends StoreFlags {
  json?: boolean;
}

/** The administrative service, without the policy in memory and without the rest of the server. */
export interface Desk {
  core: Core;
  admin: AdminService;
  caller: Caller;
  reader: Reader;
  settings: Settings;
}

export interface Answer {
  json: unknown;
  lines: string[];
  /** For standard error, with or without --json. */
  notes?: string[];
}

export function deskCommand(parent: Command, name: string): Command {
  return storeCommand(parent, name).option('--json', 'write the answer as JSON');
}

/** Runs `work` on the store, beside any running server, and prints its answer. */
export async function atDesk(flags: DeskFlags, work: (desk: Desk) => Promise<Answer>): Promise<void> {
  const settings = settingsFrom(flags);
  await requireStore(settings);
  // These limits keep one request from holding up a server.
  const limits = { ...settings.limits, rangeObjects: ALL, answerObjects: ALL };
  const opened = await openStore({ ...settings, withoutThreads: true }, { log: commandLog(settings) });
  const core = new Core(opened, limits);
  try {
    await prepareForCommand(core, settings);
    const admin = new AdminService(core, settings.directories, loginsGoByName(settings));
    const caller = await commandLineCaller(core.store);
    const { json, lines, notes = [] } = await work({ core, admin, caller, reader: admin.reader(caller), settings });
    const text = flags.json ? printableLines(JSON.stringify(json, null, 2)) : lines.map(printable).join('\n');
    if (text !== '') console.log(text);
    for (const note of notes) console.error(printable(note));
  } finally {
    await core.store.close();
  }
}
