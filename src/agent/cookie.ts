import type { FastifyRequest } from 'fastify';
import { hostOf } from './hosts.js';
import type { AgentSettings } from './settings.js';

/** A browser sends one for the host and one for each domain above it; more than a few is no browser. */
const MOST_TOKENS = 4;

export interface Cookies {
  /** The values of the session cookie. */
  tokens: string[];
  /** The Cookie header without it. */
  others: string;
}

export class SessionCookie {
  private readonly prefix: string;
  private readonly domain: string | undefined;

  constructor(private readonly settings: AgentSettings['cookie']) {
    this.prefix = `${settings.name}=`;
    this.domain = settings.domain?.replace(/^\./, '');
  }

  read(header = ''): Cookies {
    const tokens: string[] = [];
    let others = '';
    for (let start = 0; start < header.length;) {
      let end = header.indexOf(';', start);
      if (end < 0) end = header.length;
      const pair = header.slice(start, end).trim();
      start = end + 1;
      if (!pair.startsWith(this.prefix)) others += others && pair ? `; ${pair}` : pair;
      else if (tokens.length < MOST_TOKENS) tokens.push(pair.slice(this.prefix.length));
    }
    return { tokens, others };
  }

  /** The Set-Cookie header that hands out a token. It has no expiry, so it goes when the browser closes. */
  write(token: string, request: FastifyRequest): string {
    const secure = this.settings.secure || request.protocol === 'https' ? '; Secure' : '';
    // A browser would drop a cookie for a domain that the host is not in.
    const inDomain = this.domain && `.${hostOf(request.host, false).name}`.endsWith(`.${this.domain}`);
    return `${this.prefix}${token}; Path=/; HttpOnly; SameSite=Lax${secure}${inDomain ? `; Domain=${this.domain}` : ''}`;
  }

  clear(request: FastifyRequest): string {
    return `${this.write('', request)}; Max-Age=0`;
  }
}
