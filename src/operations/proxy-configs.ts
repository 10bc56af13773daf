import { requireSuperuser } from '../admin/guard.js';
import type { AdminService } from '../admin/service.js';
import type { Caller } from '../model/caller.js';
import type { WebServer } from '../model/entities.js';
import type { Ref } from '../model/ids.js';

export const REVERSE_PROXIES = ['NGINX', 'CADDY', 'APACHE', 'HAPROXY', 'TRAEFIK', 'ENVOY', 'INGRESS_NGINX'] as const;

/** The flags of `gatehouse proxy-config`. */
export interface ProxyChoices {
  proxy: (typeof REVERSE_PROXIES)[number];
  part?: string | null;
  hosts?: readonly string[] | null;
  listen?: string | null;
  upstream?: string | null;
  agent?: string | null;
  agentCa?: string | null;
}

export interface ProxyConfig {
  text: string;
  /** Empty where none is known, so that the text has a placeholder. */
  hosts: string[];
  parts: string[];
  tested: boolean;
}

export type ProxyConfigWriter = (webServer: WebServer, choices: ProxyChoices) => ProxyConfig;

/** Gives superusers a reverse proxy's configuration. */
export class ProxyConfigService {
  /** The writers belong to the agent, which lies above the services, so the server hands them in. */
  writer: ProxyConfigWriter | undefined;

  constructor(private readonly admin: AdminService) {}

  async write(caller: Caller, webServer: Ref, choices: ProxyChoices): Promise<ProxyConfig> {
    requireSuperuser(caller, "read a reverse proxy's configuration");
    if (!this.writer) throw new Error('Only a server writes proxy configurations');
    return this.writer(await this.admin.reader(caller).require('webServer', webServer), choices);
  }
}
