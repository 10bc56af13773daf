import { z } from 'zod';
import { adminSettings } from '../admin/settings.js';
import { agentSettings } from '../agent/settings.js';
import { directoriesSettings } from '../directory/settings.js';
import { graphqlSettings } from '../graphql/settings.js';
import { addressOrRange, consoleSettings, httpSettings, LOOPBACK } from '../http/settings.js';
import { tlsSettings } from '../http/tls.js';
import { limitsSettings } from '../model/limits.js';
import { nodeSettings, retentionSettings } from '../operations/settings.js';
import { mailSettings } from '../runtime/mail/settings.js';
import { radiusSettings } from '../runtime/radius/settings.js';
import { selfServiceSettings } from '../runtime/self-service/settings.js';
import { runtimeSettings } from '../runtime/settings.js';
import { postgresSettings } from '../store/dialects/settings.js';
import { LOG_LEVELS } from '../system/log.js';

export const settingsSchema = z.strictObject({
  data: z.string().min(1).default('./data').describe('The directory of the SQLite store.'),
  database: z
    .string()
    .regex(
      /^postgres(ql)?:\/\/|^\s*\w+\s*=/,
      'Expected an address that starts with postgres://, or keyword=value pairs',
    )
    .optional()
    .describe('A PostgreSQL connection string as psql takes it, to use in place of SQLite.'),
  secretsKeyFile: z
    .string()
    .min(1)
    .optional()
    .describe('A file with the key that encrypts token keys and TOTP secrets, in the store and in backups.'),
  host: z.string().min(1).default('127.0.0.1').describe('The address to listen on.'),
  port: z.int().min(0).max(65_535).default(4000).describe('The port to listen on; 0 picks a free one.'),
  publicUrl: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe('Where clients reach the APIs, for the WSDLs. By default, where their request went.'),
  trustedProxies: z
    .array(addressOrRange)
    .default(LOOPBACK)
    .describe('The proxies whose forwarded addresses, schemes and certificates are trusted.'),
  demo: z.boolean().default(false).describe('Loads the sample organisation into an empty store, and serves its pages.'),
  logLevel: z.enum(LOG_LEVELS).default('info').describe('The minimum level that is logged.'),
  postgres: postgresSettings.prefault({}),
  admin: adminSettings.prefault({}),
  console: consoleSettings.prefault({}),
  graphql: graphqlSettings.prefault({}),
  runtime: runtimeSettings.prefault({}),
  directories: directoriesSettings,
  radius: radiusSettings.prefault({}),
  agent: agentSettings.prefault({}),
  selfService: selfServiceSettings.prefault({}),
  mail: mailSettings.prefault({}),
  tls: tlsSettings.prefault({}),
  http: httpSettings.prefault({}),
  node: nodeSettings.prefault({}),
  retention: retentionSettings.prefault({}),
  limits: limitsSettings.prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;
