// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesUnder = (directory) => readdirSync(directory, { recursive: true }).map((path) => join(directory, path));
const run = (command) => execSync(command, { stdio: 'inherit' });

// npm runs `prepare` in the middle of an install of its own.
const isInstalling = process.env.npm_lifecycle_event === 'prepare';
if (!isInstalling && changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing. Where SQLite has to be compiled, this takes a few minutes.');
  run('npm ci --include=dev');
}

const sources = ['src', 'bridge', 'schema'].flatMap(filesUnder).filter((path) => !path.includes('generated'));
if (sources.some((path) => changedAt(path) > changedAt('dist/.built'))) run('node scripts/build.js');
