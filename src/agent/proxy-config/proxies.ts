import { quote } from '../../model/errors.js';
import { apache } from './apache.js';
import { caddy } from './caddy.js';
import { envoy } from './envoy.js';
import { haproxy } from './haproxy.js';
import { ingressNginx } from './ingress-nginx.js';
import { nginx } from './nginx.js';
import { describeSite, refusal, type ProxyWriter, type ServerSettings, type SiteChoices } from './site.js';
import { lines } from './text.js';
import { traefik } from './traefik.js';

export const PROXIES = {
  nginx,
  caddy,
  apache,
  haproxy,
  traefik,
  envoy,
  'ingress-nginx': ingressNginx,
} satisfies Record<string, ProxyWriter>;

export type ProxyName = keyof typeof PROXIES;
export const PROXY_NAMES = Object.keys(PROXIES) as ProxyName[];

/** The text of a proxy's configuration for one web server: all of it, or the named part. */
export function proxyConfig(proxy: ProxyName, settings: ServerSettings, choices: SiteChoices, part?: string): string {
  const writer = PROXIES[proxy];
  const parts = Object.keys(writer.parts);
  if (part !== undefined && !parts.includes(part)) {
    throw refusal(
      `${proxy} has no part ${quote(part)}${parts.length > 0 ? `; its parts are ${parts.join(', ')}` : ''}`,
    );
  }
  const site = describeSite(settings, choices);
  const text = part === undefined ? writer.complete(site) : writer.parts[part]?.(site);
  const command = `gatehouse proxy-config ${proxy} ${site.encodedName}${part === undefined ? '' : ` --part ${part}`}`;
  return lines(
    part === 'script'
      ? `-- Written by gatehouse proxy-config ${proxy}. It is the same for every site and all settings.`
      : `# Written by ${command}. Run that again when the settings change.`,
    !writer.isTested && `# UNTESTED: this follows the documentation of ${proxy}, and has never been run.`,
    text,
    '',
  );
}
