import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';

/** `ca` to trust the servers; `cert` and `key`, or `pfx`, to be known by a certificate. */
export type TlsOptions = Pick<https.AgentOptions, 'ca' | 'cert' | 'key' | 'pfx' | 'passphrase' | 'servername'>;

export interface TransportOptions {
  key: string | undefined;
  tls: TlsOptions | undefined;
  connectTimeoutMs: number;
  maxSockets: number;
}

export interface Post {
  url: URL;
  body: string;
  timeoutMs: number;
  /** A kept connection may turn out dead only after the request has gone; a new one shows it before. */
  newConnection: boolean;
}

export type Outcome =
  | { answered: true; status: number; body: string }
  | { answered: false; reason: string; timedOut: boolean; sent: boolean; reused: boolean };

/** HTTP POST that tells whether a request without an answer can have reached the server. */
export class Transport {
  private readonly agents: Record<'kept' | 'single', { http: http.Agent; https: https.Agent }>;

  constructor(private readonly options: TransportOptions) {
    const { tls, maxSockets } = options;
    const agents = (settings: http.AgentOptions) => ({
      http: new http.Agent(settings),
      https: new https.Agent({ ...tls, ...settings }),
    });
    this.agents = { kept: agents({ keepAlive: true, maxSockets }), single: agents({ keepAlive: false }) };
  }

  post({ url, body, timeoutMs, newConnection }: Post): Promise<Outcome> {
    const { key, connectTimeoutMs } = this.options;
    const secure = url.protocol === 'https:';
    const agent = this.agents[newConnection ? 'single' : 'kept'][secure ? 'https' : 'http'];
    const headers = {
      'content-type': 'application/json',
      ...(key !== undefined && { authorization: `Bearer ${key}` }),
    };

    return new Promise((resolve) => {
      const request = (secure ? https : http).request(url, { method: 'POST', agent, headers });
      const timers: NodeJS.Timeout[] = [];
      let sent = false;
      const settle = (outcome: Outcome) => {
        timers.forEach(clearTimeout);
        resolve(outcome);
      };
      const fail = (reason: string, timedOut = false) => {
        settle({ answered: false, reason, timedOut, sent, reused: request.reusedSocket });
        request.destroy();
      };
      const onError = (error: NodeJS.ErrnoException) => fail(error.message || String(error.code));

      timers.push(setTimeout(() => fail(`no answer in ${timeoutMs} ms`, true), timeoutMs));
      request.on('error', onError);
      request.on('socket', (socket) => {
        sent = !socket.connecting;
        if (sent) return;
        socket.once(secure ? 'secureConnect' : 'connect', () => (sent = true));
        timers.push(setTimeout(() => sent || fail(`no connection in ${connectTimeoutMs} ms`, true), connectTimeoutMs));
      });
      request.on('response', (response) => {
        text(response).then(
          (answer) => settle({ answered: true, status: response.statusCode ?? 0, body: answer }),
          onError,
        );
      });
      request.end(body);
    });
  }

  close(): void {
    for (const pair of Object.values(this.agents)) for (const agent of Object.values(pair)) agent.destroy();
  }
}
