import { z } from 'zod';

export const retentionSettings = z.strictObject({});
export const nodeSettings = z.strictObject({});

export interface OperationsSettings {
  retention: z.output<typeof retentionSettings>;
  node: z.output<typeof nodeSettings>;
}
