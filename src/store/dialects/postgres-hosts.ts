import { existsSync, statSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { checkServerIdentity, createSecureContext, type ConnectionOptions, type SecureVersion } from 'node:tls';
import type pg from 'pg';
import { GatehouseError, quote } from '../../model/errors.js';
import { readNamedFile, unusableAddress, type ConnectionParameters } from './postgres-address.js';

/** One way to reach a host. */
export interface Route {
  config: pg.ClientConfig;
  demandsChannelBinding: boolean;
  /** The address asks for TLS, but this route checks no certificate. */
  acceptsAnyCertificate: boolean;
}

/** A host of the address. Its routes are tried in order: with and without TLS, as `sslmode` allows. */
export interface PostgresHost {
  /** For the log. */
  name: string;
  routes: Route[];
}

const DEFAULT_PORT = '5432';
const DEFAULT_SOCKET_DIRECTORY = '/var/run/postgresql';

/** Whether each try uses TLS. `no-verify` is the `pg` package's. */
const SSL_MODES: Partial<Record<string, boolean[]>> = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'verify-ca': [true],
  'verify-full': [true],
  'no-verify': [true],
};
/** What the `pg` package's parameter `ssl` stands for. */
const SSL_FLAGS: Partial<Record<string, string>> = { 0: 'disable', false: 'disable', 'no-verify': 'no-verify' };
/** Parameters of the `pg` package, which it takes as they are. */
const PASSED_ON = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'query_timeout'];

const KNOWN = new Set([
  ...PASSED_ON,
  ...['host', 'hostaddr', 'port', 'dbname', 'user', 'password', 'passfile', 'service', 'options', 'connect_timeout'],
  ...['application_name', 'fallback_application_name', 'keepalives', 'keepalives_idle', 'channel_binding'],
  ...['ssl', 'sslmode', 'sslnegotiation', 'sslcert', 'sslkey', 'sslpassword', 'sslrootcert', 'sslcrl'],
  ...['ssl_min_protocol_version', 'ssl_max_protocol_version', 'uselibpqcompat'],
]);
/** Values that ask for what happens anyway. */
const IMPLIED: Partial<Record<string, RegExp>> = {
  target_session_attrs: /^(any|read-write|primary)$/,
  gssencmode: /^(disable|prefer)$/,
  client_encoding: /^utf-?8$/i,
  load_balance_hosts: /^disable$/,
  sslcompression: /^0$/,
  sslsni: /^1$/,
};

/** The keywords that have no effect here. */
export function ignoredParameters(parameters: ConnectionParameters): string[] {
  const ignored = ([keyword, value = '']: [string, string?]) => !KNOWN.has(keyword) && !IMPLIED[keyword]?.test?.(value);
  return Object.entries(parameters)
    .filter(ignored)
    .map(([keyword]) => keyword);
}

/** Reads the certificates that the parameters name, and connects to nothing. */
export function hostsOf(parameters: ConnectionParameters, timeoutMs: number, home = homedir()): PostgresHost[] {
  const [names = [], addresses = [], ports = []] = [parameters.host, parameters.hostaddr, parameters.port].map((list) =>
    list?.split(',').map((each) => each.trim()),
  );
  const count = Math.max(1, names.length, addresses.length);
  if (ports.length > 1 && ports.length !== count)
    throw unusableAddress(`it has ${ports.length} ports for ${count} hosts`);
  if (names.length > 0 && addresses.length > 0 && names.length !== addresses.length) {
    throw unusableAddress('host and hostaddr are lists of different lengths');
  }
  const mode = sslModeOf(parameters);
  const tries = SSL_MODES[mode];
  if (!Array.isArray(tries)) {
    throw unusableAddress(`sslmode is ${quote(mode)}, and must be one of ${Object.keys(SSL_MODES).join(', ')}`);
  }
  const asksForTls = mode === 'require' || parameters.sslmode === 'prefer';
  const common = commonConfig(parameters, timeoutMs);
  const tls = tries.includes(true) ? tlsOptions(parameters, mode, home) : {};

  return Array.from({ length: count }, (_, place) => {
    const port = Number(ports[ports.length > 1 ? place : 0] || DEFAULT_PORT);
    if (!Number.isInteger(port) || port < 1 || port > 65_535) throw unusableAddress('a port is not from 1 to 65535');
    const given = addresses[place] || names[place];
    const name = names[place] || given || 'localhost';
    const password = () =>
      parameters.password ?? passwordFromFile(parameters, home, [name, port, common.database, common.user]);
    const routeTo = (host: string, secure: boolean): Route => ({
      config: {
        ...common,
        host,
        port,
        password,
        ssl: secure && { checkServerIdentity: (_host, certificate) => checkServerIdentity(name, certificate), ...tls },
        sslnegotiation: secure && parameters.sslnegotiation === 'direct' ? 'direct' : 'postgres',
      },
      demandsChannelBinding: parameters.channel_binding === 'require',
      acceptsAnyCertificate: asksForTls && !host.startsWith('/') && !(secure && tls.rejectUnauthorized),
    });
    // Without a host, psql takes the socket and the `pg` package takes localhost.
    const routes = (given ? [given] : ['localhost', DEFAULT_SOCKET_DIRECTORY]).flatMap((host) =>
      (host.startsWith('/') ? [false] : tries).map((secure) => routeTo(host, secure)),
    );
    return { name: `${name}:${port}`, routes };
  });
}

