import { hostOfUrl } from './hosts.js';

export const PAGE_NAMES = ['login', 'logout', 'password', 'account'] as const;
export type PageName = (typeof PAGE_NAMES)[number];

/** `/agent/password?page=NAME`. A proxy that routes only the first three paths reaches these too. */
const SUBPAGE_NAMES = ['account', 'forgot', 'link'] as const;
export type SubpageName = (typeof SUBPAGE_NAMES)[number];

/** What the account page does only after a fresh login. */
const ACCOUNT_ACTIONS = ['enrol-totp', 'remove-totp'] as const;
export type AccountAction = (typeof ACCOUNT_ACTIONS)[number];

const PAGE_PATH = new RegExp(`^([^?#]*)/agent/(${PAGE_NAMES.join('|')})(?:[?#]|$)`);

export const pagePath = (name: PageName, prefix = '') => `${prefix}/agent/${name}`;

/** The page that a path and query would be, under whatever prefix they have. */
export function pageAt(uri: string): { prefix: string; name: PageName } | undefined {
  const [, prefix, name] = PAGE_PATH.exec(uri) ?? [];
  return prefix === undefined ? undefined : { prefix, name: name as PageName };
}

interface PageSettings {
  accountPage?: boolean;
}

export const hasAccountPage = ({ accountPage }: PageSettings) => accountPage !== false;

/** The pages that a generated proxy configuration routes. */
export function pageNamesOf(settings: PageSettings): PageName[] {
  return PAGE_NAMES.filter((name) => name !== 'account' || hasAccountPage(settings));
}

/** Whether a path and query that are on their way to an application are one of the agent's pages instead. */
export function isPageOf(site: { loginPage: LoginPage; settings: PageSettings }, uri: string): boolean {
  const page = pageAt(uri);
  // An application may have had that path since before the page existed.
  if (!page || (page.name === 'account' && site.settings.accountPage !== true)) return false;
  return page.prefix === '' || page.prefix === site.loginPage.prefix;
}

export function subpageAt(uri: string): SubpageName | undefined {
  return pageAt(uri)?.name === 'password' ? oneOf(SUBPAGE_NAMES, uri, 'page') : undefined;
}

export function accountActionAt(uri: string): AccountAction | undefined {
  return (subpageAt(uri) ?? pageAt(uri)?.name) === 'account' ? oneOf(ACCOUNT_ACTIONS, uri, 'action') : undefined;
}

function oneOf<T extends string>(known: readonly T[], uri: string, parameter: string): T | undefined {
  const value = new URLSearchParams(/\?([^#]*)/.exec(uri)?.[1]).get(parameter);
  return known.find((each) => each === value);
}

/** What the setting `loginUrl` says. */
export interface LoginPage {
  url: string;
  /** Without a port. Undefined for a path, which is on each protected host. */
  host: string | undefined;
  /** What stands before /agent/login, and so before the other pages too. */
  prefix: string;
  /** Whether it is a form of the site's own, rather than the agent's page. */
  isOwnForm: boolean;
}

export function loginPageOf(url: string): LoginPage {
  const address = URL.canParse(url) ? new URL(url) : undefined;
  const page = pageAt(address?.pathname ?? url);
  const isOwnForm = page?.name !== 'login';
  return { url, host: address && hostOfUrl(address).name, prefix: isOwnForm ? '' : page.prefix, isOwnForm };
}
