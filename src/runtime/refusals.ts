import type { Core } from '../core.js';
import { originOf, type Caller, type RequestOrigin } from '../model/caller.js';
import { GatehouseError } from '../model/errors.js';
import { LineRate } from './line-rate.js';

const LINES_PER_SECOND = 100;

/** Logs the credentials, calls and forms that are refused. */
export class RefusalLog {
  // Apart, so that a flood of unauthenticated requests cannot hide what a known caller tries.
  private readonly ofKnownCallers = new LineRate(LINES_PER_SECOND);
  private readonly ofOthers = new LineRate(LINES_PER_SECOND);

  constructor(private readonly core: Pick<Core, 'log' | 'clock'>) {}

  credential(from: RequestOrigin, credential: 'adminToken' | 'clientKey'): void {
    this.write(this.ofOthers, { credential, ...originOf(from) }, 'Credential refused');
  }

  /** For whatever an operation throws. Only a lack of rights or of a login is logged. */
  call(caller: Caller, operation: string | undefined, error: unknown): void {
    if (!(error instanceof GatehouseError)) return;
    const { admin, client } = caller;
    // This is what an administrator gets for another group's private object.
    const mayBeHidden = error.code === 'OBJ_NOT_FOUND' && admin?.user.superuser === false;
    if (!mayBeHidden && error.code !== 'NOT_AUTHORIZED' && error.code !== 'NOT_CONNECTED') return;
    const line = { operation, admin: admin?.user.name, client: client?.name, code: error.code, reason: error.message };
    this.write(
      (admin ?? client) ? this.ofKnownCallers : this.ofOthers,
      { ...line, ...originOf(caller) },
      'Call refused',
    );
  }

  crossSiteForm(from: RequestOrigin, form: string): void {
    this.write(this.ofOthers, { form, ...originOf(from) }, 'Cross-site form refused');
  }

  /** Says how many refusals got no line since it was last called. */
  summarise(): void {
    const refusals = this.ofKnownCallers.takeDropped() + this.ofOthers.takeDropped();
    if (refusals > 0) this.core.log.warn({ refusals }, 'Further refusals were not logged');
  }

  private write(rate: LineRate, line: object, message: string): void {
    if (rate.admits(this.core.clock())) this.core.log.warn(line, message);
  }
}
