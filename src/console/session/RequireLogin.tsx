import { Button, Container, Group, Modal, Paper, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { useData } from '../api/client.js';
import { forgetLogin, login } from '../api/token.js';
import { Loaded } from '../shared/Page.js';
import { useLastKnown } from '../shared/use-last-known.js';
import logo from '../shell/logo.svg';
import { IDENTITY, IdentityContext } from './identity.js';
import { LoginForm } from './LoginForm.js';

/** When a login expires, the view stays as it is behind a dialog in which the same administrator logs in again. */
export function RequireLogin({ children }: { children: ReactNode }) {
  const { token, expired } = login.useValue();
  const result = useData(IDENTITY, token ? {} : null);
  const identity = useLastKnown(result.data?.session);

  if (!identity) {
    return (
      <Container component="main" size={420} pt="10vh">
        {token && !expired ? (
          <Loaded from={result}>{() => null}</Loaded>
        ) : (
          <Paper withBorder shadow="sm" p="xl">
            <Group gap="sm" mb="md">
              <img src={logo} alt="" width={36} height={36} />
              <Title order={1}>Gatehouse console</Title>
            </Group>
            <LoginForm />
          </Paper>
        )}
      </Container>
    );
  }
  return (
    <IdentityContext value={identity}>
      {children}
      <Modal
        opened={expired}
        onClose={() => {}}
        withCloseButton={false}
        title="Your login has ended"
        zIndex={1000}
        overlayProps={{ blur: 8 }}
      >
        <Text size="sm" mb="sm">
          Log in again to carry on where you were.
        </Text>
        <LoginForm again={identity} />
        <Button variant="subtle" fullWidth mt="xs" onClick={forgetLogin}>
          Log in as someone else
        </Button>
      </Modal>
    </IdentityContext>
  );
}
