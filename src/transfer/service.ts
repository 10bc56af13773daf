import { refuseUnlessSuperuser, requireSuperuser } from '../admin/guard.js';
import { administratorIn } from '../admin/contexts.js';
import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import { actorOf, originOf, SYSTEM, type Actor, type Caller } from '../model/caller.js';
import { GatehouseError } from '../model/errors.js';
import { storeEntry } from '../store/audit-records.js';
import type { Transaction } from '../store/transaction.js';
import { applyContents, type ImportReport } from './apply/apply.js';
import { UNHASHED } from './apply/login-obstacles.js';
import type { ApplyOptions } from './apply/run.js';
import type { Contents } from './contents.js';
import { exportSections } from './export/sections.js';
import { writeDocument, type ExportFormat } from './export/write.js';
import { findUnchangedPasswords, hashAhead } from './passwords.js';
import { fileOf, type ImportFile } from './read/files.js';
import { readFiles, type ReadOptions } from './read/read-files.js';

export interface ImportOptions extends ReadOptions, ApplyOptions {
  /** Report what would change, and change nothing. */
  dryRun?: boolean;
}

export interface ExportOptions {
  format?: ExportFormat;
  withHashes?: boolean;
}

/** Import and export. The methods that take a caller are for the interfaces; the others trust whoever has the store. */
export class TransferService {
  constructor(
    private readonly core: Core,
    private readonly directories: readonly DirectorySettings[],
  ) {}

  async import(caller: Caller, files: readonly ImportFile[], options: ImportOptions = {}): Promise<ImportReport> {
    requireSuperuser(caller, 'import files');
    return this.run(actorOf(caller), files, options, async (tx) => {
      // Reading and hashing take a while, in which the caller may have lost the right.
      refuseUnlessSuperuser((await administratorIn(tx, caller)).user, 'import files');
    });
  }

  importAs(actor: Actor, files: readonly ImportFile[], options: ImportOptions = {}): Promise<ImportReport> {
    return this.run(actor, files, options);
  }

  /** Imports a policy document that a program has made. */
  load(document: object, options: ImportOptions = {}): Promise<ImportReport> {
    return this.run(SYSTEM, [fileOf('document.json', JSON.stringify(document, null, 1))], options);
  }

  /** The first half of an import. It takes no lock. */
  async read(files: readonly ImportFile[], options: ImportOptions = {}): Promise<Contents> {
    if (files.length === 0) throw new GatehouseError('BAD_ARGS', 'An import needs at least one file');
    const { store, limits } = this.core;
    const contents = await readFiles(files, await store.find('propertyDefinition'), limits.importBytes, options);
    if (!options.resetPasswords) await findUnchangedPasswords(this.core, contents);
    contents.findings.refuseOnErrors();
    return contents;
  }

  /** The second half, for a transaction that will be rolled back: passwords are checked but not hashed. */
  dryRunIn(tx: Transaction, contents: Contents, options: ApplyOptions = {}): Promise<ImportReport> {
    const hashPassword = (password: string) => {
      this.core.hasher.checkLength(password);
      return UNHASHED;
    };
    return applyContents(tx, contents, options, { hashPassword, directories: this.directories });
  }

  async export(caller: Caller, options: ExportOptions = {}): Promise<string> {
    const { user } = requireSuperuser(caller, 'export the policy');
    const pieces: string[] = [];
    await this.exportTo((text) => void pieces.push(text), options, this.core.limits.answerObjects);
    const withHashes = options.withHashes ?? false;
    if (withHashes)
      await this.core.store.write(actorOf(caller), (tx) => tx.audit([storeEntry('EXPORT', { withHashes })]));
    this.core.log.info({ admin: user.name, withHashes, ...originOf(caller) }, 'Exported the policy');
    return pieces.join('');
  }

  /** Writes the store as of one moment, a piece at a time. */
  exportTo(
    write: (text: string) => Promise<void> | void,
    { format = 'yaml', withHashes = false }: ExportOptions = {},
    mostEntries = Infinity,
  ): Promise<void> {
    return this.core.store.snapshot(async (queries) => {
      const sections = await exportSections(queries, { withHashes, directories: this.directories });
      for await (const text of writeDocument(sections, format, mostEntries)) await write(text);
    });
  }

  private async run(
    actor: Actor,
    files: readonly ImportFile[],
    options: ImportOptions,
    checkRight?: (tx: Transaction) => Promise<void>,
  ): Promise<ImportReport> {
    const { store, hasher } = this.core;
    const contents = await this.read(files, options);
    if (options.dryRun) return store.withDryRun(actor, (tx) => this.dryRunIn(tx, contents, options));

    await hashAhead(this.core, contents, options);
    return store.write(actor, async (tx) => {
      await checkRight?.(tx);
      const hashPassword = (password: string) => hasher.hash(password);
      return applyContents(tx, contents, options, { hashPassword, directories: this.directories });
    });
  }
}
