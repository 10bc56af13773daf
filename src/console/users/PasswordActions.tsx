import { Button, Checkbox, PasswordInput, Radio, Stack, TextInput } from '@mantine/core';
import { useState } from 'react';
import { mutate, type ApiError } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { ConfirmButton, ConfirmDialog } from '../shared/Confirm.js';
import { notify } from '../shell/Notices.js';
import type { Account } from './account.js';

const SET_PASSWORD = graphql(`
  mutation SetUserPassword($id: ID!, $password: String!, $mustChange: Boolean!) {
    setPassword(user: { id: $id }, password: $password, mustChange: $mustChange) {
      id
    }
  }
`);
const EXPIRE_NOW = graphql(`
  mutation ExpireUserPassword($id: ID!) {
    forcePasswordExpiry(user: { id: $id }) {
      id
    }
  }
`);
const EXPIRE_ON = graphql(`
  mutation SetUserPasswordExpiry($id: ID!, $date: DateTime!) {
    setPasswordExpiry(user: { id: $id }, date: $date) {
      id
    }
  }
`);
const EXPIRE_BY_POLICY = graphql(`
  mutation RevertUserPasswordExpiry($id: ID!) {
    revertPasswordExpiry(user: { id: $id }) {
      id
    }
  }
`);

interface ResetProps {
  account: Account;
  makeLink: () => Promise<void>;
}

function ResetDialog({ account: { id, name }, makeLink, onClose }: ResetProps & { onClose: () => void }) {
  const [way, setWay] = useState('link');
  const [password, setPassword] = useState('');
  const [mustChange, setMustChange] = useState(true);
  const [refused, setRefused] = useState<string>();
  async function set() {
    await mutate(SET_PASSWORD, { id, password, mustChange }).catch((error: ApiError) => {
      if (error.field.includes('password')) setRefused(password);
      throw error;
    });
    notify(`The password of ${name} is set, and their sessions have ended.`);
  }
  return (
    <ConfirmDialog
      title={`Reset the password of ${name}?`}
      verb={way === 'link' ? 'Make link' : 'Set password'}
      onConfirm={way === 'link' ? makeLink : set}
      onClose={onClose}
    >
      <Radio.Group aria-label="How" value={way} onChange={setWay}>
        <Stack gap="sm">
          <Radio
            value="link"
            label="Make a one-time link"
            description="The user chooses the password. The old one, the sessions and a lockout last until the link is used."
          />
          <Radio
            value="password"
            label="Type a password"
            description="Every session and a lockout end now. A lock stays."
          />
        </Stack>
      </Radio.Group>
      {way === 'password' && (
        <>
          <Checkbox
            label="The user must change it at the next login"
            checked={mustChange}
            onChange={({ target }) => setMustChange(target.checked)}
          />
          <PasswordInput
            error={password === refused}
            label="New password"
            required
            autoComplete="new-password"
            value={password}
            onChange={({ target }) => setPassword(target.value)}
          />
        </>
      )}
    </ConfirmDialog>
  );
}

/** The dialog is mounted only while it is open, so that a typed password does not outlive it. */
export function ResetPassword(props: ResetProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button variant="default" onClick={() => setOpen(true)}>
        Reset password
      </Button>
      {isOpen && <ResetDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

export function PasswordExpiry({ account: { id, name } }: { account: Account }) {
  const [when, setWhen] = useState('now');
  const [date, setDate] = useState('');
  async function save() {
    if (when === 'date') await mutate(EXPIRE_ON, { id, date: new Date(date).toISOString() });
    else if (when === 'now') await mutate(EXPIRE_NOW, { id });
    else await mutate(EXPIRE_BY_POLICY, { id });
    notify('The password’s expiry is set.');
  }
  return (
    <ConfirmButton
      label="Password expiry"
      verb="Set expiry"
      title={`When should the password of ${name} expire?`}
      onConfirm={save}
    >
      <Radio.Group aria-label="When" value={when} onChange={setWhen}>
        <Stack gap="sm">
          <Radio value="now" label="Now" description="The user must choose a new one at the next login." />
          <Radio value="date" label="On a date" />
          <Radio value="policy" label="As the password policy says" />
        </Stack>
      </Radio.Group>
      {when === 'date' && (
        <TextInput
          label="Expires at"
          type="datetime-local"
          max="9999-12-31T23:59"
          required
          value={date}
          onChange={({ target }) => setDate(target.value)}
        />
      )}
    </ConfirmButton>
  );
}
