// Compiles to dist/ and copies the GraphiQL bundle beside it. Types are checked by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import './resolver-types.js';

const BROWSER_FILES = {
  'react.js': 'react/umd/react.production.min.js',
  'react-dom.js': 'react-dom/umd/react-dom.production.min.js',
  'graphiql.js': 'graphiql/graphiql.min.js',
  'graphiql.css': 'graphiql/graphiql.min.css',
  'LICENSE.graphiql': 'graphiql/LICENSE',
  'LICENSE.react': 'react/LICENSE',
};

function copy(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to);
}

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { stdio: 'inherit' });
chmodSync('dist/src/cli/main.js', 0o755);

for (const [name, source] of Object.entries(BROWSER_FILES))
  copy(join('node_modules', source), join('dist/graphiql', name));
// Pages, styles and browser scripts lie beside the code that serves them.
for (const path of readdirSync('src', { recursive: true })) {
  if (/\.(html|css|browser\.js)$/.test(path)) copy(join('src', path), join('dist/src', path));
}
writeFileSync('dist/.built', '');
