import { z } from 'zod';

export const adminSettings = z.strictObject({
  password: z
    .string()
    .min(1)
    .optional()
    .describe('The password of `admin` in a new store, and the one that `admin reset` sets. Random if left out.'),
  idleMinutes: z.number().positive().default(30).describe("How long an administrator's unused login lasts."),
});

export type AdminSettings = z.output<typeof adminSettings>;
