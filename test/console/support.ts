import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import { jest } from '@jest/globals';
import { CHROMIUM, launchChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { ADMIN_PASSWORD, startGatehouse } from '../support/server.js';

/** Valid in the name of every kind but users and groups, whose names may not contain < > or ". */
export const MARKUP = `<img src=x onerror=alert(1)> & "<b>'`;

// On a busy machine, axe takes many seconds for each view.
jest.setTimeout(300_000);

const WIDE = { width: 1280, height: 860 };
const NARROW = { width: 390, height: 800 };

/**
 * A suite with a real server and Chromium. `body` gets `site`, whose `server` is set once the suite has begun. Any
 * script error, breach of the content security policy or request to another origin fails the test.
 */
export function describeConsole(title, settings, body) {
  describeWith({ chromium: CHROMIUM }, title, () => {
    let browser;
    let complaints = [];
    const site = {
      server: undefined,
      /** A tab at a path under /console/, logged in with `token`, or at the login form if that is null. */
      async open(path = '', { token = site.server.admin.token, ...options } = {}) {
        const context = await browser.newContext({
          viewport: WIDE,
          reducedMotion: 'reduce',
          locale: 'en-GB',
          timezoneId: 'UTC',
          ...options,
        });
        context.setDefaultTimeout(20_000);
        const page = await context.newPage();
        page.on('pageerror', (error) => complaints.push(error.message));
        page.on('dialog', (dialog) => (dialog.type() === 'alert' && complaints.push('Markup ran'), dialog.accept()));
        page.on(
          'console',
          (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
        );
        page.on(
          'request',
          (request) =>
            /^http/.test(request.url()) && !request.url().startsWith(site.server.url) && complaints.push(request.url()),
        );
        if (token) await page.addInitScript((value) => (sessionStorage['gatehouse-token'] ??= value), token);
        await page.goto(`${site.server.url}/console/${path}`);
        return page;
      },
    };
    beforeAll(async () => {
      [site.server, browser] = await Promise.all([startGatehouse(settings), launchChromium()]);
    });
    afterEach(async () => {
      await Promise.all(browser.contexts().map((context) => context.close()));
      const found = complaints;
      complaints = [];
      expect(found).toEqual([]);
    });
    afterAll(() => Promise.all([browser?.close(), site.server?.close()]));
    body(site);
  });
}

export async function logInAt(scope, name = 'admin', password = ADMIN_PASSWORD) {
  if (name) await scope.getByLabel('Administrator').fill(name);
  await scope.getByLabel('Password', { exact: true }).fill(password);
  await scope.getByRole('button', { name: 'Log in', exact: true }).click();
}

export const click = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

/** Chooses an option of an ObjectPicker. */
export async function pick(page, label, name) {
  await page.getByRole('combobox', { name: label }).fill(name);
  await page.getByRole('option', { name, exact: true }).click();
}

/**
 * Checks the view as it stands, light and wide and then dark and narrow: axe finds nothing serious, and the page does
 * not scroll sideways. With SCREENSHOTS naming a folder, it also saves all four combinations there under `name`.
 */
export async function checkView(page, name) {
  await page.locator('h1').first().waitFor();
  await page.waitForFunction(() => !document.querySelector('[aria-label=Loading], [aria-busy=true]'));
  const folder = process.env.SCREENSHOTS;
  const looks = [
    ['light', WIDE, true],
    ['dark', NARROW, true],
    ...(folder
      ? [
          ['dark', WIDE],
          ['light', NARROW],
        ]
      : []),
  ];
  for (const [colorScheme, viewport, isChecked] of looks) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor({ state: 'attached' });
    if (folder) {
      mkdirSync(folder, { recursive: true });
      const path = join(folder, `${name}.${colorScheme}-${viewport === WIDE ? 'wide' : 'narrow'}.png`);
      await page.evaluate(() => scrollTo(0, 0));
      await page.screenshot({ path, fullPage: true, caret: 'initial' });
    }
    if (!isChecked) continue;
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .options({ resultTypes: ['violations'] })
      .analyze();
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    expect(
      serious.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${name} ${colorScheme} ${id}: ${html} ${failureSummary}`),
      ),
    ).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(viewport.width);
  }
  await page.emulateMedia({ colorScheme: 'light' });
  await page.setViewportSize(WIDE);
}
