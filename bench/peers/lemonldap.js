// LemonLDAP::NG's handler behind nginx, with a virtual host for each application so that it tries few patterns.
// Its rules run outside the Safe jail, sessions stay in each worker's memory, and only warnings are logged.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { APPLICATION, startNginx } from '../support/nginx.js';
import { Child, findProgram, Missing } from '../support/processes.js';
import { decisionOf } from './clauses.js';

const PSGI = '/usr/share/lemonldap-ng/llng-server/llng-server.psgi';
const PACKAGES = 'lemonldap-ng lemonldap-ng-uwsgi-app uwsgi-plugin-psgi';
const DOMAIN = 'example.test';

const SYNTAX = {
  true: '1',
  false: '0',
  user: (name) => `$uid eq "${name}"`,
  group: (name) => `$hGroups->{${name}}`,
  condition: ({ property, sign, value }) =>
    typeof value === 'string' ? `$${property} eq "${value}"` : `$${property} ${sign} ${Number(value)}`,
};

/** Gives `{ url, headersOf(request) }`. Each of `users` has a session. */
export async function startLemonldap(model, users, directory) {
  if (!existsSync(PSGI)) throw new Missing(`LemonLDAP::NG (apt-get install ${PACKAGES})`);
  const uwsgi = findProgram('uwsgi-core', PACKAGES);
  const home = join(directory, 'lemonldap');
  mkdirSync(join(home, 'sessions/lock'), { recursive: true });
  writeFileSync(join(home, 'lmConf-1.json'), JSON.stringify(configuration(model, home)));
  writeFileSync(join(home, 'lemonldap-ng.ini'), startUpFile(home));
  const sessions = new Map(users.map((name) => [name, writeSession(model.subject(name), home)]));

  const socket = join(home, 'socket');
  const flags = '--plugins psgi --master --die-on-term --disable-logging --processes'.split(' ');
  const child = new Child(uwsgi, [...flags, availableParallelism(), '--socket', socket, '--psgi', PSGI], {
    log: join(home, 'log'),
    env: {
      PATH: process.env.PATH,
      LLNG_DEFAULTCONFFILE: join(home, 'lemonldap-ng.ini'),
      LLNG_DEFAULTLOGGER: 'Lemonldap::NG::Common::Logger::Std',
    },
  });
  await child.until(() => existsSync(socket));
  return {
    url: await startNginx(directory, (port) => site(port, socket)),
    headersOf: ({ application, user }) => ({
      host: `${application}.${DOMAIN}`,
      cookie: `lemonldap=${sessions.get(user)}`,
    }),
  };
}

const site = (port, socket) => `
  server {
    listen 127.0.0.1:${port};
    location / { set $original_uri $request_uri; auth_request /check; ${APPLICATION} }
    location = /check {
      internal;
      uwsgi_pass unix:${socket};
      uwsgi_pass_request_body off;
      uwsgi_param REQUEST_METHOD GET;
      uwsgi_param REQUEST_URI $request_uri;
      uwsgi_param PATH_INFO $uri;
      uwsgi_param SERVER_PROTOCOL $server_protocol;
      uwsgi_param SERVER_PORT $server_port;
      uwsgi_param REMOTE_ADDR $remote_addr;
      uwsgi_param X_ORIGINAL_URI $original_uri;
    }
  }`;

const startUpFile = (home) => `
[all]
logLevel = warn
logger = Lemonldap::NG::Common::Logger::Std
userLogger = Lemonldap::NG::Common::Logger::Std
checkTime = 600
[configuration]
type = File
dirName = ${home}
[handler]
status = 0
`;

function configuration(model, home) {
  const byHost = (make) =>
    Object.fromEntries([...model.applications.values()].map((one) => [`${one.name}.${DOMAIN}`, make(one)]));
  return {
    cfgNum: 1,
    cfgDate: 1,
    key: randomBytes(8).toString('hex'),
    domain: DOMAIN,
    portal: `http://login.${DOMAIN}/`,
    cookieName: 'lemonldap',
    securedCookie: 0,
    timeout: 72_000,
    whatToTrace: 'uid',
    useSafeJail: 0,
    useRedirectOnForbidden: 0,
    globalStorage: 'Apache::Session::File',
    globalStorageOptions: { Directory: join(home, 'sessions'), LockDirectory: join(home, 'sessions/lock') },
    localSessionStorage: 'Cache::MemoryCache',
    localSessionStorageOptions: { namespace: 'sessions', default_expires_in: 600 },
    locationRules: byHost(rulesOf),
    exportedHeaders: byHost(() => ({ 'Auth-User': '$uid' })),
  };
}

/** Patterns are tried in the order of their text, which a comment in front settles. They see the query too. */
function rulesOf(application) {
  const rules = application.urls.map((url, place) => [
    `(?#${String(place).padStart(4, '0')})${url.pattern.source.replace(/\$$/, '(\\?|$)')}`,
    decisionOf(url, application, SYNTAX),
  ]);
  return { ...Object.fromEntries(rules), default: 'deny' };
}

function writeSession({ name, groups, attributes }, home) {
  const id = randomBytes(32).toString('hex');
  const session = {
    ...attributes,
    contractor: Number(attributes.contractor),
    uid: name,
    hGroups: Object.fromEntries(groups.map((group) => [group, 1])),
    _session_id: id,
    _session_kind: 'SSO',
    _utime: Math.floor(Date.now() / 1000),
  };
  writeFileSync(join(home, 'sessions', id), JSON.stringify(session));
  return id;
}
