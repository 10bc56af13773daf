import { z } from 'zod';
import { fold } from '../model/names.js';
import { urlPattern } from '../policy/patterns.js';
import { hyphenated, sentHeaders, USER_HEADERS } from './header-names.js';
import { HOST_PATTERN } from './hosts.js';

const NOT_FOR_IDENTITY = /^(host|cookie|set-cookie|connection|upgrade|location|te|transfer-encoding|content-.*)$/;

const headerName = z
  .string()
  .regex(/^[\w-]+$/, 'Expected letters, digits, hyphens and underscores')
  .toLowerCase()
  .refine((name) => !NOT_FOR_IDENTITY.test(name), 'HTTP itself needs that header');

const hosts = z.array(z.string().toLowerCase().regex(HOST_PATTERN, 'Expected host, host:port or *.domain'));

const address = z
  .string()
  .regex(/^(\/(?![/\\])|https?:\/\/[^/])[!-~]*$/, 'Expected a path or an http(s) address, percent-encoded');

const types = z
  .array(
    z
      .string()
      .min(1)
      .refine((type) => type !== 'USER_CHECK', 'USER_CHECK proves nothing, so the agent never takes it'),
  )
  .min(1);

const requirement = z.union(
  [z.strictObject({ all: types }), z.strictObject({ any: types })],
  'Expected { all: [TYPE, …] } or { any: [TYPE, …] }',
);

const authentication = z.record(z.string(), requirement).check(({ value, issues }) => {
  const seen = new Set<string>();
  for (const uri of Object.keys(value)) {
    try {
      const pattern = urlPattern(uri, false);
      if (seen.has(pattern)) throw new Error(`The pattern ${uri} is listed twice`);
      seen.add(pattern);
    } catch (error) {
      issues.push({ code: 'custom', input: uri, message: (error as Error).message });
    }
  }
});

const headers = {
  user: z.array(headerName).describe("The headers that carry the user's name."),
  groups: headerName.describe("The header for the user's effective groups, sorted and comma-separated."),
  groupFilter: z
    .array(z.string().min(1))
    .describe('The only groups that the header lists: names, in which `*` stands for any text.'),
  email: headerName.describe("The header for the user's email address."),
  displayName: headerName.describe("The header for the user's first and last name."),
  times: z.boolean().describe('Sends when the session began, was last used and ends.'),
  userData: z.boolean().describe("Sends the session's custom data."),
  properties: z.record(z.string(), headerName).describe('Exportable properties to send, each with its header.'),
  sessionCookie: z.boolean().describe('Lets the session cookie through to the application.'),
};

/** What a web server may set for itself. */
const site = {
  authentication: authentication.describe('The authentication types that each URL pattern demands; else BASIC.'),
  forms: z.boolean().describe('Asks for passwords on a page. Otherwise, by HTTP Basic.'),
  httpBasic: z
    .boolean()
    .describe('Takes HTTP Basic beside the login form, and offers it to clients that are not browsers.'),
  loginByEmail: z.boolean().describe('Tries a login name that matches no user as an email address.'),
  allowPreflight: z.boolean().describe('Passes CORS preflight requests to the application, with no identity.'),
  allowEncodedSemicolon: z
    .boolean()
    .describe('Takes `%3B` in a path as text. Only for an application that never reads it as path parameters.'),
  title: z.string().describe('The name that pages and the HTTP Basic prompt show.'),
  loginUrl: address.describe("The login page: the agent's on one host for all, or a form of the site's own."),
  homeUrl: address.describe('Where a login leads when it has nowhere to return to.'),
  pages: z.string().min(1).describe('A folder whose files replace the built-in pages.'),
  contentSecurityPolicy: z
    .string()
    .regex(/^[ -~]+$/, 'Expected one line')
    .describe('The Content-Security-Policy of the pages.'),
  upstreamTimeoutSeconds: z.int().positive().describe('How long an upstream may take to begin its answer.'),
  extensions: z.array(z.string().min(1)).describe('The files of extensions, in the order in which they run.'),
  options: z.record(z.string(), z.unknown()).describe('Settings of your own, for extensions to read.'),
};

