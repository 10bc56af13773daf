import { z } from 'zod';

export const agentSettings = z.strictObject({
  port: z.int().min(0).max(65_535).optional().describe('A port for the agent alone, apart from the APIs.'),
  host: z.string().optional().describe('The address of that port, if not `host`.'),
});

export type AgentSettings = z.output<typeof agentSettings>;
