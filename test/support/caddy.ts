import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/system/package.js';
import { startDaemon } from './daemon.js';
import { findProgram, freePort } from './programs.js';
import { scratchDirectory } from './server.js';

export const CADDY = { caddy: findProgram('caddy') };

/**
 * Caddy with examples/Caddyfile, changed only in addresses and names. `sites` gives the web server of each host, and
 * `directives` go into each site's block.
 */
export async function startCaddy({ agentUrl, applicationUrl, sites, directives = '' }) {
  const folder = scratchDirectory();
  const port = await freePort();
  const [shared, site] = readFileSync(packagePath('examples', 'Caddyfile'), 'utf8')
    .replaceAll('127.0.0.1:4000', new URL(agentUrl).host)
    .replace('127.0.0.1:3000', new URL(applicationUrl).host)
    .replace(/^\{$/m, '{\nadmin off\nauto_https off\ndefault_bind 127.0.0.1')
    .split(/^(?=http:)/m);
  const blocks = Object.entries(sites).map(([host, webServer]) =>
    site
      .replace('intranet.example.com:8080', `${host}:${port}`)
      .replace('gatehouse intranet', `gatehouse ${encodeURIComponent(webServer)}\n${directives}`),
  );
  const file = join(folder, 'Caddyfile');
  writeFileSync(file, `${shared}${blocks.join('')}`);

  const env = { HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
  const isReady = (output) => output.includes('serving initial configuration');
  const daemon = await startDaemon(CADDY.caddy, ['run', '--config', file], isReady, { env });
  return {
    port,
    async stop() {
      await daemon.kill();
      rmSync(folder, { recursive: true });
    },
  };
}
