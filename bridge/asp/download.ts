import { readFile } from 'node:fs/promises';
import type { FastifyInstance } from 'fastify';
import { packagePath } from '../../src/system/package.js';

/** Offers the include files as the package ships them. They hold no setting, so they need no login. */
export function serveAspLibrary(app: FastifyInstance): void {
  for (const name of ['gatehouse.asp', 'gatehouse-getobject.asp']) {
    app.get(`/soap/asp/${name}`, async (_request, reply) =>
      reply
        .type('text/plain; charset=us-ascii')
        .header('content-disposition', `attachment; filename="${name}"`)
        .send(await readFile(packagePath('bridge', 'asp', name))),
    );
  }
}
