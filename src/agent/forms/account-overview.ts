// What the account page shows.
import type { User } from '../../model/entities.js';
import type { Instant } from '../../model/instants.js';
import { fold } from '../../model/names.js';
import { applicationsOf, type Entrance } from '../../runtime/self-service/applications.js';
import type { Session } from '../../runtime/tokens/session.js';
import type { OpenToken } from '../../runtime/tokens/tokens.js';
import { inSlices } from '../../system/yielding.js';
import { hostOf } from '../hosts.js';
import { escapeUrl } from '../own-hosts.js';
import type { AccountAction } from '../page-paths.js';
import type { PageValues } from '../pages/template.js';
import { describeUserAgent } from '../user-agents.js';
import type { Form } from './form.js';

const NOTICES = {
  'password-changed': 'Your password is changed. You have been signed out everywhere else.',
  'totp-enrolled': 'Your authenticator is set up.',
  'totp-replaced': 'Your new authenticator is set up. You have been signed out everywhere else.',
  'totp-removed': 'Your authenticator is removed. You have been signed out everywhere else.',
  'session-ended': 'That session has ended.',
};
export type Notice = keyof typeof NOTICES;

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

/** Where users may not enrol by themselves, one who removed their app could not get another. */
export function mayChangeTotp({ site }: Form, action: AccountAction, isEnrolled: boolean): boolean {
  const { totpEnrolment } = site.settings;
  return action === 'remove-totp' ? isEnrolled && totpEnrolment : isEnrolled || totpEnrolment;
}

export async function showOverview(form: Form, { session, user }: OpenToken, isEnrolled: boolean) {
  const { agent, site, links, query } = form;
  const { policy, store, clock } = agent.services;
  const stored = await store.get('user', user.id);
  const applications = await inSlices(applicationsOf(policy.index, user, clock()));
  const { homeUrl } = site.settings;
  return form.show(200, 'account', {
    heading: 'Your account',
    user: user.name,
    email: stored.email ?? undefined,
    notice: Object.entries(NOTICES).find(([name]) => name === query.get('notice'))?.[1],
    applications: applications.map(({ name, entrances }) => ({ name, href: firstAddress(form, entrances) })),
    methods: [...passwordMethod(form, stored), totpMethod(form, isEnrolled)],
    sessions: await sessionsOf(form, session),
    links: [...(homeUrl ? [{ href: homeUrl, text: 'Home' }] : []), { href: links.to('logout'), text: 'Sign out' }],
  });
}

function passwordMethod(form: Form, user: User): PageValues[] {
  const { agent, links } = form;
  const name = 'Password';
  const href = links.to('password', { returnUrl: form.accountUrl({ notice: 'password-changed' }) });
  const actions = [{ href, text: 'Change', label: 'Change your password' }];
  const inDirectory = "Kept in your organisation's directory";
  if (agent.runtime.directories.takesChangeOf(user)) return [{ name, status: inDirectory, actions }];
  if (user.directory !== null) return [{ name, status: `${inDirectory}. Change it there.` }];
  if (user.passwordSetAt === null) return [];
  return [{ name, status: `Set ${ago(user.passwordSetAt, agent.services.clock())}`, actions }];
}

function totpMethod(form: Form, isEnrolled: boolean): PageValues {
  const offer = (action: AccountAction, text: string) =>
    mayChangeTotp(form, action, isEnrolled)
      ? [{ href: form.accountUrl({ action }), text, label: `${text} your authenticator app` }]
      : [];
  const actions = [...offer('enrol-totp', isEnrolled ? 'Replace' : 'Set up'), ...offer('remove-totp', 'Remove')];
  const absent = actions.length > 0 ? 'Not set up' : 'Not set up. Your administrator can help.';
  return { name: 'Authenticator app', status: isEnrolled ? 'Your second factor' : absent, actions };
}

async function sessionsOf({ agent }: Form, session: Session): Promise<PageValues[]> {
  const now = agent.services.clock();
  const sessions = await agent.runtime.sessions.listOwn(session);
  return sessions
    .toSorted((a, b) => Number(b.current) - Number(a.current))
    .map(({ publicId, current, userAgent, address, createdAt, lastActiveAt }) => ({
      id: publicId,
      current,
      browser: describeUserAgent(userAgent),
      address: address ?? undefined,
      began: ago(createdAt, now),
      lastUsed: ago(lastActiveAt, now),
    }));
}

/** Without JavaScript, the user's time zone is unknown. */
function ago(then: Instant, now: Instant): string {
  const [unit, ms] = UNITS.find(([, length]) => now - then >= length) ?? [];
  if (unit === undefined) return 'just now';
  const count = Math.floor((now - then) / ms);
  return `${count} ${unit}${count === 1 ? '' : 's'} ago`;
}

function firstAddress(form: Form, entrances: readonly Entrance[]): string | undefined {
  for (const entrance of entrances) {
    const origin = originOf(form, entrance);
    if (origin !== undefined) return origin + escapeUrl(entrance.path.replace(/^[/\\]+/, '/'));
  }
  return undefined;
}

/** Empty for this host. Only the settings and a superuser can name another, as for the return after a login. */
function originOf({ agent, request, webServer }: Form, { server }: Entrance): string | undefined {
  const { hostname, hostnameTrusted, port, name, nameKey } = server;
  const listed = agent.site(name).settings.hosts?.find((host) => !host.startsWith('*'));
  const suffix = port === null || port === 80 ? '' : `:${port}`;
  const host = listed ?? (hostnameTrusted && hostname ? hostname.toLowerCase() + suffix : undefined);
  if (host === undefined) return fold(webServer ?? '') === nameKey ? '' : undefined;
  if (host === hostOf(request.host, false).name) return '';
  return host.endsWith(':443') ? `https://${host.slice(0, -':443'.length)}` : `${request.protocol}://${host}`;
}
