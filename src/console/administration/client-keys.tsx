import { Button, Group, Modal, NumberInput, Stack, Text, TextInput } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import type { CreateRuntimeClientInput } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { Row } from '../kinds/kind.js';
import { ConfirmButton } from '../shared/Confirm.js';

const CREATE = graphql(`
  mutation CreateClientWithKey($input: CreateRuntimeClientInput!) {
    created: createRuntimeClient(input: $input) {
      key
      client {
        id
      }
    }
  }
`);

const ROTATE = graphql(`
  mutation RotateClientKey($id: ID!, $overlapMinutes: Int!) {
    rotated: rotateRuntimeClientKey(runtimeClient: { id: $id }, overlapMinutes: $overlapMinutes) {
      key
    }
  }
`);

export async function createClient(input: object) {
  const { created } = await mutate(CREATE, { input: input as CreateRuntimeClientInput });
  return { id: created.client.id, key: created.key };
}

/** Only its button closes it, since the key cannot be shown again. */
export function KeyDialog({ secret, onClose }: { secret: string; onClose: () => void }) {
  const clipboard = useClipboard();
  return (
    <Modal opened onClose={() => {}} withCloseButton={false} title="Copy the key now" size="lg">
      <Stack>
        <Text size="sm">
          Gatehouse stores only its hash, so it is never shown again. The application sends it as a bearer token.
        </Text>
        <TextInput
          label="Key"
          readOnly
          value={secret}
          onFocus={({ target }) => target.select()}
          error={clipboard.error && 'The browser does not let this page copy. Select the key and copy it.'}
          styles={{ input: { fontFamily: 'monospace' } }}
        />
        <Group justify="flex-end">
          <Button variant="default" onClick={() => clipboard.copy(secret)}>
            {clipboard.copied ? 'Copied' : 'Copy'}
          </Button>
          <Button onClick={onClose}>I have saved it</Button>
        </Group>
      </Stack>
    </Modal>
  );
}

export function RotateKeyButton({ object: { id, name } }: { object: Row }) {
  const [minutes, setMinutes] = useState<number | string>(60);
  const [key, setKey] = useState<string>();
  const rotate = async () => setKey((await mutate(ROTATE, { id, overlapMinutes: Number(minutes) })).rotated.key);
  return (
    <>
      <ConfirmButton title={`Give ${name} a new key?`} verb="Rotate the key" onConfirm={rotate}>
        <NumberInput
          label="Minutes for which the old key still works"
          description="Enter 0 if the old key may have leaked."
          required
          allowDecimal={false}
          allowNegative={false}
          hideControls
          value={minutes}
          onChange={setMinutes}
        />
      </ConfirmButton>
      {key && <KeyDialog secret={key} onClose={() => setKey(undefined)} />}
    </>
  );
}
