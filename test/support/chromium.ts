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
