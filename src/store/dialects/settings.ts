import type { Logger } from 'pino';
import { z } from 'zod';

export const postgresSettings = z.strictObject({
  connections: z
    .int()
    .min(2)
    .default(10)
    .describe(
      'The most connections that requests use at once. A node opens up to four more for the change feed and for events, and briefly one to each host.',
    ),
  timeoutSeconds: z
    .number()
    .min(0.1)
    .max(3600)
    .default(15)
    .describe('How long to wait for a connection or a statement. A write waits four times as long for its turn.'),
});

export type PostgresSettings = z.output<typeof postgresSettings>;

/** Where a store is. */
export interface StoreLocation {
  /** The directory of the SQLite file. */
  data: string;
  /** A PostgreSQL address, which is used instead. */
  database?: string;
  secretsKeyFile?: string;
  /** For a short command: it has no decisions to keep moving, and a thread takes longer to start than its reads do. */
  withoutThreads?: boolean;
  postgres?: PostgresSettings;
  limits?: { staleSeconds: number };
  /** Told of a switchover, and of what in the address deserves a warning. */
  log?: Logger;
}
