import { Button, Textarea } from '@mantine/core';
import { field } from '../forms/fields.js';

/** The server takes a certificate, and gives back only its fingerprint. */
export const CERTIFICATE_FIELD = field<{ fingerprint?: string | null; pem: string }>(
  'certificate',
  'Client certificate',
  { description: 'In PEM or base64. The client may present it in place of its key.' },
  {
    select: 'certificate: certificateFingerprint',
    read: (stored) => ({ fingerprint: (stored as string | null) ?? undefined, pem: '' }),
    write: ({ pem }) => pem.trim() || null,
    show: ({ fingerprint, pem }) => fingerprint ?? (pem ? 'a new certificate' : 'none'),
    input: ({ value: { fingerprint, pem }, onChange, ...rest }) => (
      <>
        <Textarea
          {...rest}
          {...(fingerprint && { readOnly: true, description: 'Its SHA-256 fingerprint.' })}
          rows={fingerprint ? 2 : 4}
          styles={{ input: { fontFamily: 'monospace' } }}
          value={fingerprint ?? pem}
          onChange={({ target }) => onChange({ pem: target.value })}
        />
        {fingerprint && (
          <Button variant="default" size="xs" mt="xs" disabled={rest.disabled} onClick={() => onChange({ pem: '' })}>
            Replace or remove
          </Button>
        )}
      </>
    ),
  },
);
