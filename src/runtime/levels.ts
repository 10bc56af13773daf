import { notConnected, type Caller } from '../model/caller.js';
import { GatehouseError } from '../model/errors.js';
import { LEVELS, type RuntimeSettings } from './settings.js';

type Level = (typeof LEVELS)[number];
/** `security` guards tokens and user properties, and `checks` the other calls. */
type Setting = 'security' | 'checks';

function levelOf({ client, admin, secure }: Caller): Level {
  if (client || admin?.user.superuser) return 'authenticated';
  return secure ? 'anonymous' : 'cleartext';
}

/** Who may make which runtime calls. */
export class Levels {
  constructor(private readonly settings: Pick<RuntimeSettings, Setting>) {}

  /** A dead credential reaches nothing, even where none is needed, so that its owner finds out. */
  reaches(caller: Caller, setting: Setting): boolean {
    return !caller.rejected && LEVELS.indexOf(levelOf(caller)) >= LEVELS.indexOf(this.settings[setting]);
  }

  require(caller: Caller, setting: Setting): void {
    if (this.reaches(caller, setting)) return;
    if (caller.rejected) throw notConnected(caller);
    const tls = this.settings[setting] === 'anonymous' ? 'TLS, ' : '';
    const message = `This call needs ${tls}a runtime client's key or certificate, or a superuser's login (runtime.${setting})`;
    throw new GatehouseError(caller.admin ? 'NOT_AUTHORIZED' : 'NOT_CONNECTED', message);
  }
}

/** Whether the caller may have a token without the user's credentials. */
export function mayMint({ admin, client }: Caller): boolean {
  return admin?.user.superuser ?? client?.scopes.includes('mint') ?? false;
}

/** `deed` ends "Only a superuser or a runtime client with the mint scope may …". */
export function requireMint(caller: Caller, deed: string): void {
  if (mayMint(caller)) return;
  throw new GatehouseError('NOT_AUTHORIZED', `Only a superuser or a runtime client with the mint scope may ${deed}`);
}
