import { Button, NativeSelect, PasswordInput, Stack, TextInput } from '@mantine/core';
import { useState } from 'react';
import { ApiError, mutate } from '../api/client.js';
import { setToken } from '../api/token.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { ErrorAlert } from '../shared/Page.js';
import type { Identity } from './identity.js';

const LOGIN = graphql(`
  mutation Login($name: String!, $password: String!, $role: String) {
    login(name: $name, password: $password, role: $role) {
      token
    }
  }
`);

const ROLES = graphql(`
  mutation LoginRoles($name: String!, $password: String!) {
    loginRoles(name: $name, password: $password) {
      name
    }
  }
`);

/** `again` fixes the administrator and the role to those of a login that has expired. */
export function LoginForm({ again }: { again?: Identity }) {
  const [name, setName] = useState(again?.adminUser.name ?? '');
  const [password, setPassword] = useState('');
  const [role, setRole] = useState(again?.role?.name);
  const [roles, setRoles] = useState<string[]>([]);
  const action = useAction();

  async function logIn() {
    try {
      setToken((await mutate(LOGIN, { name, password, role }, { anonymous: true })).login.token);
    } catch (error) {
      if (!(error instanceof ApiError) || error.code !== 'AMBIGUOUS_ADMIN_ROLE') throw error;
      const { loginRoles } = await mutate(ROLES, { name, password }, { anonymous: true });
      setRoles(loginRoles.map((each) => each.name));
      setRole(loginRoles[0]?.name);
    }
  }

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        void action.run(logIn);
      }}
    >
      <Stack>
        <ErrorAlert error={action.error} />
        <TextInput
          label="Administrator"
          value={name}
          onChange={({ target }) => setName(target.value)}
          readOnly={!!again}
          autoComplete="username"
          autoCapitalize="none"
          autoFocus={!again}
          required
          withAsterisk={false}
        />
        <PasswordInput
          label="Password"
          value={password}
          onChange={({ target }) => setPassword(target.value)}
          autoComplete="current-password"
          data-autofocus
          required
          withAsterisk={false}
        />
        {roles.length > 0 && (
          <NativeSelect
            label="Role"
            data={roles}
            value={role}
            onChange={({ target }) => setRole(target.value)}
            autoFocus
          />
        )}
        <Button type="submit" loading={action.busy}>
          Log in
        </Button>
      </Stack>
    </form>
  );
}