function sslModeOf({ sslmode, ssl, sslrootcert, sslnegotiation }: ConnectionParameters): string {
  if (sslmode !== undefined) return sslmode;
  if (ssl !== undefined) return SSL_FLAGS[ssl] ?? 'verify-full';
  // Stricter than psql, which would go on without TLS.
  return sslrootcert !== undefined || sslnegotiation === 'direct' ? 'verify-full' : 'prefer';
}

function commonConfig(parameters: ConnectionParameters, timeoutMs: number) {
  const milliseconds = (keyword: string) => {
    const seconds = Number(parameters[keyword] ?? 0);
    if (!Number.isInteger(seconds)) throw unusableAddress(`${keyword} must be a whole number of seconds`);
    return seconds > 0 ? seconds * 1000 : timeoutMs;
  };
  const { channel_binding: binding = 'disable', gssencmode } = parameters;
  if (!['disable', 'prefer', 'require'].includes(binding)) {
    throw unusableAddress('channel_binding must be disable, prefer or require');
  }
  if (gssencmode === 'require') throw unusableAddress('GSSAPI is not supported; use sslmode=verify-full');
  const user = parameters.user ?? process.env.USER ?? userInfo().username;
  return {
    ...Object.fromEntries(PASSED_ON.map((keyword) => [keyword, parameters[keyword]])),
    user,
    database: parameters.dbname ?? user,
    options: parameters.options,
    application_name: parameters.application_name ?? parameters.fallback_application_name ?? 'gatehouse',
    enableChannelBinding: binding !== 'disable',
    connectionTimeoutMillis: milliseconds('connect_timeout'),
    keepAlive: parameters.keepalives !== '0',
    keepAliveInitialDelayMillis: milliseconds('keepalives_idle'),
  };
}

function tlsOptions(parameters: ConnectionParameters, mode: string, home: string): ConnectionOptions {
  const read = (keyword: string, byDefault: string) => {
    const usual = join(home, '.postgresql', byDefault);
    const path = parameters[keyword] ?? (existsSync(usual) ? usual : undefined);
    return path === undefined ? undefined : readNamedFile(path);
  };
  const trustsSystem = parameters.sslrootcert === 'system';
  const ca = trustsSystem ? undefined : read('sslrootcert', 'root.crt');
  const files = {
    ca,
    crl: ca && read('sslcrl', 'root.crl'),
    cert: read('sslcert', 'postgresql.crt'),
    key: read('sslkey', 'postgresql.key'),
    passphrase: parameters.sslpassword,
    minVersion: parameters.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: parameters.ssl_max_protocol_version as SecureVersion | undefined,
  };
  let secureContext;
  try {
    secureContext = createSecureContext(files);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw unusableAddress(`its certificate, key, sslpassword or TLS version is not valid (${code})`);
  }
  const verifies = mode !== 'no-verify' && (mode.startsWith('verify') || trustsSystem || ca !== undefined);
  // Anyone can get a certificate from a public authority, so there the name is always checked.
  const anyName = ca !== undefined && mode !== 'verify-full';
  return { secureContext, rejectUnauthorized: verifies, ...(anyName && { checkServerIdentity: () => undefined }) };
}

/** Read for each connection, so that a new password needs no restart. */
function passwordFromFile({ passfile }: ConnectionParameters, home: string, wanted: (string | number)[]): string {
  const lacking = (detail = '') =>
    new GatehouseError('TRANSPORT_ERROR', `The database cannot be reached: its address lacks a password${detail}`);
  const file = passfile ?? join(home, '.pgpass');
  if (!existsSync(file)) throw lacking();
  if (process.platform !== 'win32' && statSync(file).mode & 0o077) {
    throw lacking(', and the password file is ignored until only its owner can read it');
  }
  for (const line of readNamedFile(file).split(/\r?\n/)) {
    const fields = [...`${line}:`.matchAll(/((?:[^:\\]|\\.)*):/g)].map(([, field = '']) => field);
    const plain = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    const fits = wanted.every((value, place) => fields[place] === '*' || plain[place] === String(value));
    if (fits && plain[wanted.length]) return plain[wanted.length] as string;
  }
  throw lacking(', and no line of the password file matches');
}
