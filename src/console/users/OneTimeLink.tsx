import { Alert, Button, Group, Modal, Stack, Text, TextInput } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import type { CreateLinkMutation, LinkPurpose } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { Time } from '../shared/format.js';
import type { Named } from '../shared/ObjectPicker.js';

const CREATE_LINK = graphql(`
  mutation CreateLink($id: ID!, $purpose: LinkPurpose!) {
    createOneTimeLink(user: { id: $id }, purpose: $purpose) {
      url
      expiresAt
    }
  }
`);

type OneTimeLink = CreateLinkMutation['createOneTimeLink'];

function LinkDialog({ name, link, onClose }: { name: string; link: OneTimeLink; onClose: () => void }) {
  const { copy, copied, error } = useClipboard();
  return (
    <Modal opened onClose={onClose} title={`One-time link for ${name}`} size="lg" closeOnClickOutside={false}>
      <Stack>
        <Text size="sm">
          Give it to the user now, because it cannot be shown again. It works once, until{' '}
          <Time value={link.expiresAt} />.
        </Text>
        <TextInput
          label="Link"
          readOnly
          data-autofocus
          value={link.url}
          onFocus={({ target }) => target.select()}
          error={error && 'The browser refused to copy it. Select it and copy it yourself.'}
        />
        {link.url.startsWith('/') && (
          <Alert color="yellow" role="note">
            Put the address of a protected site before this path. With the setting selfService.baseUrl, links come
            whole.
          </Alert>
        )}
        <Group justify="flex-end">
          <Button variant="default" onClick={onClose}>
            Done
          </Button>
          <Button onClick={() => copy(link.url)}>{copied ? 'Copied' : 'Copy'}</Button>
        </Group>
      </Stack>
    </Modal>
  );
}

/** `dialog` shows the link that `make` has made. */
export function useOneTimeLink({ id, name }: Named) {
  const [link, setLink] = useState<OneTimeLink>();
  return {
    make: async (purpose: LinkPurpose) => setLink((await mutate(CREATE_LINK, { id, purpose })).createOneTimeLink),
    dialog: link && <LinkDialog name={name} link={link} onClose={() => setLink(undefined)} />,
  };
}
