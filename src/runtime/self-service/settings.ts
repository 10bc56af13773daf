import { z } from 'zod';

export const LONGEST_LINK_MINUTES = 30 * 24 * 60;

const minutes = (byDefault: number, description: string) =>
  z.int().positive().max(LONGEST_LINK_MINUTES).default(byDefault).describe(description);

export const selfServiceSettings = z.strictObject({
  baseUrl: z
    .url({ protocol: /^https?$/ })
    .regex(/^https?:\/\/[^/?#@\s]+(\/[\w/.~-]*)?$/, 'Expected an address without a query, such as https://example.com')
    .refine((url) => !/\/agent(\/(login|password|account)?)?$/.test(url), 'Leave out /agent and what follows it')
    .optional()
    .describe('What stands before `/agent/` in one-time links. By default, what does in an absolute `agent.loginUrl`.'),
  linkMinutes: minutes(24 * 60, 'How long a one-time link lasts that an administrator has made.'),
  mailedLinkMinutes: minutes(30, 'How long a link from "Forgot your password?" lasts.'),
  freshLoginMinutes: minutes(10, 'How long after a login the account page lets a user change a second factor.'),
});

export type SelfServiceSettings = z.output<typeof selfServiceSettings>;

export interface LinkSettings {
  selfService: SelfServiceSettings;
  agent: { loginUrl: string };
}

/** From the settings alone: whoever sends a request chooses its Host. */
export function baseUrlOf({ selfService, agent }: LinkSettings): string | undefined {
  return (
    selfService.baseUrl?.replace(/\/+$/, '') ?? /^(https?:\/\/[^?#]+)\/agent\/login($|\?)/.exec(agent.loginUrl)?.[1]
  );
}
