import { readFileSync } from 'node:fs';
import { parse, YAMLError } from 'yaml';
import type { z } from 'zod';
import { GatehouseError } from '../model/errors.js';
import { listSettings, type Setting } from './catalogue.js';
import { settingsSchema, type Settings } from './schema.js';

type Tree = Record<string, unknown>;

const CONFIG_VARIABLE = 'GATEHOUSE_CONFIG';

const isTree = (value: unknown): value is Tree => typeof value === 'object' && value !== null && !Array.isArray(value);
const refusal = (message: string) => new GatehouseError('BAD_ARGS', message);

/** A flag stands over a GATEHOUSE_* variable, and that over the file. Whatever is unknown or ill-typed is named. */
export function loadSettings({ config, ...flags }: Tree & { config?: string }, variables = process.env): Settings {
  const file = config ?? variables[CONFIG_VARIABLE];
  const given = file ? readConfig(file) : {};
  const origins = new Map<string, string>();
  const catalogue = listSettings();
  const set = (setting: Setting, value: unknown, origin: string) => {
    place(given, setting.path, typeof value === 'string' ? fromText(setting, value, origin) : value);
    origins.set(setting.path.join('.'), origin);
  };

  for (const [variable, text] of Object.entries(variables)) {
    if (!variable.startsWith('GATEHOUSE_') || variable === CONFIG_VARIABLE) continue;
    const setting = catalogue.find((known) => known.variable === variable);
    if (!setting) throw refusal(`The variable ${variable} is not a setting of Gatehouse`);
    if (text) set(setting, text, variable);
  }
  for (const setting of catalogue) {
    const flag = setting.path.join('.');
    if (flags[flag] !== undefined) set(setting, flags[flag], `--${flag}`);
  }
  // A store that a flag names must not lose to another kind of store named lower down.
  if (flags.data !== undefined && flags.database === undefined) delete given.database;

  const result = settingsSchema.safeParse(given);
  if (result.success) return result.data;
  throw refusal(result.error.issues.flatMap((issue) => describe(issue, origins, file)).join('\n'));
}

function readConfig(file: string): Tree {
  let content: unknown;
  try {
    const bytes = readFileSync(file);
    // Windows PowerShell's `>` writes UTF-16.
    const encoding = bytes.subarray(0, 2).toString('hex') === 'fffe' ? 'utf-16le' : 'utf-8';
    content = parse(new TextDecoder(encoding, { fatal: true }).decode(bytes), { logLevel: 'error' });
  } catch (error) {
    throw refusal(`Cannot read the settings in ${file}: ${reasonOf(error)}`);
  }
  if (content === null || isTree(content)) return content ?? {};
  throw refusal(`${file} must contain settings as "name: value"`);
}

/** The parser's own messages quote the file, which may hold a secret. */
function reasonOf(error: unknown): string {
  if (error instanceof YAMLError) return `line ${error.linePos?.[0].line} is not valid YAML (${error.code})`;
  if (error instanceof ReferenceError) return 'a value that starts with * needs quotes';
  return (error as Error).message;
}

/** Text stays text. A list may be comma-separated; anything else is written as in the file. */
function fromText({ schema }: Setting, text: string, origin: string): unknown {
  if (schema.type === 'string') return text;
  if (schema.type === 'array' && !text.startsWith('[')) return text.split(',').map((item) => item.trim());
  try {
    return parse(text, { logLevel: 'error' });
  } catch {
    throw refusal(`${origin} is neither JSON nor YAML`);
  }
}

function place(tree: Tree, [key = '', ...rest]: string[], value: unknown): void {
  if (rest.length === 0) tree[key] = value;
  else if (isTree((tree[key] ??= {}))) place(tree[key], rest, value);
}

function describe(issue: z.core.$ZodIssue, origins: Map<string, string>, file: string | undefined): string[] {
  const path = issue.path.join('.');
  const origin = [...origins].find(([setting]) => `${path}.`.startsWith(`${setting}.`))?.[1] ?? file;
  const where = origin === undefined ? '' : ` (${origin})`;
  if (issue.code !== 'unrecognized_keys') return [`The setting ${path}${where} is wrong. ${issue.message}`];
  return issue.keys.map((key) => `There is no setting ${[...issue.path, key].join('.')}${where}`);
}
