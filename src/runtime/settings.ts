import { z } from 'zod';
import { BUILT_IN_TYPES } from './authenticators/authenticator.js';

/** From the least to the most trusted. */
export const LEVELS = ['cleartext', 'anonymous', 'authenticated'] as const;

const level = (description: string) => z.enum(LEVELS).default('authenticated').describe(description);
const duration = (byDefault: number, most: number, description: string) =>
  z.number().positive().max(most).default(byDefault).describe(description);
const YEAR_HOURS = 365 * 24;

const tokenSettings = z.strictObject({
  idleMinutes: duration(15, YEAR_HOURS * 60, 'How long a session may go unused.'),
  lifetimeHours: duration(8, YEAR_HOURS, 'How long a session lasts, however much it is used.'),
  keyRotationHours: duration(24, YEAR_HOURS, 'How long one key seals tokens before a new one takes over.'),
  bindToAddress: z.boolean().default(false).describe('Accepts a token only from the address that it was made for.'),
});

const customAuthenticator = z.strictObject({
  type: z
    .string()
    .regex(/^[a-z][\w.-]{0,31}$/i, 'Expected a letter, then up to 31 letters, digits, dots, hyphens or underscores')
    .refine((type) => !/^SC_/i.test(type), 'Names that start with SC_ are reserved')
    .refine((type) => !BUILT_IN_TYPES.includes(type.toUpperCase()), 'This is the name of a built-in type')
    .describe('The name that logins ask for.'),
  module: z.string().min(1).describe('The path of an ES module that exports `authenticate`.'),
  options: z.record(z.string(), z.unknown()).default({}).describe('Handed to the module with every login.'),
  timeoutSeconds: duration(10, 120, 'How long the module may take to answer.'),
});

export const runtimeSettings = z.strictObject({
  security: level('The minimum level of a caller who handles tokens or reads user properties.'),
  checks: level('The minimum level of a caller who makes the other runtime calls.'),
  tokens: tokenSettings.prefault({}),
  certificateIssuers: z
    .array(z.string().min(1))
    .default([])
    .describe("PEM files of the authorities that sign users' certificates."),
  totpIssuer: z
    .string()
    .regex(/^[^:]+$/, 'Expected a name without a colon')
    .default('Single sign-on')
    .describe('The name under which authenticator apps list the account.'),
  authenticators: z
    .array(customAuthenticator)
    .refine((all) => new Set(all.map(({ type }) => type)).size === all.length, 'Two authenticators have the same type')
    .default([])
    .describe('Custom authentication types.'),
  eventsPerSecond: z
    .int()
    .min(1)
    .default(200)
    .describe(
      'Events of each kind that a node stores; one user or address gets a tenth. Further ones are only counted.',
    ),
  loggedDenialsPerSecond: z
    .int()
    .min(0)
    .default(100)
    .describe('Denials that get a log line each. Further ones are only counted.'),
});

export type RuntimeSettings = z.output<typeof runtimeSettings>;
export type TokenSettings = z.output<typeof tokenSettings>;
export type CustomAuthenticatorSettings = z.output<typeof customAuthenticator>;
