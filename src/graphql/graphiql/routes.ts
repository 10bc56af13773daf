import { readFileSync } from 'node:fs';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { serveAssets } from '../../http/assets.js';

const PAGE = readFileSync(new URL('page.html', import.meta.url), 'utf8');

const CONTENT_POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data:",
  "frame-ancestors 'none'",
].join('; ');

export function wantsGraphiql({ method, headers, query }: FastifyRequest): boolean {
  return method === 'GET' && /\btext\/html\b/.test(headers.accept ?? '') && !('query' in (query as object));
}

export function sendGraphiql(reply: FastifyReply): void {
  void reply.header('content-security-policy', CONTENT_POLICY).type('text/html; charset=utf-8').send(PAGE);
}

export function graphiqlRoutes(app: FastifyInstance): void {
  serveAssets(app, '/graphql', 'dist/graphiql', 'max-age=3600');
}
