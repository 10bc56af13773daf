import { Alert, Button, Code, CopyButton, Group, NativeSelect, SimpleGrid, Text } from '@mantine/core';
import { IconCheck, IconCopy, IconDownload } from '@tabler/icons-react';
import { ApiError, useData } from '../api/client.js';
import type { ReverseProxy } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { download } from '../shared/download.js';
import { LateTextInput } from '../shared/LateTextInput.js';
import { Loaded } from '../shared/Page.js';
import { useUrlState } from '../shared/url-state.js';

const PROXY_CONFIG = graphql(`
  query ProxyConfig(
    $id: ID!
    $proxy: ReverseProxy!
    $part: String
    $hosts: [String!]
    $listen: String
    $upstream: String
    $agent: String
  ) {
    proxyConfig(
      webServer: { id: $id }
      proxy: $proxy
      part: $part
      hosts: $hosts
      listen: $listen
      upstream: $upstream
      agent: $agent
    ) {
      text
      hosts
      parts
      tested
    }
  }
`);

/** `next` says what to do with the whole site's file. */
const PROXIES: Record<ReverseProxy, { label: string; file: string; next: string }> = {
  NGINX: { label: 'nginx', file: 'gatehouse.conf', next: 'Save it in /etc/nginx/conf.d/, and reload nginx.' },
  CADDY: { label: 'Caddy', file: 'Caddyfile', next: 'Save it as /etc/caddy/Caddyfile, and reload Caddy.' },
  APACHE: {
    label: 'Apache httpd',
    file: 'gatehouse.conf',
    next: 'Enable it as a site. It also needs the part "script", saved at the path that it names.',
  },
  HAPROXY: {
    label: 'HAProxy',
    file: 'haproxy.cfg',
    next: 'Save it as /etc/haproxy/haproxy.cfg. It also needs the part "script", saved at the path that it names.',
  },
  TRAEFIK: { label: 'Traefik', file: 'traefik.yaml', next: "Give it to Traefik's file provider." },
  ENVOY: { label: 'Envoy', file: 'envoy.yaml', next: 'Start Envoy with it.' },
  INGRESS_NGINX: { label: 'ingress-nginx', file: 'ingress-nginx.yaml', next: 'Apply it to your cluster.' },
};

/** The server's messages name the flags of `gatehouse proxy-config`. */
const namingFields = (message: string) =>
  message
    .replace('with --agent', 'under "Where the proxy reaches Gatehouse"')
    .replace(/^--listen takes/, 'The port must be')
    .replace('use --part site', 'choose the part "site"');

/** A reverse proxy's configuration for a web server, with the choices in the address. */
export function ProxyConfig({ webServerId }: { webServerId: string }) {
  const url = useUrlState();
  const proxy = (Object.keys(PROXIES) as ReverseProxy[]).find((each) => each === url.get('proxy')) ?? 'NGINX';
  const [part, listen, upstream, agent] = ['part', 'listen', 'upstream', 'agent'].map(url.get);
  const hosts = url
    .get('hosts')
    ?.split(/[\s,]+/)
    .filter(Boolean);
  const config = useData(PROXY_CONFIG, { id: webServerId, proxy, part, hosts, listen, upstream, agent });
  const known = config.data?.proxyConfig;
  const { label, file, next } = PROXIES[proxy];
  const fileName = part === undefined ? file : part === 'script' ? 'gatehouse.lua' : `gatehouse-${part}.conf`;
  const input = (name: string, title: string, placeholder?: string) => (
    <LateTextInput
      label={title}
      placeholder={placeholder}
      value={url.get(name) ?? ''}
      onChange={(text) => url.set({ [name]: text })}
    />
  );

  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2, md: 3 }}>
        <NativeSelect
          label="Proxy"
          data={Object.entries(PROXIES).map(([value, { label }]) => ({ value, label }))}
          value={proxy}
          onChange={({ target }) => url.set({ proxy: target.value, part: null })}
        />
        {input('upstream', "Your application's address", 'http://127.0.0.1:3000')}
        {input('listen', 'Port that the proxy listens on', '8080')}
        <NativeSelect
          label="Part"
          data={[{ value: '', label: 'The whole site' }, ...(known?.parts ?? (part ? [part] : []))]}
          value={part ?? ''}
          onChange={({ target }) => url.set({ part: target.value })}
        />
        {input('hosts', 'Hosts', known?.hosts.join(' '))}
        {input('agent', 'Where the proxy reaches Gatehouse', 'Where Gatehouse listens')}
      </SimpleGrid>
      <Loaded from={{ ...config, error: config.error && new ApiError(namingFields(config.error.message)) }}>
        {({ proxyConfig: { text, hosts, tested } }) => (
          <>
            {!tested && (
              <Alert color="yellow" role="note">
                This follows the documentation of {label}, and has never been run. Test it before you rely on it.
              </Alert>
            )}
            {hosts.length === 0 && (
              <Alert color="yellow" role="note">
                This web server has no hostname that a superuser set, so the host below is a placeholder.
              </Alert>
            )}
            <Group gap="xs">
              {/* A browser has no clipboard for a page in plain HTTP, but on this machine. */}
              {isSecureContext && (
                <CopyButton value={text}>
                  {({ copied, copy }) => (
                    <Button
                      disabled={config.loading}
                      leftSection={copied ? <IconCheck size={16} /> : <IconCopy size={16} />}
                      onClick={copy}
                    >
                      {copied ? 'Copied' : 'Copy'}
                    </Button>
                  )}
                </CopyButton>
              )}
              <Button
                variant="default"
                disabled={config.loading}
                leftSection={<IconDownload size={16} />}
                onClick={() => download(fileName, text)}
              >
                Download
              </Button>
              {!part && <Text size="sm">{next}</Text>}
            </Group>
            <Code block mah={360} tabIndex={0} role="region" aria-label="Configuration" aria-busy={config.loading}>
              {text}
            </Code>
            <Text size="sm" c="dimmed">
              The whole site listens in plain HTTP. For TLS, or for a site that you run already, include the parts in
              your own configuration. Fetch it again when the settings of the agent change.
            </Text>
          </>
        )}
      </Loaded>
    </>
  );
}
