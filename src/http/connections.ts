import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

const SWEEP_MS = 50;

/**
 * For a response's `timeout` event. Silence is the client's fault while its request is unfinished or its answer lies
 * unread; a slow import or a quiet event stream is not.
 */
export function dropStalledClient(this: ServerResponse, socket: Socket): void {
  if (!this.req.complete || socket.writableLength > 0) socket.destroy();
}

/** Has `app.close()` let the requests under way finish, close each connection once it is unused, and end in time. */
export function closeGracefully(app: FastifyInstance, patienceMs: number): void {
  const sockets = new Set<Socket>();
  const track = (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  };
  app.server.on('connection', track).on('secureConnection', track);

  let sweeper: NodeJS.Timeout | undefined;
  app.addHook('preClose', (done) => {
    const deadline = performance.now() + patienceMs;
    sweeper = setInterval(() => {
      app.server.closeIdleConnections();
      // Node does not count as idle a connection that a browser opened ahead of need.
      for (const socket of sockets) if (socket.bytesRead === 0 || performance.now() > deadline) socket.destroy();
    }, SWEEP_MS);
    done();
  });
  app.addHook('onClose', (_app, done) => {
    clearInterval(sweeper);
    done();
  });
}
