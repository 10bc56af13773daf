import { Code as Monospace, Text } from '@mantine/core';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { Code, Password, type Credentials } from './credentials.js';
import { StepForm } from './StepForm.js';

const BEGIN = graphql(`
  mutation BeginEnrolment($name: String!, $password: String!, $code: String) {
    beginAdminTotpEnrolment(name: $name, password: $password, code: $code) {
      secret
      uri
    }
  }
`);

const CONFIRM = graphql(`
  mutation ConfirmEnrolment($name: String!, $password: String!, $code: String!) {
    confirmAdminTotpEnrolment(name: $name, password: $password, code: $code)
  }
`);

export interface Started extends Credentials {
  secret: string;
  /** The QR code, as a `data:` address. */
  image: string;
}

export async function beginEnrolment(credentials: Credentials): Promise<Started> {
  const { renderSVG } = await import('uqr');
  const { secret, uri } = (await mutate(BEGIN, credentials, { anonymous: true })).beginAdminTotpEnrolment;
  return { ...credentials, secret, image: `data:image/svg+xml,${encodeURIComponent(renderSVG(uri, { border: 4 }))}` };
}

/** Confirming ends the administrator's logins, and uses the code up. */
export function ConfirmEnrolment({
  started: { name, password, secret, image },
  onDone,
}: {
  started: Started;
  onDone: () => void;
}) {
  const [code, setCode] = useState('');
  const { run, busy, error } = useAction();
  const isWrong = error?.code === 'NOT_AUTHORIZED';
  const confirm = () => mutate(CONFIRM, { name, password, code }, { anonymous: true }).then(onDone);
  return (
    <StepForm verb="Confirm" busy={busy} error={isWrong ? undefined : error} onSubmit={() => run(confirm)}>
      <Text size="sm">Scan this with an authenticator app, or type the secret into it.</Text>
      <img
        src={image}
        alt="QR code for an authenticator app"
        width={200}
        height={200}
        style={{ alignSelf: 'center' }}
      />
      <Monospace ta="center">{secret}</Monospace>
      <Code
        autoFocus
        error={isWrong && 'That code was not accepted. Try the next one.'}
        value={code}
        onChange={setCode}
      />
    </StepForm>
  );
}

/** For one who is logged in. It takes the password again, so that a stolen token cannot add a device. */
export function Enrolment({ name, needsCode, onDone }: { name: string; needsCode: boolean; onDone: () => void }) {
  const [password, setPassword] = useState('');
  const [code, setCode] = useState('');
  const [started, setStarted] = useState<Started>();
  const { run, ...action } = useAction();
  if (started) return <ConfirmEnrolment started={started} onDone={onDone} />;
  const begin = () => beginEnrolment({ name, password, code: code || undefined }).then(setStarted);
  return (
    <StepForm verb="Continue" {...action} onSubmit={() => run(begin)}>
      <Password autoFocus value={password} onChange={setPassword} />
      {needsCode && <Code label="Code from your current app" value={code} onChange={setCode} />}
    </StepForm>
  );
}