const webServer = z
  .strictObject({
    ...site,
    headers: z.strictObject(headers).partial(),
    hosts: hosts.describe('The hosts under which browsers reach this web server.'),
    upstream: z
      .url({ protocol: /^https?$/ })
      .regex(/^\w+:\/\/[^/?#@]+\/?$/, 'Expected a scheme, a host and a port, without a path')
      .describe('The application to which Gatehouse itself proxies those hosts.'),
  })
  .partial()
  .refine((server) => !server.upstream || server.hosts?.length, 'An upstream needs the hosts that lead to it');

const webServers = z.record(z.string(), webServer).check(({ value, issues }) => {
  const names = Object.keys(value).map(fold);
  const proxied = Object.values(value).flatMap((server) => (server.upstream ? (server.hosts ?? []) : []));
  for (const list of [names, proxied]) {
    const twice = list.find((item, position) => list.indexOf(item) !== position);
    if (twice !== undefined) issues.push({ code: 'custom', input: twice, message: `${twice} is listed twice` });
  }
});

const cookie = z.strictObject({
  name: z
    .string()
    .regex(/^[\w-]+$/, 'Expected letters, digits, hyphens and underscores')
    .default('CTSESSION')
    .describe('The name of the session cookie.'),
  domain: z
    .string()
    .toLowerCase()
    .regex(/^\.?[a-z\d-]+(\.[a-z\d-]+)+$/, 'Expected a domain such as example.com')
    .optional()
    .describe('The domain whose hosts share one login.'),
  secure: z.boolean().default(false).describe('Marks the cookie Secure even where the request does not show TLS.'),
  sameSite: z
    .enum(['lax', 'strict', 'none'])
    .default('lax')
    .describe('The SameSite attribute. `none` lets other sites post with the session, and implies `secure`.'),
});

const agentFields = z.strictObject({
  port: z.int().min(0).max(65_535).optional().describe('A port for the agent alone, apart from the APIs.'),
  host: z.string().optional().describe('The address of that port, if not `host`.'),
  cookie: cookie.prefault({}),
  returnHosts: hosts.default([]).describe('More hosts to which a login may return, and whose forms may post to it.'),
  certificateHeader: headerName.optional().describe("The header in which a trusted proxy sends a user's certificate."),
  totpEnrolment: z.boolean().default(true).describe('Lets users set up an authenticator app by themselves.'),
  accountPage: z
    .boolean()
    .optional()
    .describe(
      '`true` takes `/agent/account` from every protected application, and `false` turns the account page off. By default the page is there where a proxy routes it.',
    ),
  extensionTimeoutMs: z.int().positive().default(2000).describe("How long an extension's handler may take."),
  upstreamTimeoutSeconds: site.upstreamTimeoutSeconds.default(60),
  authentication: site.authentication.default({}),
  forms: site.forms.default(true),
  httpBasic: site.httpBasic.default(false),
  loginByEmail: site.loginByEmail.default(false),
  allowPreflight: site.allowPreflight.default(false),
  allowEncodedSemicolon: site.allowEncodedSemicolon.default(false),
  title: site.title.default(''),
  loginUrl: site.loginUrl.default('/agent/login'),
  homeUrl: site.homeUrl.optional(),
  pages: site.pages.optional(),
  contentSecurityPolicy: site.contentSecurityPolicy.default(
    "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self'; base-uri 'none'; frame-ancestors 'none'",
  ),
  extensions: site.extensions.default([]),
  options: site.options.default({}),
  headers: z
    .strictObject({
      user: headers.user.default(USER_HEADERS),
      groups: headers.groups.optional(),
      groupFilter: headers.groupFilter.optional(),
      email: headers.email.optional(),
      displayName: headers.displayName.optional(),
      times: headers.times.default(false),
      userData: headers.userData.default(false),
      properties: headers.properties.default({}),
      sessionCookie: headers.sessionCookie.default(false),
    })
    .prefault({}),
  webServers: webServers.default({}).describe('Settings for single web servers, by name, overriding those above.'),
});

export const agentSettings = agentFields.check(({ value, issues }) => {
  if (issues.length > 0) return;
  for (const [name, own] of [[undefined, {}] as const, ...Object.entries(value.webServers)]) {
    const { headers } = settingsOf(value, own);
    const all = sentHeaders(headers).map(hyphenated);
    for (const key of ['groups', 'email', 'displayName'] as const) {
      const header = headers[key];
      if (header === undefined || all.filter((each) => each === hyphenated(header)).length === 1) continue;
      const path = [...(name === undefined ? [] : ['webServers', name]), 'headers', key];
      issues.push({ code: 'custom', input: header, path, message: `Another setting has the header ${header} too` });
      return;
    }
  }
});

export type AgentSettings = z.output<typeof agentFields>;
type WebServerSettings = z.output<typeof webServer>;

/** The settings that hold for one web server. */
export type SiteSettings = Omit<AgentSettings, 'webServers'> & Pick<WebServerSettings, 'hosts' | 'upstream'>;

export type HeaderSettings = AgentSettings['headers'];

export const offersHttpBasic = ({ forms, httpBasic }: SiteSettings) => httpBasic || !forms;

/** A setting's name in messages. */
export function settingPath(webServer: string | undefined, setting: string): string {
  return `agent${webServer === undefined ? '' : `.webServers.${webServer}`}.${setting}`;
}

/** The global settings, and then those of each listed web server. */
export function settingsOfAll(agent: AgentSettings): SiteSettings[] {
  return [settingsOf(agent), ...Object.values(agent.webServers).map((own) => settingsOf(agent, own))];
}

/** Maps are merged key by key, and a web server's extensions run after the global ones. */
export function settingsOf({ webServers, ...global }: AgentSettings, own: WebServerSettings = {}): SiteSettings {
  return {
    ...global,
    ...own,
    authentication: { ...global.authentication, ...own.authentication },
    headers: {
      ...global.headers,
      ...own.headers,
      properties: mergeProperties(global.headers.properties, own.headers?.properties),
    },
    options: { ...global.options, ...own.options },
    extensions: [...new Set([...global.extensions, ...(own.extensions ?? [])])],
  };
}

/** A web server's entry replaces the global one for the same property, and the one for the same header. */
function mergeProperties(global: Record<string, string>, own: Record<string, string> = {}): Record<string, string> {
  const [properties, names] = [Object.keys(own).map(fold), Object.values(own).map(hyphenated)];
  const inherited = Object.entries(global).filter(
    ([property, name]) => !properties.includes(fold(property)) && !names.includes(hyphenated(name)),
  );
  return { ...Object.fromEntries(inherited), ...own };
}
