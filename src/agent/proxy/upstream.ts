import http, { type ClientRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import { isIP, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { urlToHttpOptions } from 'node:url';
import { hasBody } from '../clients.js';
import { endToEndHeaders } from './headers.js';

const REVALIDATE = 'private, no-cache';
const REPEATABLE = new Set(['GET', 'HEAD', 'OPTIONS']);

/** An allowed request on its way to the application. Headers are listed as name, value, name, value… */
export interface ProxiedRequest {
  request: IncomingMessage;
  response: ServerResponse;
  headers: string[];
  /** Added to the application's answer. */
  responseHeaders: string[];
  /** Whether the answer is for a user who is signed in. */
  isPersonal: boolean;
  webSocket: boolean;
  /** Called if the application gives no answer while the client still waits for one. */
  onFailure: (error: Error, timedOut: boolean) => void;
}

/** The application behind the built-in proxy. Bodies stream both ways, and the URI goes on as it came. */
export class Upstream {
  private readonly protocol: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly target: https.RequestOptions;

  constructor(
    address: string,
    private readonly timeoutMs: number,
  ) {
    const { protocol, hostname, port } = urlToHttpOptions(new URL(address));
    this.protocol = protocol === 'https:' ? https : http;
    this.agent = new this.protocol.Agent({ keepAlive: true });
    // The certificate must be the upstream's, whatever the Host header says.
    const servername = hostname && !isIP(hostname) ? hostname : '';
    // Unlike setTimeout(), this option also covers the wait for a connection.
    this.target = { hostname, port, agent: this.agent, servername, timeout: timeoutMs };
  }

  send(proxied: ProxiedRequest, mayRepeat = true): void {
    const { request, response, headers } = proxied;
    // The client may have left while the request was being checked.
    if (request.socket.destroyed) return;
    const outgoing = this.protocol.request({ ...this.target, method: request.method, path: request.url, headers });
    let timedOut = false;

    outgoing.on('timeout', () => {
      timedOut = true;
      outgoing.destroy(new Error(`No answer within ${this.timeoutMs} ms`));
    });
    outgoing.on('response', (answer) => relay(outgoing, answer, proxied));
    if (proxied.webSocket) outgoing.on('upgrade', (answer, socket, head) => tunnel(answer, socket, head, proxied));
    outgoing.on('error', (error: NodeJS.ErrnoException) => {
      if (response.headersSent || response.destroyed) return;
      // The application may close an idle connection just as we take it up again.
      const stale = outgoing.reusedSocket && error.code === 'ECONNRESET';
      if (stale && mayRepeat && !hasBody(request.headers) && REPEATABLE.has(request.method ?? ''))
        return this.send(proxied, false);
      request.resume();
      proxied.onFailure(error, timedOut);
    });
    response.once('close', () => response.writableFinished || outgoing.destroy());

    if (hasBody(request.headers)) request.pipe(outgoing);
    else outgoing.end();
  }

  /** Closes each connection once it is unused. */
  retire(): void {
    this.agent.maxFreeSockets = 0;
    for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
  }

  close(): void {
    this.agent.destroy();
  }
}

function relay(outgoing: ClientRequest, answer: IncomingMessage, proxied: ProxiedRequest): void {
  const { response } = proxied;
  // An event stream may be silent for long.
  outgoing.setTimeout(0);
  try {
    response.statusCode = answer.statusCode ?? 502;
    const headers = [...endToEndHeaders(answer, (name) => name === 'content-length'), ...proxied.responseHeaders];
    // Left to guess, a browser would show the page from its cache after the logout.
    const hasPolicy = 'cache-control' in answer.headers || 'expires' in answer.headers;
    if (proxied.isPersonal && !hasPolicy) headers.push('cache-control', REVALIDATE);
    for (let i = 0; i < headers.length; i += 2) response.appendHeader(headers[i] ?? '', headers[i + 1] ?? '');
    // Node recodes bytes beyond ASCII in a Content-Disposition that follows the length, and in flushHeaders().
    const length = answer.headers['content-length'];
    if (length !== undefined) response.setHeader('content-length', length);
    response.writeHead(response.statusCode);
    if (length === undefined) response.write(Buffer.alloc(0));
  } catch (error) {
    for (const name of response.getHeaderNames()) response.removeHeader(name);
    outgoing.destroy();
    return proxied.onFailure(error as Error, false);
  }
  pipeline(answer, response, () => {});
}

function tunnel(answer: IncomingMessage, application: Socket, head: Buffer, proxied: ProxiedRequest): void {
  const client = proxied.request.socket;
  const headers = [...answer.rawHeaders, ...proxied.responseHeaders];
  const lines = headers.map((text, position) => (position % 2 === 0 ? `${text}: ` : `${text}\r\n`));
  client.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`, 'latin1');
  client.write(head);
  join(client, application);
  join(application, client);
}

function join(from: Socket, to: Socket): void {
  from.setTimeout(0).setNoDelay().setKeepAlive(true, 60_000);
  from.on('error', () => to.destroy()).on('close', () => to.destroySoon());
  if (from.destroyed) to.destroy();
  else from.pipe(to);
}
