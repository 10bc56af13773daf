import { chownSync, readFileSync, realpathSync, statSync, chmodSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { COMMAND_LINE } from '../../model/caller.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { Services } from '../../services.js';
import { nodesWithoutKey } from '../../store/nodes.js';
import { convertSecrets, discardSecrets, eraseOldSecrets } from '../../store/secrets/conversion.js';
import { KeyFile, newKeyLine, type SecretsKey } from '../../store/secrets/key-file.js';
import { findEncryption, readEncryption } from '../../store/secrets/state.js';
import { decodeMarkedText } from '../../system/marked-text.js';
import { writeWholeFile } from '../../system/whole-file.js';
import { explainFileError } from '../file-errors.js';
import {
  readStore,
  requireStore,
  settingsFrom,
  storeCommand,
  withServices,
  type StoreFlags,
} from '../store-command.js';

const notApplicable = (message: string) => new GatehouseError('OPERATION_NOT_APPLICABLE', message);

export function addSecretsCommand(program: Command): void {
  const secrets = program.command('secrets').description("look after the encryption of the store's secrets");
  const onStore = (work: (services: Services) => Promise<void>) => (flags: StoreFlags) => withServices(flags, work);

  secrets
    .command('add-key')
    .description('add a new key to a key file, which is made if it does not exist')
    .argument('[file]', 'the key file (default: the setting secretsKeyFile)')
    .option('--config <file>', 'a YAML file of settings')
    .action((file: string | undefined, flags: StoreFlags) => addKey(file ?? settingsFrom(flags).secretsKeyFile));
  storeCommand(secrets, 'status').description('show which key the store is encrypted with').action(showStatus);
  storeCommand(secrets, 'encrypt')
    .description('encrypt the secrets now, as a start with secretsKeyFile does, and erase the unencrypted copies')
    .action(onStore(encrypt));
  storeCommand(secrets, 'rotate')
    .description('encrypt the secrets again with the last key in the key file; running servers follow')
    .action(onStore(rotate));
  storeCommand(secrets, 'decrypt')
    .description('store the secrets unencrypted again, before removing secretsKeyFile from the settings')
    .action(onStore(decrypt));
  storeCommand(secrets, 'discard')
    .description('for a lost key: delete the secrets, which ends every session and removes every second factor')
    .option('--yes', 'confirm it')
    .action((flags: StoreFlags & { yes?: boolean }) => withServices(flags, (services) => discard(services, flags)));
}

async function addKey(path: string | undefined): Promise<void> {
  if (!path) throw new GatehouseError('BAD_ARGS', 'Name the key file, or set secretsKeyFile');
  await appendKey(path).catch(explainFileError(`Cannot write ${path}`));
  console.log(`Added the key ${new KeyFile(path).newest()?.id} to ${path}. Keep a copy apart from the backups.`);
}

/** A server may read the file at any moment, so it is replaced whole, and stays its owner's. */
async function appendKey(path: string): Promise<void> {
  const old = statSync(path, { throwIfNoEntry: false });
  // Refuses a file that is something else.
  if (old && (old.size > 0 || !old.isFile())) new KeyFile(path).read();
  const target = old ? realpathSync(path) : path;
  const text = `${old ? decodeMarkedText(readFileSync(target)) : ''}\n# Added ${new Date().toISOString()}\n${newKeyLine()}\n`;
  await writeWholeFile(target, (output) => {
    // Before it gets its name, or a failure here would leave a key file that the server cannot read.
    if (old) {
      chownSync(output.path, old.uid, old.gid);
      chmodSync(output.path, old.mode & 0o770);
    }
    return pipeline([text.trimStart()], output);
  });
}

async function showStatus(flags: StoreFlags): Promise<void> {
  const settings = settingsFrom(flags);
  await requireStore(settings);
  await readStore(settings, async ({ dialect }) => {
    const { keyFile } = dialect;
    const encryption = await findEncryption(dialect);
    console.log(
      encryption ? `The secrets are encrypted with the key ${encryption.keyId}.` : 'The secrets are not encrypted.',
    );
    if (encryption?.erased === false)
      console.log("The database's files may hold earlier copies: run `gatehouse secrets encrypt`.");
    if (encryption) keyFile.require(encryption.keyId);
    const ids = keyFile.read().map(({ id }) => id);
    if (ids.length > 0) console.log(`The key file holds, oldest first: ${ids.join(', ')}`);
  });
}

async function encrypt(services: Services): Promise<void> {
  const encryption = await readEncryption(services.store.db);
  if (encryption) services.store.dialect.keyFile.require(encryption.keyId);
  else await convert(services, newestKey(services));
  await finish(services);
}

async function rotate(services: Services): Promise<void> {
  const { db, dialect } = services.store;
  const encryption = await readEncryption(db);
  if (!encryption) throw notApplicable('The secrets are not encrypted yet; run `gatehouse secrets encrypt`');
  dialect.keyFile.require(encryption.keyId);
  const key = newestKey(services);
  if (key.id === encryption.keyId) {
    throw notApplicable(`The last key in the file, ${key.id}, is in use already; run \`gatehouse secrets add-key\``);
  }
  await convert(services, key);
  await finish(services);
  console.log(`Older backups still need the key ${encryption.keyId}.`);
}

async function decrypt({ store }: Services): Promise<void> {
  const encryption = await readEncryption(store.db);
  if (!encryption) throw notApplicable('The secrets are not encrypted');
  store.dialect.keyFile.require(encryption.keyId);
  await store.write(COMMAND_LINE, (tx) => convertSecrets(tx, undefined));
  console.log('The secrets are unencrypted. Remove secretsKeyFile from the settings, or the next start encrypts them.');
}

async function discard(services: Services, { yes }: { yes?: boolean }): Promise<void> {
  const { store } = services;
  const { keyFile } = store.dialect;
  const encryption = await readEncryption(store.db);
  if (!encryption || keyFile.ids().includes(encryption.keyId)) {
    throw notApplicable('The secrets can be read, so there is no need to discard them');
  }
  if (!yes) throw notApplicable('This ends every session and removes every second factor for good; add --yes');
  await discardSecrets(store, COMMAND_LINE, keyFile.newest());
  console.log('Discarded the secrets. Everyone must log in again, and enrol a second factor again.');
}

function newestKey({ store }: Services): SecretsKey {
  const key = store.dialect.keyFile.newest();
  if (!key)
    throw new GatehouseError('BAD_ARGS', 'Set secretsKeyFile first; `gatehouse secrets add-key FILE` makes one');
  return key;
}

async function convert({ store }: Services, key: SecretsKey): Promise<void> {
  await store.write(COMMAND_LINE, async (tx) => {
    const nodes = (await nodesWithoutKey(tx, key.id, tx.now)).map(({ name, url }) => `${quote(name)} at ${url}`);
    if (nodes.length > 0) {
      throw notApplicable(
        `These running nodes do not have the key ${key.id} yet: ${nodes.join(', ')}. ` +
          'Copy the key file to them, or stop them, and try again; a node reads its key file every 10 seconds',
      );
    }
    await convertSecrets(tx, key);
  });
}

async function finish({ store }: Services): Promise<void> {
  for (const warning of await eraseOldSecrets(store.dialect)) console.error(`warning: ${warning}`);
  const encryption = await readEncryption(store.db);
  console.log(`The secrets are encrypted with the key ${encryption?.keyId}.`);
  if (!encryption?.erased) process.exitCode = 1;
}
