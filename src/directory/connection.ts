import { connect as connectPlain, isIP, type Socket } from 'node:net';
import { connect as connectTls, type SecureContext } from 'node:tls';
import {
  BindRequest,
  ExtendedRequest,
  MessageParser,
  SearchEntry,
  SearchReference,
  SearchRequest,
  StatusCodeParser,
  UnbindRequest,
  type Control,
  type ModifyRequest,
  type SearchResponse,
} from 'ldapts';
import { quote } from '../model/errors.js';
import { ServerFailure } from '../system/failover.js';

export interface Endpoint {
  /** An ldap:// or ldaps:// URL. */
  address: string;
  startTls: boolean;
  secureContext: SecureContext;
  timeoutMs: number;
}

export type LdapResult = Pick<SearchResponse, 'status' | 'errorMessage' | 'controls'>;
export type SearchOptions = Omit<ConstructorParameters<typeof SearchRequest>[0], 'messageId'>;

export const SUCCESS = 0;
const START_TLS = '1.3.6.1.4.1.1466.20037';

/**
 * One connection that serves one request at a time and is dead for good after any failure. It uses ldapts' messages
 * without its Client, which reconnects by itself (anonymously, and after StartTLS in plain text), takes some names for
 * SASL mechanisms, and ends a paged search in silence at an empty page.
 */
export class LdapConnection {
  private socket: Socket;
  private lastMessageId = 0;
  private entries: SearchEntry[] = [];
  private awaitedControls: Parameters<MessageParser['read']>[1] = new Map();
  private failure: ServerFailure | undefined;
  private waiter: { resolve: (result: LdapResult) => void; reject: (error: Error) => void } | undefined;

  private constructor(
    private readonly endpoint: Endpoint,
    private readonly host: string,
    port: number,
  ) {
    this.socket = this.watch(connectPlain({ host, port, noDelay: true }));
  }

  /** Connects, and has checked the server's certificate unless the endpoint is in plain text. */
  static async open(endpoint: Endpoint): Promise<LdapConnection> {
    const { protocol, hostname, port } = new URL(endpoint.address);
    const isLdaps = protocol === 'ldaps:';
    const connection = new LdapConnection(
      endpoint,
      hostname.replace(/^\[|\]$/g, ''),
      Number(port || (isLdaps ? 636 : 389)),
    );
    await connection.until('connect');
    if (isLdaps) await connection.secure();
    else if (endpoint.startTls) await connection.startTls();
    connection.listen();
    return connection;
  }

  /** The `controls` of the answer are read into those given: the ones `sent`, and those that may come `unasked`. */
  bind(
    name: string,
    password: string,
    controls = { sent: [] as Control[], unasked: [] as Control[] },
  ): Promise<LdapResult> {
    const messageId = ++this.lastMessageId;
    const message = new BindRequest({ messageId, controls: [...controls.sent, ...controls.unasked] });
    this.awaitedControls = new Map([[String(messageId), { message }]]);
    return this.send(new BindRequest({ messageId, dn: name, password, controls: controls.sent }));
  }

  /** Sends what `make` gives for the next message id. The controls of the answer are read into the request's own. */
  request(make: (messageId: number) => ExtendedRequest | ModifyRequest): Promise<LdapResult> {
    const message = make(++this.lastMessageId);
    this.awaitedControls = new Map([[String(message.messageId), { message }]]);
    return this.send(message);
  }

  async search(options: SearchOptions, timeoutMs?: number): Promise<{ result: LdapResult; entries: SearchEntry[] }> {
    const entries: SearchEntry[] = (this.entries = []);
    const request = new SearchRequest({ ...options, timeLimit: 0, messageId: ++this.lastMessageId });
    return { result: await this.send(request, timeoutMs), entries };
  }

  close(): void {
    if (!this.failure) this.socket.write(new UnbindRequest({ messageId: ++this.lastMessageId }).write());
    this.fail('the connection was closed');
  }

  private async startTls(): Promise<void> {
    this.listen();
    const result = await this.send(new ExtendedRequest({ messageId: ++this.lastMessageId, oid: START_TLS }));
    if (result.status !== SUCCESS) throw this.fail(`StartTLS was refused with ${describeResult(result)}`);
    // Whatever else came in plain text goes with the parser that held it.
    this.socket.removeAllListeners('data');
    await this.secure();
  }

  private async secure(): Promise<void> {
    if (this.failure) throw this.failure;
    const { host, socket } = this;
    const { secureContext } = this.endpoint;
    const servername = isIP(host) ? undefined : host;
    this.socket = this.watch(connectTls({ socket, host, servername, secureContext, rejectUnauthorized: true }));
    await this.until('secureConnect');
  }

  private watch(socket: Socket): Socket {
    return socket
      .on('error', (error: NodeJS.ErrnoException) => this.fail(error.message || String(error.code)))
      .on('close', () => this.fail('the server closed the connection'));
  }

  private listen(): void {
    const parser = new MessageParser();
    parser.on('error', () => this.fail('the answer is not LDAP'));
    parser.on('message', (message) => {
      if (message.messageId !== this.lastMessageId)
        this.fail(`the server disconnected with ${describeResult(message)}`);
      else if (message instanceof SearchEntry) this.entries.push(message);
      else if (!(message instanceof SearchReference)) this.waiter?.resolve(message);
    });
    this.socket.on('data', (data: Buffer) => parser.read(data, this.awaitedControls));
  }

  private send(request: { write(): Buffer }, timeoutMs?: number): Promise<LdapResult> {
    return this.wait(() => this.socket.write(request.write()), timeoutMs);
  }

  private until(event: 'connect' | 'secureConnect'): Promise<unknown> {
    return this.wait(() => this.socket.once(event, () => this.waiter?.resolve({ status: SUCCESS, errorMessage: '' })));
  }

  private async wait(begin: () => void, timeoutMs = this.endpoint.timeoutMs): Promise<LdapResult> {
    if (this.failure) throw this.failure;
    const timer = setTimeout(() => this.fail(`no answer in ${timeoutMs / 1000} s`), timeoutMs);
    try {
      return await new Promise((resolve, reject) => {
        this.waiter = { resolve, reject };
        begin();
      });
    } finally {
      clearTimeout(timer);
      this.waiter = undefined;
    }
  }

  private fail(reason: string): ServerFailure {
    this.failure ??= new ServerFailure(reason);
    this.waiter?.reject(this.failure);
    this.socket.destroy();
    return this.failure;
  }
}

/** Such as `SizeLimitExceeded (4)`, with the server's own words if it gave any. */
export function describeResult({ status, errorMessage }: LdapResult): string {
  const name = StatusCodeParser.parse({ status } as SearchResponse).name.replace(/Error$/, '');
  return `${name} (${status})${errorMessage ? ` ${quote(errorMessage)}` : ''}`;
}
