import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file runs from src/ in tests and from dist/src/ once built.
function findRoot(directory: string): string {
  return existsSync(join(directory, 'package.json')) ? directory : findRoot(dirname(directory));
}

const ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));

/** The path of a file that ships with Gatehouse. */
export function packagePath(...segments: string[]): string {
  return join(ROOT, ...segments);
}

export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
