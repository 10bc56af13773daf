import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/system/package.js';
import { startDaemon } from './daemon.js';
import { findProgram, freePort } from './programs.js';
import { scratchDirectory } from './server.js';

export const NGINX = { nginx: findProgram('nginx') };

const example = (name) => readFileSync(packagePath('examples', name), 'utf8');

/**
 * nginx with the files of examples/, changed only in addresses and names. `sites` gives the web server of each host,
 * `tls` is a certificate from `makeCertificate`, and `directives` go into each server block.
 */
export async function startNginx({ agentUrl, applicationUrl, sites, tls = undefined, directives = '' }) {
  const folder = scratchDirectory();
  const port = await freePort();
  const [shared, server] = example('nginx-site.conf')
    .replace('127.0.0.1:4000', new URL(agentUrl).host)
    .replace('127.0.0.1:3000', new URL(applicationUrl).host)
    .split(/^(?=server \{)/m);
  const certificate = tls ? `ssl_certificate ${tls.certFile}; ssl_certificate_key ${tls.keyFile};` : '';
  const servers = Object.entries(sites).map(([host, webServer]) =>
    server
      .replace('listen 8080;', () => `listen 127.0.0.1:${port} ${tls ? 'ssl' : ''}; ${certificate} ${directives}`)
      .replace('intranet.example.com', host)
      .replace('web_server intranet', `web_server ${encodeURIComponent(webServer)}`),
  );
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path temporary;`);
  mkdirSync(join(folder, 'temporary'));
  writeFileSync(join(folder, 'nginx-gatehouse.conf'), example('nginx-gatehouse.conf'));
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
     http { access_log off; ${temporary.join(' ')}\n${shared}${servers.join('')} }`,
  );

  const args = ['-p', folder, '-c', join(folder, 'nginx.conf')];
  const daemon = await startDaemon(NGINX.nginx, args, (output) => output.includes('getrlimit'));
  return {
    port,
    async stop() {
      await daemon.kill();
      rmSync(folder, { recursive: true });
    },
  };
}
