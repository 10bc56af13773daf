import { Option, type Command } from 'commander';
import type { Id, User } from '../../model/entities.js';
import { formatInstant } from '../../model/instants.js';
import { generatePassword } from '../../passwords/generate.js';
import type { OneTimeLink } from '../../runtime/self-service/one-time-links.js';
import type { Transaction } from '../../store/transaction.js';
import type { Answer, Desk } from './desk.js';
import { readPassword } from './password-input.js';

export interface PasswordFlags {
  passwordStdin?: boolean;
  generatePassword?: boolean;
  link?: boolean;
  mustChange?: boolean;
}

/** No flag takes the password itself: the process list and the shell's history would show it. */
export function withPasswordFlags(command: Command): Command {
  const link = new Option('--link', 'print a one-time link with which the user chooses a password');
  return command
    .option('--password-stdin', 'read the password from standard input, or ask for it on a terminal')
    .addOption(new Option('--generate-password', 'make up a password and print it').conflicts('passwordStdin'))
    .addOption(link.conflicts(['passwordStdin', 'generatePassword', 'mustChange']))
    .option('--must-change', 'have the user replace the password at the next login');
}

export async function newPassword({ reader }: Desk, ownerId: Id, flags: PasswordFlags): Promise<string> {
  return flags.generatePassword ? generatePassword(await reader.passwordPolicyOf(ownerId)) : readPassword();
}

type Addition = Answer & { json: object };

/** What the operator must pass on to the user. */
export function announcePassword(password: string | undefined, flags: PasswordFlags): Addition {
  return flags.generatePassword ? { json: { password }, lines: [`Password: ${password}`] } : { json: {}, lines: [] };
}

/** The modules are loaded here, and not under the write lock. */
export async function linkIssuer({ core, admin: { adminContexts }, settings }: Desk) {
  const { OneTimeLinks } = await import('../../runtime/self-service/one-time-links.js');
  const { Totp } = await import('../../runtime/authenticators/totp.js');
  const links = new OneTimeLinks(core, { adminContexts, totp: new Totp(core, settings.runtime.totpIssuer) }, settings);
  // Unlike an administrator's link, this one has no account to end with.
  return async (tx: Transaction, user: User) => announceLink(await links.issue(tx, user, 'PASSWORD'));
}

function announceLink({ url, expiresAt }: OneTimeLink): Addition {
  const until = formatInstant(expiresAt);
  return {
    json: { link: { url, expiresAt: until } },
    lines: [`This link sets the password once, until ${until}:`, url],
    notes: url.startsWith('/') ? ["Put the site's address before the link, or set selfService.baseUrl."] : [],
  };
}
