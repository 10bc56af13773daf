import { createSocket } from 'node:dgram';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDaemon } from './daemon.js';
import { findProgram } from './programs.js';

export const FREERADIUS = { freeradius: findProgram('freeradius') };

export const PASSCODE = '1234111111';
export const NEXT_CODE = '222222';
export const NEW_PIN = '4321';
export const NEW_PASSCODE = `${NEW_PIN}333333`;
export const LONG_PASSCODE = 'é'.repeat(64);
const SECRET = 'shared with the tests';

const SIGN = 'update reply {\n&Message-Authenticator := 0x00\n}';
const ACCEPT_UNSIGNED = 'update control {\n&Auth-Type := Accept\n}';
const ACCEPT = `${SIGN}\n${ACCEPT_UNSIGNED}`;
const hex = (text) => `0x${Buffer.from(text).toString('hex')}`;
const challenge = (state, prompt) => `${SIGN}
update reply {\n&State := ${hex(state)}\n&Reply-Message := "${prompt}"\n}
update control {\n&Response-Packet-Type := Access-Challenge\n}
handled`;

const first = (name, password = PASSCODE) => `!&State && &User-Name == "${name}" && &User-Password == "${password}"`;
const answer = (state, password) => `&State == ${hex(state)} && &User-Password == "${password}"`;

/** The first that holds decides, and otherwise the request is rejected. The prompts imitate an RSA server's. */
const SCRIPT = [
  [first('alice'), ACCEPT],
  [first('zoë', LONG_PASSCODE), ACCEPT],
  [first('unsigned'), ACCEPT_UNSIGNED],
  [first('drifted'), challenge('next', 'Wait for token to change,\\r\\nthen enter the new tokencode:')],
  [answer('next', NEXT_CODE), ACCEPT],
  [first('newcomer'), challenge('pin', 'Enter a new PIN having from 4 to 8 digits:')],
  [answer('pin', NEW_PIN), challenge('again', 'Please re-enter new PIN:')],
  [answer('pin', '1'), challenge('pin', 'PIN rejected. Enter a new PIN having from 4 to 8 digits:')],
  [answer('again', NEW_PIN), challenge('wait', 'PIN Accepted. Wait for the code to change, then enter the passcode:')],
  [answer('wait', NEW_PASSCODE), ACCEPT],
  [first('hasty'), challenge('once', 'Choose a new PIN:')],
  [answer('once', NEW_PIN), ACCEPT],
  [first('hasty', NEW_PASSCODE), ACCEPT],
  [`&User-Name == "patient" && &User-Password == "${PASSCODE}"`, ACCEPT],
  ['&User-Name == "patient" && &User-Password == "pin"', challenge('retry', 'Try again, or ask for a new PIN:')],
  ['&User-Name == "patient"', challenge('retry', 'Try again:')],
];

export async function freeUdpPort() {
  const socket = createSocket('udp4');
  await new Promise((done) => socket.bind(0, '127.0.0.1', done));
  const { port } = socket.address();
  await new Promise((done) => socket.close(done));
  return port;
}

/** FreeRADIUS on loopback, playing a SecurID server by the script above. */
export async function startFreeradius() {
  const folder = await mkdtemp(join(tmpdir(), 'gatehouse-radius-'));
  const port = await freeUdpPort();
  await writeFile(join(folder, 'radiusd.conf'), configuration(folder, port));
  let daemon;
  const radius = {
    /** One entry of the `radius.servers` setting. */
    server: { host: '127.0.0.1', port, secret: SECRET },
    async start() {
      const args = ['-f', '-l', 'stdout', '-d', folder];
      daemon = await startDaemon(FREERADIUS.freeradius, args, (output) => output.includes('Ready to process'));
    },
    kill: () => daemon.kill(),
    async stop() {
      await daemon.kill();
      await rm(folder, { recursive: true });
    },
  };
  await radius.start();
  return radius;
}

function configuration(folder, port) {
  return `
libdir = /usr/lib/freeradius
run_dir = ${folder}
logdir = ${folder}
security {
  reject_delay = 0
}
client tests {
  ipaddr = 127.0.0.1
  secret = "${SECRET}"
  require_message_authenticator = yes
}
modules {
${['handled', 'reject'].map((code) => `always ${code} {\nrcode = ${code}\n}`).join('\n')}
}
server default {
  listen {
    type = auth
    ipaddr = 127.0.0.1
    port = ${port}
  }
  authorize {
${SCRIPT.map(([condition, action], index) => `${index ? 'elsif' : 'if'} (${condition}) {\n${action}\n}`).join('\n')}
    else {
      ${SIGN}
      reject
    }
  }
  authenticate {
  }
}
`;
}
