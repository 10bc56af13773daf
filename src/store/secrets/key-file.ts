import { createSecretKey, hkdfSync, randomBytes, type KeyObject } from 'node:crypto';
import { GatehouseError, quote } from '../../model/errors.js';
import { readSettingFile } from '../../system/setting-files.js';

export interface SecretsKey {
  /** Names the key in the store and in messages, and tells nothing of it. */
  id: string;
  secret: KeyObject;
}

/** As long as 256 bits in base64, or longer, which takes in hexadecimal too. */
const KEY_LINE = /^[\w+/-]{43,}={0,2}$/;

export const newKeyLine = (): string => randomBytes(32).toString('base64');

function keyFrom(line: string): SecretsKey {
  const derive = (use: string, bytes: number) => Buffer.from(hkdfSync('sha256', line, '', `gatehouse ${use}`, bytes));
  return { id: derive('key id', 6).toString('hex'), secret: createSecretKey(derive('secrets', 32)) };
}

/** The file that `secretsKeyFile` names: one key a line, the newest last. It may gain keys while a node runs. */
export class KeyFile {
  private readonly known = new Map<string, SecretsKey>();

  constructor(readonly path: string | undefined) {}

  /** The keys that the file holds now, oldest first. */
  read(): SecretsKey[] {
    const { path } = this;
    if (path === undefined) return [];
    const refuse = (reason: string) =>
      new GatehouseError('BAD_ARGS', `The file ${quote(path)} (secretsKeyFile) ${reason}`);
    const keys = readSettingFile('secretsKeyFile', path)
      .split(/\r*\n|\r/)
      .flatMap((text, index) => {
        const line = text.trim();
        if (line === '' || line.startsWith('#')) return [];
        if (KEY_LINE.test(line)) return [keyFrom(line)];
        throw refuse(`has no key on line ${index + 1}: expected 32 random bytes in base64 or hexadecimal`);
      });
    if (keys.length === 0) throw refuse('holds no key');
    for (const key of keys) this.known.set(key.id, key);
    return keys;
  }

  /** The key that a conversion or a rotation encrypts with. */
  newest(): SecretsKey | undefined {
    try {
      return this.read().at(-1);
    } catch (error) {
      const remedy = '`gatehouse secrets add-key` makes a key file';
      throw new GatehouseError('BAD_ARGS', `${(error as Error).message}. ${remedy}`);
    }
  }

  /** None while the file cannot be read. */
  ids(): string[] {
    try {
      return this.read().map(({ id }) => id);
    } catch {
      return [];
    }
  }

  /** The key that `of` is encrypted with. One that is not known yet is looked for in the file again. */
  require(id: string, of: 'store' | 'backup' = 'store'): SecretsKey {
    let problem = 'secretsKeyFile is not set';
    if (!this.known.has(id) && this.path !== undefined) {
      try {
        const held = this.read().map((key) => key.id);
        problem = `the file ${quote(this.path)} (secretsKeyFile) holds only ${held.join(', ')}`;
      } catch (error) {
        problem = (error as Error).message.replace(/^The/, 'the');
      }
    }
    const key = this.known.get(id);
    if (key) return key;
    throw new MissingKeyError(
      `The ${of}'s secrets are encrypted with the key ${id}, but ${problem}. ` +
        `Set secretsKeyFile to a file that holds that key. If the key is lost, ${WITHOUT_THE_KEY[of]}, ` +
        'which ends every session and removes every second factor',
    );
  }
}

const WITHOUT_THE_KEY = { store: 'run `gatehouse secrets discard`', backup: 'add --discard-secrets' };

/** Its message is for whoever runs Gatehouse, and not for a caller of the APIs. */
export class MissingKeyError extends Error {
  override readonly name = 'MissingKeyError';
}
