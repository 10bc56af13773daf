import { z } from 'zod';

const seconds = (byDefault: number, description: string) =>
  z.number().min(0.1).max(86_400).default(byDefault).describe(description);

export const addressOrRange = z.union(
  [z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()],
  'Expected an IP address or a CIDR range',
);

export const LOOPBACK = ['127.0.0.0/8', '::1'];

export const httpSettings = z.strictObject({
  headersSeconds: seconds(10, 'How long a client may take over the TLS handshake, and over the headers of a request.'),
  requestSeconds: seconds(300, 'How long a client may take to send a whole request, uploads through the proxy too.'),
  stallSeconds: seconds(30, 'How long a client may neither send its request nor read its answer.'),
  keepAliveSeconds: seconds(75, "How long an unused connection stays open. Keep it above a proxy's own time."),
  shutdownSeconds: seconds(20, 'How long a server that stops waits for the requests under way.'),
  accessLog: z.boolean().default(false).describe('Whether every request is logged, without its query.'),
  metricsFrom: z
    .array(addressOrRange)
    .default(LOOPBACK)
    .describe("The addresses that may read `/metrics` without a runtime client's key or a superuser's token."),
});

export type HttpSettings = z.output<typeof httpSettings>;

export const consoleSettings = z.strictObject({
  enabled: z.boolean().default(true).describe('Whether the administration console is served at `/console/`.'),
});
