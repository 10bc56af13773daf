import { execFile, spawnSync } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'ldapts';
import { makeCertificate } from './certificates.js';
import { startDaemon } from './daemon.js';
import { findProgram } from './programs.js';
import { startRelay } from './relay.js';
import { editor } from './slapd.js';

const NAMESPACES = ['--net', '--pid', '--kill-child'];

export const SAMBA = {
  samba: findProgram('samba'),
  'samba-tool': findProgram('samba-tool'),
  ip: findProgram('ip'),
  openssl: findProgram('openssl'),
  'root, for a network namespace': spawnSync('unshare', [...NAMESPACES, 'true']).status === 0,
};

export const DOMAIN_DN = 'DC=corp,DC=example,DC=test';
export const STAFF = `OU=Staff,${DOMAIN_DN}`;
const ADMINISTRATOR = { bindDn: 'CORP\\Administrator', bindPassword: 'Domain-Secret-1' };
export const NORMAL_ACCOUNT = 0x200;

export const passwordOf = (name) => `Pass-1-${[...name].reverse().join('')}`;

/** An enabled account whose password is `passwordOf(name)`. */
export function account(name, more = {}) {
  return {
    dn: `CN=${name},${STAFF}`,
    objectClass: 'user',
    sAMAccountName: name,
    userAccountControl: String(NORMAL_ACCOUNT),
    unicodePwd: [Buffer.from(`"${passwordOf(name)}"`, 'utf16le')],
    ...more,
  };
}

// Samba insists on port 636, so it gets a network of its own. This runs there, and joins that port to a socket file.
const BRIDGE = `
  const net = require('node:net');
  net.createServer((outer) => {
    const inner = net.connect(636, '127.0.0.1');
    inner.on('error', () => outer.destroy()).pipe(outer.on('error', () => inner.destroy())).pipe(inner);
  }).listen(process.argv[1]);`;

/** A domain controller for CORP, which serves LDAPS alone, on a free loopback port. */
export async function startSamba() {
  const folder = await mkdtemp(join(tmpdir(), 'gatehouse-samba-'));
  const { certFile, keyFile } = makeCertificate(folder, 'samba');
  await provision(folder, {
    'server services': 'ldap',
    interfaces: '127.0.0.1',
    'bind interfaces only': 'yes',
    'tls certfile': certFile,
    'tls keyfile': keyFile,
    'tls cafile': certFile,
    'pid directory': folder,
    'ncalrpc dir': join(folder, 'rpc'),
    'log file': join(folder, 'log'),
  });

  const socketFile = join(folder, 'ldaps');
  const relay = await startRelay({ path: socketFile });
  const url = `ldaps://127.0.0.1:${relay.port}`;
  const connect = async () => {
    const client = new Client({ url, tlsOptions: { ca: await readFile(certFile) } });
    await client.bind(ADMINISTRATOR.bindDn, ADMINISTRATOR.bindPassword);
    return client;
  };
  const script = '"$1" link set lo up; "$2" -e "$3" "$4" & "$5" --foreground --no-process-group -M single -s "$6"';
  const parts = [SAMBA.ip, process.execPath, BRIDGE, socketFile, SAMBA.samba, join(folder, 'etc/smb.conf')];
  const answers = async () => (await connect()).unbind().then(() => true);
  const daemon = await startDaemon('unshare', [...NAMESPACES, 'sh', '-c', script, 'sh', ...parts], answers);

  const edit = editor(connect);
  await edit.add({ dn: STAFF, objectClass: 'organizationalUnit' });
  return {
    ...edit,
    /** One entry of the `directories` setting. */
    settings: {
      name: 'corp',
      type: 'activeDirectory',
      ntDomain: 'CORP',
      urls: [url],
      caFile: certFile,
      baseDn: STAFF,
      groupBaseDn: DOMAIN_DN,
      timeoutSeconds: 20,
      ...ADMINISTRATOR,
    },
    async stop() {
      await daemon.kill();
      await relay.stop();
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

function provision(folder, options) {
  const domain = ['--realm=CORP.EXAMPLE.TEST', '--domain=CORP', '--server-role=dc', '--dns-backend=NONE'];
  const host = ['--host-name=dc1', '--host-ip=127.0.0.1', `--targetdir=${folder}`, '--configfile=/dev/null'];
  const args = [...domain, ...host, `--adminpass=${ADMINISTRATOR.bindPassword}`];
  const settings = Object.entries(options).map(([name, value]) => `--option=${name}=${value}`);
  return promisify(execFile)(SAMBA['samba-tool'], ['domain', 'provision', ...args, ...settings]);
}
