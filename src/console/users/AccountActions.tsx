import { Group, Text } from '@mantine/core';
import { endSession } from '../activity/SessionsTable.js';
import { batch, mutate, query } from '../api/client.js';
import type { SessionIdsQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { notify } from '../shell/Notices.js';
import { may, type Account } from './account.js';
import { useOneTimeLink } from './OneTimeLink.js';
import { PasswordExpiry, ResetPassword } from './PasswordActions.js';

const SET_LOCKED = graphql(`
  mutation SetLocked($id: ID!, $locked: Boolean!) {
    updateUser(user: { id: $id }, input: { locked: $locked }) {
      id
    }
  }
`);
const CLEAR_LOCKOUT = graphql(`
  mutation ClearLockout($id: ID!) {
    clearLockout(user: { id: $id }) {
      id
    }
  }
`);
const REMOVE_TOTP = graphql(`
  mutation RemoveSecondFactor($id: ID!) {
    removeTotp(user: { id: $id }) {
      id
    }
  }
`);
const REVOKE_ALL = graphql(`
  mutation RevokeAllSessions($name: String!) {
    revokeUserTokens(user: { name: $name })
  }
`);
const SESSION_IDS = graphql(`
  query SessionIds($id: ID!, $after: String) {
    ssoSessions(where: { user: { id: $id } }) {
      page(after: $after) {
        nodes {
          id
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

/** A lock and a lockout need different rights, so a role may be able to lift only one. */
function Unlock({ account }: { account: Account }) {
  const { id, name, locked, lockedOutUntil } = account;
  const liftsLock = locked && may(account, 'modify');
  const endsLockout = lockedOutUntil !== null && may(account, 'recoverAccount');
  if (!liftsLock && !endsLockout) return null;
  const stays = (locked && !liftsLock && 'lock') || (lockedOutUntil && !endsLockout && 'lockout');

  async function unlock() {
    if (liftsLock) await mutate(SET_LOCKED, { id, locked: false });
    if (may(account, 'recoverAccount')) await mutate(CLEAR_LOCKOUT, { id });
    notify(stays ? `Done, but the ${stays} of ${name} stays.` : `${name} is unlocked.`);
  }
  return (
    <ConfirmButton verb="Unlock" title={`Unlock ${name}?`} button={{ variant: 'filled' }} onConfirm={unlock}>
      {liftsLock && 'The lock is lifted, so the user has their former access again. '}
      {endsLockout && 'The lockout ends, and the failed logins are forgotten. '}
      {stays && `The ${stays} stays, because your role may not lift it.`}
    </ConfirmButton>
  );
}

export function AccountActions({ account }: { account: Account }) {
  const { id, name } = account;
  const link = useOneTimeLink(account);
  return (
    <>
      <Group gap="xs">
        <Unlock account={account} />
        {may(account, 'setPassword') && <ResetPassword account={account} makeLink={() => link.make('PASSWORD')} />}
        {may(account, 'setPassword') && account.hasPassword && <PasswordExpiry account={account} />}
        {may(account, 'recoverAccount') &&
          (account.totpEnrolled ? (
            <ConfirmButton
              key="remove"
              verb="Remove second factor"
              title={`Remove the second factor of ${name}?`}
              danger
              onConfirm={() => mutate(REMOVE_TOTP, { id }).then(() => notify('The second factor was removed.'))}
            >
              Their authenticator app stops working, and their sessions end. Be sure who is asking.
            </ConfirmButton>
          ) : (
            <ConfirmButton
              key="enrol"
              label="Set up second factor"
              verb="Make link"
              title={`Set up a second factor for ${name}?`}
              onConfirm={() => link.make('SECOND_FACTOR')}
            >
              You get a one-time link, with which the user enrols an authenticator app.
            </ConfirmButton>
          ))}
        {may(account, 'modify') && !account.locked && (
          <ConfirmButton
            verb="Offboard"
            title={`Offboard ${name}?`}
            danger
            onConfirm={() =>
              mutate(SET_LOCKED, { id, locked: true }).then(() =>
                notify(`${name} is locked, and has no session any more.`),
              )
            }
          >
            The account is locked, and every session and one-time link ends. Memberships and entitlements stay, so
            Unlock undoes it. To remove those too, delete the user.
          </ConfirmButton>
        )}
      </Group>
      {!may(account, 'recoverAccount') && (
        <Text size="sm" c="dimmed">
          You cannot reset this account or see its sessions. {account.callerPermissions.recoverAccount?.reason}.
        </Text>
      )}
      {link.dialog}
    </>
  );
}

async function endListedSessions(id: string) {
  for (let after: string | null = null, hasMore = true; hasMore;) {
    const { ssoSessions }: SessionIdsQuery = await query(SESSION_IDS, { id, after });
    for (const session of ssoSessions.page.nodes) await endSession(session);
    ({ endCursor: after, hasNextPage: hasMore } = ssoSessions.page.pageInfo);
  }
}

/** Only a superuser may end them at one stroke. Others end each that is listed. */
export function EndAllSessions({ account: { id, name } }: { account: Account }) {
  const atOneStroke = isSuperuser(useIdentity());
  async function endAll() {
    await (atOneStroke ? mutate(REVOKE_ALL, { name }) : batch(() => endListedSessions(id)));
    notify(`The sessions of ${name} have ended.`);
  }
  return (
    <ConfirmButton
      verb="End all sessions"
      title={`End all sessions of ${name}?`}
      danger
      button={{ size: 'xs' }}
      onConfirm={endAll}
    >
      {atOneStroke ? 'Every session ends, and so does any one-time link.' : 'Every listed session ends.'} The user can
      log in again.
    </ConfirmButton>
  );
}
