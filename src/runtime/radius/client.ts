import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import type { Logger } from 'pino';
import { Failover, ServerFailure } from '../../system/failover.js';
import { readSecretFile } from '../../system/setting-files.js';
import { fitsRequest, readReply, writeRequest, type AccessReply } from './packet.js';
import type { RadiusSettings } from './settings.js';

interface Server {
  address: string;
  host: string;
  port: number;
  secret: string;
}

/** What the answer to a challenge must carry. Only the server that made the challenge knows its state. */
export interface Challenge {
  server: string;
  /** In base64. */
  state?: string;
}

export interface RadiusAnswer {
  kind: AccessReply['kind'];
  message: string;
  challenge?: Challenge;
}

const SENDINGS = 3;
const REJECTED: RadiusAnswer = { kind: 'reject', message: '' };

export class RadiusClient {
  private readonly failover: Failover<Server>;

  constructor(
    private readonly settings: RadiusSettings,
    log?: Logger,
  ) {
    const servers = settings.servers.map(({ host, port, secret = '', secretFile }) => ({
      address: `${host}:${port}`,
      host,
      port,
      secret: secretFile === undefined ? secret : readSecretFile('secretFile', secretFile),
    }));
    this.failover = new Failover('RADIUS', servers, log);
  }

  /** Throws TRANSPORT_ERROR where no server answers. */
  async ask(userName: string, password: string, challenge?: Challenge): Promise<RadiusAnswer> {
    const servers = this.failover.servers.filter(({ address }) => !challenge || address === challenge.server);
    if (servers.length === 0 || !fitsRequest(userName, password)) return REJECTED;
    const { nasIdentifier, timeoutSeconds } = this.settings;
    const state = challenge?.state === undefined ? undefined : Buffer.from(challenge.state, 'base64');

    return this.failover.run(async (server) => {
      const request = writeRequest({ userName, password, nasIdentifier, state }, server.secret);
      const { kind, message, state: nextState } = await exchange(server, request, timeoutSeconds * 1000);
      const next = { server: server.address, state: nextState?.toString('base64') };
      return kind === 'challenge' ? { kind, message, challenge: next } : { kind, message };
    }, servers);
  }
}

/** Repeats the very same bytes from the same port, so that the server sees one request and spends a code once. */
async function exchange({ host, port, secret }: Server, request: Buffer, timeoutMs: number): Promise<AccessReply> {
  const { address, family } = await lookup(host).catch((error: Error) => {
    throw new ServerFailure(error.message);
  });
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      let silence = `no answer in ${timeoutMs / 1000} s, which a wrong secret also causes`;
      const send = (left: number) => {
        if (left === 0) return reject(new ServerFailure(silence));
        socket.send(request);
        timer = setTimeout(() => send(left - 1), timeoutMs / SENDINGS);
      };
      socket.on('error', (error) => reject(new ServerFailure(error.message)));
      socket.on('message', (datagram) => {
        const reply = readReply(datagram, request, secret);
        if (reply) resolve(reply);
        else silence = 'its answers lack a valid Message-Authenticator; see "FreeRADIUS" in docs/directories.md';
      });
      socket.once('connect', () => send(SENDINGS));
      socket.connect(port, address);
    });
  } finally {
    clearTimeout(timer);
    socket.close();
  }
}
