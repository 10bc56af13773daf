import type { Core } from '../core.js';
import type { RuntimeService } from '../runtime/service.js';
import type { OperationsSettings } from './settings.js';

export class OperationsService {
  constructor(
    readonly core: Core,
    readonly runtime: RuntimeService,
    readonly settings: OperationsSettings,
  ) {}

  /** Runs in a server, once it listens at `url`. */
  async start(url: string): Promise<void> {
    await Promise.resolve(url);
  }

  async stop(): Promise<void> {}
}
