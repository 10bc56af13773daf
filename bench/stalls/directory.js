import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Child, findProgram, freePort } from '../support/processes.js';
import { times } from './requests.js';

const USERS = 20_000;
const GROUPS = 100;
const SUFFIX = 'dc=example';

const dnOf = (n) => `uid=person${n},${SUFFIX}`;
const person = (n) => `dn: ${dnOf(n)}\nobjectClass: inetOrgPerson\nuid: person${n}\ncn: person${n}\nsn: Lind\n`;
const group = (n) =>
  `dn: cn=team${n},${SUFFIX}\nobjectClass: groupOfNames\ncn: team${n}\n` +
  times(USERS / GROUPS, (place) => `member: ${dnOf(place * GROUPS + n)}\n`).join('');

/** OpenLDAP with users in groups. `flags` have a server synchronise it on request. */
export async function startDirectory(directory) {
  const [slapd, slapadd] = [findProgram('slapd'), findProgram('slapadd', 'slapd')];
  const [data, config, seed, settings] = ['ldap', 'slapd.conf', 'seed.ldif', 'settings.yaml'].map((name) =>
    join(directory, name),
  );
  mkdirSync(data);
  const schemas = ['core', 'cosine', 'inetorgperson'].map((name) => `include /etc/ldap/schema/${name}.schema`);
  const modules = ['modulepath /usr/lib/ldap', 'moduleload back_mdb', 'sizelimit unlimited'];
  const database = ['database mdb', `directory ${data}`, `maxsize ${2 ** 30}`, `suffix ${SUFFIX}`];
  writeFileSync(config, [...schemas, ...modules, ...database, ''].join('\n'));
  const root = `dn: ${SUFFIX}\nobjectClass: domain\ndc: example\n`;
  writeFileSync(seed, [root, ...times(USERS, person), ...times(GROUPS, group)].join('\n'));
  execFileSync(slapadd, ['-q', '-f', config, '-l', seed]);

  const port = await freePort();
  const url = `ldap://127.0.0.1:${port}`;
  const child = new Child(slapd, ['-d', '0', '-f', config, '-h', url], { log: join(directory, 'slapd.log') });
  await child.until(() => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  });
  const name = 'bench';
  writeFileSync(
    settings,
    JSON.stringify({ directories: [{ name, urls: [url], startTls: false, baseDn: SUFFIX, syncMinutes: 0 }] }),
  );
  return { name, users: USERS, flags: ['--config', settings] };
}
