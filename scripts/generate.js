// Writes the committed files that derive from the source. With --check, names those that are out of date instead.
// Each module in generators/ exports `generate()`, which gives `{ path: text }` and may import from dist/.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';

const { check: checking, only } = parseArgs({
  options: { check: { type: 'boolean' }, only: { type: 'string' } },
}).values;

for (const name of readdirSync(new URL('generators', import.meta.url)).sort()) {
  if (only && name !== `${only}.js`) continue;
  const { generate } = await import(`./generators/${name}`);
  for (const [path, text] of Object.entries(await generate())) {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    if (checking) process.exitCode = 1;
    else {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
    console.log(checking ? `${path} is out of date: run npm run generate` : `Wrote ${path}`);
  }
}
