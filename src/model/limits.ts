import { z } from 'zod';

const limit = (byDefault: number, description: string) => z.int().positive().default(byDefault).describe(description);
const KB = 1024;

export const limitsSettings = z.strictObject({
  bodyBytes: limit(4 * KB * KB, 'Size of a request body.'),
  graphqlDepth: limit(15, 'Depth of a GraphQL query.'),
  graphqlAliases: limit(100, 'Aliases in a GraphQL query.'),
  passwordChecks: limit(10, 'Passwords checked or set in one request.'),
  queuedPasswordHashes: limit(200, 'Password hashes that may be queued.'),
  rangeObjects: limit(10_000, 'Objects in one range, page or list of names.'),
  answerObjects: limit(100_000, 'Objects in one whole answer.'),
  failedLoginsPerMinute: limit(
    30,
    'Failed logins from one address (in IPv6, one /64) in a minute: of administrators, and of users at the agent or without a key.',
  ),
  authorizeMany: limit(1000, 'Checks in one authorizeMany.'),
  xmlDepth: limit(32, 'Depth of a SOAP request.'),
  uriBytes: limit(8 * KB, 'Length of a URI to decide on.'),
  passwordBytes: limit(KB, 'Length of a password.'),
  importBytes: limit(KB * KB * KB, 'Size of a file to import.'),
  previewChecks: limit(20_000_000, 'Pairs of a user and a resource that the previews of one request may check.'),
  staleSeconds: limit(60, 'How long a node that has lost contact with the database keeps deciding.'),
});

export type Limits = z.output<typeof limitsSettings>;
