import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import { packagePath } from '../system/package.js';
import { serveAssets } from './assets.js';

/** The nonce is for the style elements that Mantine writes. */
const contentPolicy = (nonce: string) =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

/** Every view has a path of its own under /console/, and each gets the same page. */
export function consoleRoutes(app: FastifyInstance): void {
  let page: string | undefined;
  serveAssets(app, '/console/assets', 'dist/console/assets', 'max-age=31536000, immutable');
  app.get('/console', (_request, reply) => reply.redirect('console/'));
  app.get('/console/*', ({ url }, reply) => {
    page ??= readFileSync(packagePath('dist/console/index.html'), 'utf8');
    const nonce = randomBytes(16).toString('base64');
    // Relative, so that a reverse proxy may put a prefix before the path.
    const base = `./${'../'.repeat(url.replace(/\?.*/s, '').split('/').length - 3)}`;
    return reply
      .headers({
        'content-security-policy': contentPolicy(nonce),
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
        'x-content-type-options': 'nosniff',
      })
      .type('text/html; charset=utf-8')
      .send(page.replace('{{base}}', base).replace('{{nonce}}', nonce));
  });
}
