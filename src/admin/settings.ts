import { z } from 'zod';

export const adminSettings = z.strictObject({
  password: z
    .string()
    .min(1)
    .optional()
    .describe('The password of `admin` in a new store, and the one that `admin reset` sets. Random if left out.'),
  idleMinutes: z.number().positive().default(30).describe("How long an administrator's unused login lasts."),
  lifetimeHours: z
    .number()
    .positive()
    .max(87_600)
    .optional()
    .describe(
      "How long an administrator's login lasts however much it is used. A console login lasts 12 hours at most.",
    ),
  requireSecondFactor: z
    .boolean()
    .default(false)
    .describe('Whether every administrator must log in with a code from an authenticator app (TOTP).'),
});

export type AdminSettings = z.output<typeof adminSettings>;
