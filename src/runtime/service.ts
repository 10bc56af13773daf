import type { X509Certificate } from 'node:crypto';
import type { AdminService } from '../admin/service.js';
import type { Core } from '../core.js';
import type { DirectorySettings } from '../directory/settings.js';
import type { RuntimeClient } from '../model/entities.js';
import type { RadiusSettings } from './radius/settings.js';
import type { RuntimeSettings } from './settings.js';

export interface RuntimeOptions {
  runtime: RuntimeSettings;
  radius: RadiusSettings;
  directories: DirectorySettings[];
}

export class RuntimeService {
  constructor(
    readonly core: Core,
    readonly admin: AdminService,
    readonly options: RuntimeOptions,
  ) {}

  /** Runs in a server, before the feed starts. */
  async start(): Promise<void> {}

  async stop(): Promise<void> {}

  identifyClient(key?: string, certificate?: X509Certificate): RuntimeClient | undefined {
    return void [key, certificate];
  }
}
