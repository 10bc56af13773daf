import { Checkbox, Group, PasswordInput, Stack, Text, TextInput } from '@mantine/core';
import { useState } from 'react';
import { mutate, useData, type Document } from '../api/client.js';
import type { PasswordExpiry } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { Time } from '../shared/format.js';
import { Loaded, Section } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';

const CREDENTIALS = graphql(`
  query AdminCredentials($id: ID!) {
    node(id: $id) {
      __typename
      ... on AdminUser {
        hasPassword
        passwordExpiry
        passwordExpiresAt
        totpEnrolled
        callerPermissions {
          setPassword {
            allowed
          }
        }
      }
    }
  }
`);
const SET_PASSWORD = graphql(`
  mutation SetAdminPassword($id: ID!, $password: String!, $mustChange: Boolean!) {
    setAdminPassword(adminUser: { id: $id }, password: $password, mustChange: $mustChange) {
      id
    }
  }
`);
const SET_EXPIRY = graphql(`
  mutation SetAdminPasswordExpiry($id: ID!, $date: DateTime!) {
    setAdminPasswordExpiry(adminUser: { id: $id }, date: $date) {
      id
    }
  }
`);
const FORCE_EXPIRY = graphql(`
  mutation ForceAdminPasswordExpiry($id: ID!) {
    forceAdminPasswordExpiry(adminUser: { id: $id }) {
      id
    }
  }
`);
const REVERT_EXPIRY = graphql(`
  mutation RevertAdminPasswordExpiry($id: ID!) {
    revertAdminPasswordExpiry(adminUser: { id: $id }) {
      id
    }
  }
`);
const REMOVE_TOTP = graphql(`
  mutation RemoveAdminTotp($id: ID!) {
    removeAdminTotp(adminUser: { id: $id }) {
      id
    }
  }
`);

const save = <Data, Variables extends object>(document: Document<Data, Variables>, variables: Variables) =>
  mutate(document, variables).then(() => notify('Saved.'));

function Expiry({ by, at }: { by: PasswordExpiry; at: string | null }) {
  if (by === 'FORCED' || by === 'NEW_USER') return 'It must be changed at the next login.';
  if (!at) return 'It never expires.';
  return (
    <>
      Its expiry date is <Time value={at} />, {by === 'DATE' ? 'which an administrator set' : 'by the password policy'}.
    </>
  );
}

export default function CredentialsTab({ id, label }: TabProps) {
  return (
    <Loaded from={useData(CREDENTIALS, { id })}>
      {({ node }) => {
        if (node?.__typename !== 'AdminUser') return null;
        const mayChange = node.callerPermissions.setPassword?.allowed;
        return (
          <Stack>
            <Section title="Password">
              <Text size="sm">
                {node.hasPassword ? (
                  <>
                    A password is set. <Expiry by={node.passwordExpiry} at={node.passwordExpiresAt} />
                  </>
                ) : (
                  'There is no password, so this administrator cannot log in.'
                )}
              </Text>
              {mayChange && (
                <Group gap="xs">
                  <SetPasswordButton id={id} label={label} />
                  {node.hasPassword && (
                    <>
                      <ConfirmButton
                        title={`Expire the password of ${label}?`}
                        verb="Expire now"
                        onConfirm={() => save(FORCE_EXPIRY, { id })}
                      >
                        They must choose a new one at the next login.
                      </ConfirmButton>
                      <SetExpiryButton id={id} label={label} />
                    </>
                  )}
                  {node.passwordExpiry !== 'POLICY' && (
                    <ConfirmButton
                      title="Let the password policy decide the expiry?"
                      verb="Follow the policy"
                      onConfirm={() => save(REVERT_EXPIRY, { id })}
                    />
                  )}
                </Group>
              )}
            </Section>
            <Section title="Second factor">
              <Text size="sm">
                {node.totpEnrolled
                  ? 'Logins need a code from an authenticator app.'
                  : 'There is none. Administrators set up an authenticator app in their own account menu.'}
              </Text>
              {mayChange && node.totpEnrolled && (
                <Group>
                  <ConfirmButton
                    title={`Remove the authenticator app of ${label}?`}
                    verb="Remove the app"
                    danger
                    onConfirm={() => save(REMOVE_TOTP, { id })}
                  >
                    Their logins end. Make sure that it is they who ask.
                  </ConfirmButton>
                </Group>
              )}
            </Section>
          </Stack>
        );
      }}
    </Loaded>
  );
}

function SetPasswordButton({ id, label }: Omit<TabProps, 'kind'>) {
  const [password, setPassword] = useState('');
  const [mustChange, setMustChange] = useState(true);
  const confirm = () => save(SET_PASSWORD, { id, password, mustChange }).then(() => setPassword(''));
  return (
    <ConfirmButton title={`Set the password of ${label}`} verb="Set password" onConfirm={confirm}>
      <PasswordInput
        label="New password"
        description="Their logins end."
        autoComplete="new-password"
        required
        data-autofocus
        value={password}
        onChange={({ target }) => setPassword(target.value)}
      />
      <Checkbox
        label="They must change it at the next login"
        checked={mustChange}
        onChange={({ target }) => setMustChange(target.checked)}
      />
    </ConfirmButton>
  );
}

function SetExpiryButton({ id, label }: Omit<TabProps, 'kind'>) {
  const [date, setDate] = useState('');
  return (
    <ConfirmButton
      title={`Set when the password of ${label} expires`}
      verb="Set expiry date"
      onConfirm={() => save(SET_EXPIRY, { id, date: new Date(date).toISOString() })}
    >
      <TextInput
        label="Expires at"
        type="datetime-local"
        max="9999-12-31T23:59"
        required
        value={date}
        onChange={({ target }) => setDate(target.value)}
      />
    </ConfirmButton>
  );
}
