import { Group, Text } from '@mantine/core';
import { mutate } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { Page, Section } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';

const ROTATE = graphql(`
  mutation RotateTokenKey($retireOldKeys: Boolean!) {
    rotateTokenKey(retireOldKeys: $retireOldKeys)
  }
`);

async function rotate(retireOldKeys: boolean) {
  await mutate(ROTATE, { retireOldKeys });
  notify(retireOldKeys ? 'There is a new token key, and every user is logged out.' : 'There is a new token key.');
}

export default function TokenKeyPage() {
  return (
    <Page
      title="Token key"
      description="The key that protects users’ single sign-on tokens. Gatehouse rotates it on a schedule."
    >
      <Section title="Rotate it now">
        <Text size="sm">New tokens get a new key. Users stay logged in.</Text>
        <Group>
          <ConfirmButton title="Rotate the token key?" verb="Rotate" onConfirm={() => rotate(false)}>
            Tokens that exist go on working.
          </ConfirmButton>
        </Group>
      </Section>
      <Section title="If a key may have leaked">
        <Text size="sm">The old keys are retired too, which ends every user’s session on every node.</Text>
        <Group>
          <ConfirmButton
            title="Retire all token keys?"
            verb="Rotate and log everyone out"
            danger
            onConfirm={() => rotate(true)}
          >
            Every user must log in again. This cannot be undone.
          </ConfirmButton>
        </Group>
      </Section>
    </Page>
  );
}
