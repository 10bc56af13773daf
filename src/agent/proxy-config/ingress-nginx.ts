import { isIP } from 'node:net';
import { stringify } from 'yaml';
import { plainUpstream, refusal, type Address, type ProxySite, type ProxyWriter } from './site.js';
import { lines } from './text.js';

/** The host of an address inside a cluster begins with the name of its Service. */
function backendOf({ host, port }: Address, fallback: string) {
  const name = isIP(host.replace(/[[\]]/g, '')) || host === 'localhost' ? fallback : host.split('.', 1)[0];
  return { service: { name, port: { number: port } } };
}

function ingress({ hosts }: ProxySite, name: string, annotations: Record<string, string | undefined>, paths: object[]) {
  const named = Object.entries(annotations).map(
    ([key, value]) => [`nginx.ingress.kubernetes.io/${key}`, value] as const,
  );
  const document = {
    apiVersion: 'networking.k8s.io/v1',
    kind: 'Ingress',
    metadata: { name, annotations: Object.fromEntries(named) },
    spec: { ingressClassName: 'nginx', rules: hosts.map((host) => ({ host, http: { paths } })) },
  };
  return stringify(document, { lineWidth: 0, aliasDuplicateObjects: false }).trim();
}

export const ingressNginx: ProxyWriter = {
  isTested: false,
  complete(site) {
    const { id, agent, pages, settings, encodedName } = site;
    if (settings.certificateHeader !== undefined) {
      throw refusal(
        "ingress-nginx would pass a client's own copy of agent.certificateHeader to the agent, so unset that setting",
      );
    }
    if (isIP(agent.host.replace(/[[\]]/g, '')) || agent.host === 'localhost') {
      throw refusal(
        "Give the address of Gatehouse's Service with --agent, such as http://gatehouse.default.svc.cluster.local:4000",
      );
    }
    // Each is set from the agent's answer, which removes those that the answer lacks.
    const replaced = [...site.sent, ...site.removed];
    if (site.hiddenCookie) replaced.push('cookie');
    if (site.hidesHttpBasic) replaced.push('authorization');
    const buffer = { 'proxy-buffer-size': '32k' };
    const check = {
      'auth-url': `${agent.url}/agent/ingress-nginx/${encodedName}`,
      'auth-response-headers': replaced.join(','),
      'auth-always-set-cookie': 'true',
      'auth-signin': settings.forms ? `https://$host${pages[0]}?CTWebServer=${encodedName}` : undefined,
      'auth-signin-redirect-param': settings.forms ? 'CT_ORIG_URL' : undefined,
    };
    const application = { path: '/', pathType: 'Prefix', backend: backendOf(plainUpstream(site), id) };
    const toPage = (path: string) => ({ path, pathType: 'Exact', backend: backendOf(agent, 'gatehouse') });
    return lines(
      '# Both Services must be in the namespace of these Ingresses.',
      ingress(site, id, { ...check, ...buffer }, [application]),
      '---',
      ingress(
        site,
        `${id}-gatehouse-pages`,
        // The log would hold the addresses of one-time links.
        { ...buffer, 'enable-access-log': 'false', 'backend-protocol': agent.isSecure ? 'HTTPS' : undefined },
        pages.map(toPage),
      ),
    );
  },
  parts: {},
};
