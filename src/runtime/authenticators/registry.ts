import { GatehouseError, quote } from '../../model/errors.js';
import { BUILT_IN_TYPES, type Authenticator } from './authenticator.js';

/** The authentication types that this server's settings make possible. */
export class Authenticators {
  private readonly byType = new Map<string, Authenticator>();

  add(authenticator: Authenticator): void {
    this.byType.set(authenticator.type, authenticator);
  }

  get types(): string[] {
    return [...this.byType.keys()];
  }

  require(type: string): Authenticator {
    const found = this.byType.get(this.checkName(type));
    if (found) return found;
    throw new GatehouseError('OPERATION_NOT_SUPPORTED', `The authentication type ${type} is not configured`);
  }

  /** Passes a built-in type even where it is not configured. */
  checkName(type: string): string {
    if (this.byType.has(type) || BUILT_IN_TYPES.includes(type)) return type;
    const message = `There is no authentication type ${quote(type)}; this server has ${this.types.join(', ')}`;
    throw new GatehouseError('BAD_ARGS', message);
  }
}
