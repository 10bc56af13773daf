import { z } from 'zod';
import { isMailAddress } from './address.js';

const text = (description: string) => z.string().min(1).optional().describe(description);
const isSender = (from: string) => isMailAddress(/^[^<>\p{Cc}]*<(.*)>$/u.exec(from)?.[1] ?? from);

export const mailSettings = z
  .strictObject({
    host: text('The SMTP server. Setting it turns on "Forgot your password?".'),
    port: z.int().min(1).max(65_535).optional().describe('Its port. By default 587, 465 or 25, as `security` says.'),
    security: z
      .enum(['starttls', 'tls', 'none'])
      .default('starttls')
      .describe('`starttls` sends nothing to a server that does not offer it. `none` is for a relay on this machine.'),
    caFile: text("A PEM file of the authorities that sign the server's certificate, in place of the system's."),
    user: text('The name with which to log in to the server.'),
    password: text("That user's password."),
    passwordFile: text('A file that holds the password.'),
    from: z
      .string()
      .refine(isSender, 'Expected one address, such as sso@example.com or Help desk <sso@example.com>')
      .optional()
      .describe('The sender, as an address or as `Name <address>`.'),
    timeoutSeconds: z.number().positive().max(300).default(30).describe('How long the server may take over one mail.'),
  })
  .check(({ value, issues }) => {
    const { host, from, user, password, passwordFile, caFile, port, security } = value;
    const refuse = (message: string) => issues.push({ code: 'custom', input: undefined, message });
    const passwords = [password, passwordFile].filter(Boolean).length;
    if (host === undefined) {
      if (passwords > 0 || (from ?? user ?? caFile ?? port) !== undefined) refuse('It needs host');
    } else if (from === undefined) refuse('It needs from, the address of the sender');
    else if (passwords !== (user === undefined ? 0 : 1))
      refuse('Give user with exactly one of password and passwordFile');
    else if (security === 'none' && caFile !== undefined) refuse('caFile has no effect under security: none');
  });

export type MailSettings = z.output<typeof mailSettings>;
