import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from './programs.js';

export const CHROMIUM = findProgram('chromium') ?? findProgram('chromium-browser');

const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

/** Every name under `.test` leads to this machine, and no other name leads anywhere. */
export function launchChromium() {
  return chromium.launch({
    executablePath: CHROMIUM,
    args: [...QUIET, '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

const SCREENS = { desktop: { width: 1000, height: 680 }, phone: { width: 340, height: 640 } };

/** Checks one of the agent's pages as a whole, and with SCREENSHOTS_DIR set saves its picture under `name`. */
export async function expectPage(page, name, heading) {
  expect(await page.locator('h1').textContent()).toBe(heading);
  expect(await page.content()).not.toMatch(/gatehouse|cleartrust|\{\{/i);
  for (const [screen, size] of Object.entries(SCREENS)) {
    await page.setViewportSize(size);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(size.width);
    const folder = process.env.SCREENSHOTS_DIR;
    if (!folder) continue;
    mkdirSync(folder, { recursive: true });
    await page.screenshot({ path: join(folder, `${name}-${screen}.png`), fullPage: true });
  }
}
