import { Alert, Button, NativeSelect, Stack, TextInput } from '@mantine/core';
import { useState } from 'react';
import { mutate, type ApiError } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { Code, logIn, Password } from './credentials.js';
import { beginEnrolment, ConfirmEnrolment, type Started } from './Enrolment.js';
import type { Identity } from './identity.js';
import { PasswordChange } from './PasswordChange.js';
import { StepForm } from './StepForm.js';

const ROLES = graphql(`
  mutation LoginRoles($name: String!, $password: String!, $code: String) {
    loginRoles(name: $name, password: $password, code: $code) {
      name
    }
  }
`);

/** Asks for whatever else the server demands. `again` fixes the administrator and the role to those of a login that has ended. */
export function LoginForm({ again }: { again?: Identity }) {
  const [name, setName] = useState(again?.adminUser.name ?? '');
  const [password, setPassword] = useState('');
  // Undefined until the server has asked for one.
  const [code, setCode] = useState<string>();
  const [isCodeUsed, setCodeUsed] = useState(false);
  const [role, setRole] = useState(again?.role?.name);
  const [roles, setRoles] = useState<string[]>([]);
  const [detour, setDetour] = useState<'expired' | Started>();
  const { run, ...action } = useAction();

  async function attempt(credentials = { name, password, code }) {
    try {
      await logIn({ ...credentials, role });
    } catch (error) {
      switch ((error as ApiError).code) {
        case 'SECOND_FACTOR_REQUIRED':
          return setCode('');
        case 'EXPIRED_PASSWORD':
          return setDetour('expired');
        case 'SECOND_FACTOR_NOT_ENROLLED':
          // The app was removed while this form was open.
          if (credentials.code) {
            setCode(undefined);
            return attempt({ ...credentials, code: undefined });
          }
          return setDetour(await beginEnrolment(credentials));
        case 'AMBIGUOUS_ADMIN_ROLE': {
          const { loginRoles } = await mutate(ROLES, credentials, { anonymous: true });
          setRoles(loginRoles.map((each) => each.name));
          return setRole(loginRoles[0]?.name);
        }
        default:
          throw error;
      }
    }
  }

  function askForNextCode() {
    setDetour(undefined);
    setCode('');
    setCodeUsed(true);
  }

  function afterChange(newPassword: string) {
    setPassword(newPassword);
    if (code !== undefined) return askForNextCode();
    setDetour(undefined);
    return run(() => attempt({ name, password: newPassword, code }));
  }

  function rename(next: string) {
    setName(next);
    setCode(undefined);
    setRoles([]);
    setRole(undefined);
  }

  if (detour) {
    return (
      <Stack>
        <Alert color="yellow">
          {detour === 'expired'
            ? 'Your password has expired. Choose a new one.'
            : 'Administrators need a second factor here.'}
        </Alert>
        {detour === 'expired' ? (
          <PasswordChange known={{ name, password, code }} needsCode={code !== undefined} onDone={afterChange} />
        ) : (
          <ConfirmEnrolment started={detour} onDone={askForNextCode} />
        )}
        <Button variant="default" onClick={() => setDetour(undefined)}>
          Back
        </Button>
      </Stack>
    );
  }
  return (
    <StepForm verb="Log in" {...action} onSubmit={() => run(attempt)}>
      <TextInput
        label="Administrator"
        value={name}
        onChange={({ target }) => rename(target.value)}
        readOnly={!!again}
        autoComplete="username"
        autoCapitalize="none"
        autoFocus={!again}
        required
        withAsterisk={false}
      />
      <Password autoFocus={!!again} value={password} onChange={setPassword} />
      {code !== undefined && (
        <Code
          autoFocus
          description={isCodeUsed ? 'That is saved. Each code works once, so wait for the next.' : undefined}
          value={code}
          onChange={setCode}
        />
      )}
      {roles.length > 0 && (
        <NativeSelect
          label="Role"
          data={roles}
          value={role}
          onChange={({ target }) => setRole(target.value)}
          autoFocus
        />
      )}
    </StepForm>
  );
}
