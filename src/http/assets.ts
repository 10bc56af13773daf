import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { packagePath } from '../system/package.js';

const TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** Serves the browser code in a folder of the package. The build leaves a gzipped copy beside each file. */
export function serveAssets(app: FastifyInstance, prefix: string, folder: string, cacheControl: string): void {
  let names: Set<string> | undefined;
  app.get<{ Params: { name: string } }>(`${prefix}/:name`, async ({ params: { name }, headers }, reply) => {
    names ??= new Set(readdirSync(packagePath(folder)));
    const type = TYPES[extname(name)];
    if (!type || !names.has(name)) return reply.callNotFound();
    const isGzipped = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(headers['accept-encoding'] ?? '');
    const body = await readFile(packagePath(folder, isGzipped ? `${name}.gz` : name));
    if (isGzipped) reply.header('content-encoding', 'gzip');
    reply.headers({ 'cache-control': cacheControl, vary: 'accept-encoding', 'x-content-type-options': 'nosniff' });
    return reply.type(`${type}; charset=utf-8`).send(body);
  });
}
