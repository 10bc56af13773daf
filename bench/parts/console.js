// Each view of the console, loaded afresh in Chromium: how long it takes to settle, and how much it fetches.
import { chromium } from 'playwright-core';
import { Gatehouse } from '../support/gatehouse.js';
import { findProgram } from '../support/processes.js';
import { interleave, timed } from '../support/rounds.js';

const ROUNDS = 3;
const CALM_MS = 200;

const OBJECTS = `query ($user: String!, $group: String!) {
  users { byName(name: $user) { id } }
  groups { byName(name: $group) { id } }
  applications { byIndex(index: 0) { id name } }
  webServers { byIndex(index: 0) { id } }
  adminGroups { byIndex(index: 0) { id } }
  propertyDefinitions { byIndex(index: 0) { id } }
}`;

const LISTS = [
  'users',
  'groups',
  'applications',
  'urls',
  'web-servers',
  'properties',
  'teams',
  'sessions',
  'events',
  'audit',
];

async function viewsOf(server, organisation) {
  const user = organisation.user(0).name;
  const found = await server.ask(OBJECTS, { user, group: organisation.levels[0][0].name });
  const tabs = (folder, { id }, names) => names.map((tab) => [`${folder}/ID/${tab}`, `${folder}/${id}/${tab}`]);
  const application = found.applications.byIndex;
  return [
    ['overview', ''],
    ...[...LISTS, 'users?sort=LAST_NAME&desc=1', 'users?status=no-second-factor', 'users?q=u', 'search?q=u'].map(
      (path) => [path, path],
    ),
    ['why', `why?${new URLSearchParams({ user, application: application.name })}`],
    ...tabs('users', found.users.byName, ['summary', 'groups', 'entitlements', 'access', 'properties', 'history']),
    ...tabs('groups', found.groups.byName, ['members', 'graph', 'entitlements']),
    ...tabs('applications', application, ['access', 'who', 'urls']),
    ...tabs('web-servers', found.webServers.byIndex, ['urls']),
    ...tabs('teams', found.adminGroups.byIndex, ['users']),
    ...tabs('properties', found.propertyDefinitions.byIndex, ['users']),
  ];
}

export async function run({ users, stores, directory, report }) {
  const executablePath = findProgram('chromium');
  const { organisation, data } = await stores.of(users);
  const server = await (await Gatehouse.start(['--data', data], directory)).logIn();
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  try {
    const page = await browser.newPage();
    await page.addInitScript(`sessionStorage['gatehouse-token'] = ${JSON.stringify(server.token)}`);
    const kilobytes = {};
    const contender = ([name, path]) => [
      name,
      async () => {
        const { ms, value: bytes } = await timed(() => load(page, `${server.url}/console/${path}`));
        kilobytes[name] = [bytes / 1000];
        return ms - CALM_MS;
      },
    ];
    const contenders = Object.fromEntries((await viewsOf(server, organisation)).map(contender));
    report.figures('Milliseconds until a view has settled', await interleave(contenders, ROUNDS, 0));
    report.figures('Kilobytes of GraphQL answers', kilobytes);
  } finally {
    await browser.close();
  }
}

/** Gives the size of the API's answers. A view that shows an error is no result. */
async function load(page, url) {
  const answers = [];
  const collect = (response) => response.url().endsWith('/graphql') && answers.push(response.text().catch(() => ''));
  page.on('response', collect);
  await page.goto(url);
  await page.locator('h1').waitFor();
  for (let count; count !== answers.length;) {
    await page.locator('[aria-label=Loading], [aria-busy=true]').first().waitFor({ state: 'detached' });
    count = answers.length;
    await page.waitForTimeout(CALM_MS);
  }
  page.off('response', collect);
  const texts = await Promise.all(answers);
  const failure = texts.find((text) => text && JSON.parse(text).errors);
  if (failure) throw new Error(`${url}: ${failure.slice(0, 300)}`);
  if (/^Not (found|available)$/.test(await page.locator('h1').innerText())) throw new Error(`${url} is no view`);
  return Buffer.byteLength(texts.join(''));
}
