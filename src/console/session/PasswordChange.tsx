import { useState } from 'react';
import { ApiError, mutate } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { Code, Password, type Credentials } from './credentials.js';
import { StepForm } from './StepForm.js';

const RESET = graphql(`
  mutation ChangeOwnPassword($name: String!, $oldPassword: String!, $newPassword: String!, $code: String) {
    resetAdminPassword(name: $name, oldPassword: $oldPassword, newPassword: $newPassword, code: $code)
  }
`);

interface PasswordChangeProps {
  /** The password is asked for unless it is given. */
  known: Pick<Credentials, 'name'> & Partial<Credentials>;
  needsCode: boolean;
  onDone: (newPassword: string) => unknown;
}

/** It needs no login, and ends the administrator's logins. */
export function PasswordChange({ known, needsCode, onDone }: PasswordChangeProps) {
  const [oldPassword, setOldPassword] = useState(known.password ?? '');
  const [newPassword, setNewPassword] = useState('');
  const [repeated, setRepeated] = useState('');
  const [code, setCode] = useState(known.code ?? '');
  const { run, busy, error } = useAction();
  const errorAt = (field: string) => error?.field[0] === field && error.message;

  async function change() {
    if (repeated !== newPassword) throw new ApiError('The two passwords differ.', undefined, ['repeated']);
    await mutate(RESET, { name: known.name, oldPassword, newPassword, code: code || undefined }, { anonymous: true });
    await onDone(newPassword);
  }

  return (
    <StepForm
      verb="Change password"
      busy={busy}
      error={errorAt('newPassword') || errorAt('repeated') ? undefined : error}
      onSubmit={() => run(change)}
    >
      {!known.password && <Password label="Current password" autoFocus value={oldPassword} onChange={setOldPassword} />}
      <Password
        isNew
        label="New password"
        autoFocus={!!known.password}
        error={errorAt('newPassword')}
        value={newPassword}
        onChange={setNewPassword}
      />
      <Password
        isNew
        label="Repeat the new password"
        error={errorAt('repeated')}
        value={repeated}
        onChange={setRepeated}
      />
      {needsCode && <Code value={code} onChange={setCode} />}
    </StepForm>
  );
}
