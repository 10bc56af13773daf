import type { Command } from 'commander';
import { COMMAND_LINE } from '../../model/caller.js';
import { quote } from '../../model/errors.js';
import type { Instant } from '../../model/instants.js';
import { EventRecorder } from '../../runtime/events/recorder.js';
import { SsoSessions, type SsoSession } from '../../runtime/tokens/sso-sessions.js';
import { Tokens } from '../../runtime/tokens/tokens.js';
import { atDesk, deskCommand, type Answer, type Desk, type DeskFlags } from '../help-desk/desk.js';
import { isoTime, listAnswer, readPastTime, shortTime, withLimitFlags, type LimitFlags } from '../help-desk/lists.js';

interface ListFlags extends LimitFlags {
  user?: string;
  address?: string;
  since?: Instant;
}

interface SessionDesk extends Desk {
  tokens: Tokens;
  sessions: SsoSessions;
}

export function addSessionCommand(program: Command): void {
  const session = program.command('session').description("list and end users' sessions");
  withLimitFlags(deskCommand(session, 'list'))
    .description('list the live sessions, newest first')
    .option('--user <name>', 'only those of this user')
    .option('--address <address>', 'only those that began at this IP address')
    .option('--since <time>', 'only those that began since a date, or a time ago such as 2h', readPastTime)
    .action((flags: ListFlags) => withSessions(flags, (desk) => list(desk, flags)));

  deskCommand(session, 'revoke')
    .description('end one session, or all of a user, on every node')
    .argument('[id]', 'from `gatehouse session list`')
    .option('--user <name>', 'end every session of this user instead')
    .action((id: string | undefined, flags: DeskFlags & { user?: string }, command: Command) => {
      const { user } = flags;
      if (id !== undefined && user === undefined) return withSessions(flags, (desk) => revoke(desk, id));
      if (id === undefined && user !== undefined) return withSessions(flags, (desk) => revokeAll(desk, user));
      command.error("error: give either a session's id or --user");
    });
}

function withSessions(flags: DeskFlags, work: (desk: SessionDesk) => Promise<Answer>): Promise<void> {
  return atDesk(flags, async (desk) => {
    const { core, admin, settings } = desk;
    const events = new EventRecorder(core, settings.retention, settings.runtime.eventsPerSecond);
    const tokens = new Tokens(core, settings.runtime.tokens, events);
    const sessions = new SsoSessions(core, tokens, admin.adminContexts);
    return work({ ...desk, tokens, sessions }).finally(() => events.stop());
  });
}

function show({ publicId, userName, createdAt, lastActiveAt, expiresAt, address, userAgent, types }: SsoSession) {
  const times = { createdAt: isoTime(createdAt), lastActiveAt: isoTime(lastActiveAt), expiresAt: isoTime(expiresAt) };
  return { id: publicId, user: userName, ...times, address, userAgent, types };
}

async function list({ sessions, caller }: SessionDesk, flags: ListFlags): Promise<Answer> {
  const { user: name, address, since } = flags;
  const found = await sessions.list(caller, { user: name === undefined ? undefined : { name }, address, since });
  return listAnswer(found, flags, {
    noun: 'sessions',
    show: (page) => page.map(show),
    columns: {
      ID: ({ id }) => id,
      USER: ({ user }) => user,
      'LOGGED IN': ({ createdAt }) => shortTime(createdAt),
      'LAST ACTIVE': ({ lastActiveAt }) => shortTime(lastActiveAt),
      ADDRESS: ({ address }) => address,
      TYPES: ({ types }) => types.join(),
      BROWSER: ({ userAgent }) => userAgent,
    },
  });
}

async function revoke({ sessions }: SessionDesk, id: string): Promise<Answer> {
  const { name } = await sessions.end(COMMAND_LINE, id);
  return { json: { id, user: name, revoked: true }, lines: [`Ended the session ${id} of ${quote(name)}.`] };
}

async function revokeAll({ reader, tokens }: SessionDesk, given: string): Promise<Answer> {
  const { id, name } = await reader.require('user', { name: given });
  await tokens.revokeAllOf(COMMAND_LINE, id);
  return { json: { user: name, revoked: true }, lines: [`Ended every session of ${quote(name)}.`] };
}
