// The inputs and calls that the login form and the account menu share.
import { PasswordInput, TextInput } from '@mantine/core';
import { mutate } from '../api/client.js';
import { setToken } from '../api/token.js';
import { graphql } from '../generated/index.js';

export interface Credentials {
  name: string;
  password: string;
  code?: string;
}

const LOGIN = graphql(`
  mutation Login($name: String!, $password: String!, $role: String, $code: String) {
    login(name: $name, password: $password, role: $role, code: $code, console: true) {
      token
    }
  }
`);

export async function logIn(credentials: Credentials & { role?: string }): Promise<void> {
  setToken((await mutate(LOGIN, credentials, { anonymous: true })).login.token);
}

interface InputProps {
  label?: string;
  description?: string;
  error?: string | false;
  autoFocus?: boolean;
  value: string;
  onChange: (value: string) => void;
}

const asProps = ({ onChange, ...rest }: InputProps) => ({
  ...rest,
  onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  'data-autofocus': rest.autoFocus ? true : undefined,
  required: true,
  withAsterisk: false,
});

export const Password = ({ isNew, ...props }: InputProps & { isNew?: boolean }) => (
  <PasswordInput label="Password" {...asProps(props)} autoComplete={isNew ? 'new-password' : 'current-password'} />
);

/** Apps show a code with a space in its middle. */
export const Code = ({ onChange, ...props }: InputProps) => (
  <TextInput
    label="Code from your authenticator app"
    {...asProps({ ...props, onChange: (code) => onChange(code.replace(/\s/g, '')) })}
    inputMode="numeric"
    autoComplete="one-time-code"
  />
);
