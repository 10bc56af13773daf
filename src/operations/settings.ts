import { z } from 'zod';

export const retentionSettings = z.strictObject({
  auditDays: z.number().min(0).default(400).describe('How long audit records are kept; 0 keeps them for ever.'),
  eventDays: z.number().positive().max(36_500).default(30).describe('How long events are kept.'),
  eventsPerKind: z
    .int()
    .min(0)
    .default(100_000)
    .describe('How many events of each kind are kept, such as logins or denials; 0 records none.'),
  feedHours: z
    .number()
    .positive()
    .default(24)
    .describe('How long the change feed is kept. A node that was away for longer loads everything again.'),
  sweepMinutes: z.number().positive().max(1440).default(10).describe('How often what is too old is deleted.'),
});

export const nodeSettings = z.strictObject({
  name: z.string().min(1).max(255).optional().describe("This node's name in `serverNodes`. By default, the machine's."),
  url: z
    .url({ protocol: /^https?$/ })
    .refine((url) => /^\w+:\/\/[^@?#]+$/.test(url), 'Expected a URL without a user, a query or a fragment')
    .optional()
    .describe('Where runtime clients reach this particular node, for their pools. By default, where it listens.'),
});

export interface OperationsSettings {
  retention: z.output<typeof retentionSettings>;
  node: z.output<typeof nodeSettings>;
}
