// Compiles to dist/ with the console and GraphiQL. Types are checked by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildBrowserCode } from './browser-code.js';
import './resolver-types.js';

function copy(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to);
}

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { stdio: 'inherit' });
chmodSync('dist/src/cli/main.js', 0o755);

await buildBrowserCode();
// Pages and styles lie beside the code that serves them.
for (const path of readdirSync('src', { recursive: true })) {
  if (/^(?!console).*\.(html|css)$/.test(path)) copy(join('src', path), join('dist/src', path));
}
writeFileSync('dist/.built', '');
