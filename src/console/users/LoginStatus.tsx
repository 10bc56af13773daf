import { Alert, SimpleGrid, Text } from '@mantine/core';
import { IconAlertTriangle, IconCircleCheck, IconCircleX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Time } from '../shared/format.js';
import { ObjectLink } from '../shared/links.js';
import type { Account } from './account.js';

const isPast = (instant: string | null) => instant !== null && Date.parse(instant) <= Date.now();

/** All that keeps the user out, so that mending one does not merely uncover the next. */
function barriers({ locked, startDate, endDate, lockedOutUntil }: Account): ReactNode[] {
  return [
    locked && 'The account is locked.',
    isPast(endDate) && (
      <>
        The account ended on <Time value={endDate} />.
      </>
    ),
    startDate && !isPast(startDate) && (
      <>
        The account does not start until <Time value={startDate} />.
      </>
    ),
    lockedOutUntil && (
      <>
        Too many logins failed, so the account is locked out until <Time value={lockedOutUntil} />.
      </>
    ),
  ].filter(Boolean);
}

function passwordProblem({ directory, hasPassword, passwordExpiry, passwordExpiresAt }: Account) {
  if (directory !== null) return undefined;
  if (!hasPassword) return { title: 'Cannot log in with a password', text: 'No password is set.' };
  const title = 'Must change the password to log in';
  if (passwordExpiry === 'FORCED') return { title, text: 'An administrator has demanded a new password.' };
  if (passwordExpiry === 'NEW_USER') return { title, text: 'The first password has to be changed.' };
  if (isPast(passwordExpiresAt))
    return {
      title,
      text: (
        <>
          The password expired on <Time value={passwordExpiresAt} />.
        </>
      ),
    };
  return undefined;
}

function verdictOn(account: Account) {
  const [barred, password] = [barriers(account), passwordProblem(account)];
  const directory =
    account.directory &&
    `The directory ${account.directory} checks the password, and may refuse it for reasons of its own.`;
  const byCertificate =
    barred.length === 0 && password && account.dn && 'A certificate for their distinguished name needs no password.';
  const reasons = [...barred, password?.text, byCertificate, directory].filter(Boolean);
  if (barred.length > 0) return { title: 'Cannot log in', color: 'red', Icon: IconCircleX, reasons };
  if (password) return { title: password.title, color: 'yellow', Icon: IconAlertTriangle, reasons };
  return { title: 'Can log in', color: 'green', Icon: IconCircleCheck, reasons };
}

export function LoginStatus({ account }: { account: Account }) {
  const { title, color, Icon, reasons } = verdictOn(account);
  return (
    <Alert role="status" color={color} title={title} icon={<Icon />}>
      {reasons.length > 0 &&
        reasons.map((reason, place) => (
          <Text key={place} size="sm">
            {reason}
          </Text>
        ))}
    </Alert>
  );
}

function passwordFact(account: Account): ReactNode {
  const { directory, hasPassword, passwordExpiresAt } = account;
  if (directory !== null) return `Kept by the directory ${directory}`;
  if (!hasPassword) return 'None';
  if (passwordProblem(account)) return 'Must be changed';
  return passwordExpiresAt ? (
    <>
      Expires <Time value={passwordExpiresAt} />
    </>
  ) : (
    'Never expires'
  );
}

export function AccountFacts({ account }: { account: Account }) {
  const facts: Record<string, ReactNode> = {
    'Full name': [account.firstName, account.lastName].filter(Boolean).join(' ') || '–',
    Email: account.email ?? '–',
    Team: <ObjectLink kind="AdminGroup" object={account.owner} />,
    'End date': <Time value={account.endDate} absent="None" />,
    'Last login': <Time value={account.lastLoginAt} absent="None recorded" />,
    Password: passwordFact(account),
    'Second factor': account.totpEnrolled ? 'Authenticator app' : 'None',
  };
  return (
    <SimpleGrid component="dl" cols={{ base: 2, md: 4 }} m={0} verticalSpacing="xs">
      {Object.entries(facts).map(([label, value]) => (
        <div key={label} style={{ minWidth: 0 }}>
          <Text component="dt" size="xs" c="dimmed">
            {label}
          </Text>
          <Text component="dd" size="sm">
            {value}
          </Text>
        </div>
      ))}
    </SimpleGrid>
  );
}
