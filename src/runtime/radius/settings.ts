import { z } from 'zod';

const server = z
  .strictObject({
    host: z.string().min(1).describe("The server's name or address."),
    port: z.int().min(1).max(65_535).default(1812).describe('Its UDP port for authentication.'),
    secret: z.string().min(1).optional().describe('The secret shared with it.'),
    secretFile: z.string().optional().describe('A file that holds the shared secret.'),
  })
  .refine(
    ({ secret, secretFile }) => (secret === undefined) !== (secretFile === undefined),
    'Give exactly one of secret and secretFile',
  );

const phrases = (byDefault: string[], meaning: string) =>
  z.array(z.string().min(1)).default(byDefault).describe(`Phrases, ignoring case, of a challenge that ${meaning}.`);

export const radiusSettings = z.strictObject({
  servers: z.array(server).default([]).describe('RADIUS servers for SECURID logins, in order of preference.'),
  timeoutSeconds: z
    .number()
    .positive()
    .max(120)
    .default(5)
    .describe('How long a server may take to answer. The request is sent three times within it.'),
  nasIdentifier: z.string().min(1).max(63).default('gatehouse').describe('How Gatehouse names itself to the servers.'),
  newPinPrompts: phrases(['new PIN'], 'asks for a new PIN'),
  confirmPinPrompts: phrases(['re-enter', 'reenter', 'confirm'], 'asks for the new PIN again'),
  pinAcceptedPrompts: phrases(['PIN accepted', 'new passcode'], 'accepts the new PIN'),
});

export type RadiusSettings = z.output<typeof radiusSettings>;
