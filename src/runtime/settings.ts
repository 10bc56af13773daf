import { z } from 'zod';

export const runtimeSettings = z.strictObject({});

export type RuntimeSettings = z.output<typeof runtimeSettings>;
