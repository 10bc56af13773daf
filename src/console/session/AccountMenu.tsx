import { Button, Menu, Modal, Text } from '@mantine/core';
import { IconUserCircle } from '@tabler/icons-react';
import { useState } from 'react';
import { mutate, refresh } from '../api/client.js';
import { forgetLogin, login } from '../api/token.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { ErrorAlert } from '../shared/Page.js';
import { notify } from '../shell/Notices.js';
import { logIn } from './credentials.js';
import { Enrolment } from './Enrolment.js';
import { useIdentity } from './identity.js';
import { PasswordChange } from './PasswordChange.js';

const LOGOUT = graphql(`
  mutation Logout {
    logout
  }
`);

async function logOut() {
  // A login that has ended already must not ask for the password first.
  const unsubscribe = login.subscribe(() => login.get().expired && forgetLogin());
  await mutate(LOGOUT, {}).finally(unsubscribe);
  forgetLogin();
}

export function AccountMenu() {
  const { adminUser, role } = useIdentity();
  const { name, totpEnrolled } = adminUser;
  const [dialog, setDialog] = useState<'password' | 'app' | 'logout'>();
  const logout = useAction();
  const close = () => setDialog(undefined);
  const appTitle = totpEnrolled ? 'Replace your authenticator app' : 'Set up an authenticator app';

  // Both changes end the login, so reading the screen again brings up the login dialog.
  function finish(message: string) {
    close();
    notify(message);
    refresh();
  }
  async function afterPasswordChange(password: string) {
    try {
      if (!totpEnrolled) await logIn({ name, password, role: role?.name });
    } finally {
      finish(`Your password is changed.${totpEnrolled ? ' Log in with the next code.' : ''}`);
    }
  }

  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          <Button variant="default" px="xs" aria-label={name} style={{ flexShrink: 0 }}>
            <IconUserCircle size={18} />
            <Text span inherit truncate visibleFrom="xs" maw="20vw" ml="xs" lh="md">
              {name}
            </Text>
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label hiddenFrom="xs">{name}</Menu.Label>
          <Menu.Label>
            {adminUser.superuser ? 'Superuser' : (role?.name ?? 'No role')} in {adminUser.owner.name}
          </Menu.Label>
          <Menu.Item onClick={() => setDialog('password')}>Change your password</Menu.Item>
          <Menu.Item onClick={() => setDialog('app')}>{appTitle}</Menu.Item>
          <Menu.Item onClick={() => void logout.run(logOut).then((done) => done || setDialog('logout'))}>
            Log out
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
      <Modal opened={dialog === 'password'} onClose={close} title="Change your password" closeOnClickOutside={false}>
        <PasswordChange known={{ name }} needsCode={totpEnrolled} onDone={afterPasswordChange} />
      </Modal>
      <Modal opened={dialog === 'app'} onClose={close} title={appTitle} closeOnClickOutside={false}>
        <Enrolment
          name={name}
          needsCode={totpEnrolled}
          onDone={() => finish('Your app is set up. Log in with its next code.')}
        />
      </Modal>
      <Modal opened={dialog === 'logout'} onClose={close} title="You are still logged in">
        <ErrorAlert error={logout.error} />
      </Modal>
    </>
  );
}
