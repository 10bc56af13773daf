import { Option, type Command } from 'commander';
import { EVENT_KINDS, type EventKind, type EventSubject } from '../../model/events.js';
import type { Instant } from '../../model/instants.js';
import { EventReader } from '../../runtime/events/reader.js';
import type { VisibleEvent } from '../../runtime/events/redaction.js';
import { atDesk, deskCommand, type Answer, type Desk } from '../help-desk/desk.js';
import { isoTime, listAnswer, readPastTime, shortTime, withLimitFlags, type LimitFlags } from '../help-desk/lists.js';

interface EventFlags extends LimitFlags, Partial<Record<EventSubject, string>> {
  kind?: string[];
  requestId?: string;
  address?: string;
  path?: string;
  since?: Instant;
  until?: Instant;
}

const SUBJECTS = ['user', 'application', 'webServer'] as const;

/** `failed-login` is FAILED_LOGIN. */
const spelling = (kind: EventKind) => kind.toLowerCase().replaceAll('_', '-');

export function addEventsCommand(program: Command): void {
  withLimitFlags(deskCommand(program, 'events'))
    .description('list logins, logouts, lockouts and denials with their reasons, newest first')
    .option('--user <name>', 'only those of this user, who may have been deleted since')
    .addOption(new Option('--kind <kind...>', 'only those of these kinds').choices(EVENT_KINDS.map(spelling)))
    .option('--request-id <id>', "only those of this request, as a denial's page shows it")
    .option('--address <address>', 'only those from this IP address')
    .option('--application <name>', 'only denials at this application')
    .option('--web-server <name>', 'only denials at this web server')
    .option('--path <prefix>', 'only denials of paths that start so')
    .option('--since <time>', 'only those since a date, or a time ago such as 30m, 2h or 7d', readPastTime)
    .option('--until <time>', 'only those before it', readPastTime)
    .action((flags: EventFlags) => atDesk(flags, (desk) => list(desk, flags)));
}

function show(event: VisibleEvent) {
  const { publicId, createdAt, kind, userName, address, requestId, authenticationType, returnCode, reason } = event;
  const { door, application, function: functionName, webServer, method, path, pattern } = event;
  return {
    ...{ id: publicId, createdAt: isoTime(createdAt), kind, user: userName, address, door, requestId },
    ...{
      authenticationType,
      returnCode,
      reason,
      application,
      function: functionName,
      webServer,
      method,
      path,
      pattern,
    },
  };
}

function resourceOf({ application, function: name, webServer, method, path }: ReturnType<typeof show>): string {
  if (path === null) return [application, name].filter(Boolean).join(':');
  return [method, `${webServer}:${path}`].filter(Boolean).join(' ');
}

async function list({ core, admin, caller, reader }: Desk, flags: EventFlags): Promise<Answer> {
  const events = new EventReader(core, admin.adminContexts);
  const { requestId, address, path: pathPrefix, since, until } = flags;
  const subjects: Partial<Record<EventSubject, { name: string }>> = {};
  for (const subject of SUBJECTS) {
    const name = flags[subject];
    if (name === undefined) continue;
    subjects[subject] = { name };
    if (await reader.collection(subject).byName(name)) continue;
    // A deleted object's events can still be asked for, but a mistyped name must not pass for one without events.
    if (!(await (await events.list(caller, { [subject]: { name } })).byIndex(0)))
      await reader.require(subject, { name });
  }
  const kinds = EVENT_KINDS.filter((kind) => flags.kind?.includes(spelling(kind)));
  const found = await events.list(caller, { ...subjects, kinds, requestId, address, pathPrefix, since, until });
  const answer = await listAnswer(found, flags, {
    noun: 'events',
    show: (page) => page.map(show),
    columns: {
      TIME: ({ createdAt }) => shortTime(createdAt),
      KIND: ({ kind }) => spelling(kind),
      USER: ({ user }) => user,
      ADDRESS: ({ address }) => address,
      RESOURCE: resourceOf,
      RESULT: ({ returnCode }) => returnCode,
      REASON: ({ reason }) => reason,
    },
  });
  const dropped = (await events.dropped(caller, { since, until }))
    .filter(({ kind, count }) => count > 0 && (kinds.length === 0 || kinds.includes(kind)))
    .map(
      ({ kind, count }) => `Events of the kind ${spelling(kind)} that were dropped in floods in this period: ${count}.`,
    );
  return { ...answer, notes: [...(answer.notes ?? []), ...dropped] };
}
