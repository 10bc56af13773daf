import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { packagePath } from '../../system/package.js';

const PAGE = readFileSync(new URL('page.html', import.meta.url), 'utf8');

const ASSETS = {
  'react.js': packagePath('dist/graphiql/react.js'),
  'react-dom.js': packagePath('dist/graphiql/react-dom.js'),
  'graphiql.js': packagePath('dist/graphiql/graphiql.js'),
  'graphiql.css': packagePath('dist/graphiql/graphiql.css'),
  'start.js': new URL('start.browser.js', import.meta.url),
};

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
  app.get('/', (_request, reply) => reply.redirect('graphql'));
  for (const [name, file] of Object.entries(ASSETS)) {
    const type = extname(name) === '.css' ? 'text/css' : 'text/javascript';
    app.get(`/graphql/${name}`, async (_request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header('cache-control', 'max-age=3600')
        .send(await readFile(file)),
    );
  }
}
