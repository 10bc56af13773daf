import { z } from 'zod';
import { quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Contents } from '../contents.js';
import { DOCUMENT_VERSION, policyDocument, SECTIONS, type Entry, type Section } from '../document.js';
import { compacted, within, type Place } from '../findings.js';
import type { SourceFile, Records } from '../records.js';
import type { Parsed } from './json.js';

/** Checks a parsed document against the format, and adds what it says. */
export function addDocument(contents: Contents, origin: SourceFile, { value, place }: Parsed): void {
  const result = policyDocument.safeParse(value, { reportInput: true, error: keysWanted });
  if (!result.success) {
    for (const issue of result.error.issues) {
      for (const [where, message] of explain(issue, within(place, ...issue.path)))
        contents.findings.error(where, message);
    }
    return;
  }
  const addSection = <S extends Section>(section: S) => {
    const entries = result.data[section] as Entry<S>[] | undefined;
    const records = contents.sections[section] as Records<Entry<S>>;
    records.declared ||= entries !== undefined;
    entries?.forEach((entry, index) =>
      records.add(origin, { ...entry, place: compacted(within(place, section, index)) }),
    );
  };
  for (const section of Object.keys(SECTIONS)) addSection(section as Section);
  contents.hasClearPasswords ||= result.data.users?.some(({ password }) => password !== undefined) ?? false;
  for (const { name, properties } of result.data.users ?? []) {
    if (properties) contents.usersWithAllProperties.add(fold(name));
  }
}

/** Makes the message of an issue about a mapping the list of its keys, which the issue itself lacks. */
function keysWanted({ inst }: z.core.$ZodRawIssue): string | undefined {
  return inst instanceof z.ZodObject ? Object.keys(inst.shape).join(', ') : undefined;
}

const EXPECTED: Record<string, string> = {
  string: 'text',
  boolean: 'true or false',
  number: 'a whole number',
  int: 'a whole number',
  array: 'a list (an empty one is [])',
  record: 'a mapping of keys to values',
};

function explain(issue: z.core.$ZodIssue, place: Place): [Place, string][] {
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => [
      within(place, key),
      `Unknown key ${quote(key)}; the keys here are ${issue.message}`,
    ]);
  }
  if (issue.code === 'custom') return [[place, issue.message]];
  const key = issue.path.findLast((step) => typeof step === 'string');
  const named = key === undefined ? 'A policy document' : quote(key);
  const subject = typeof issue.path.at(-1) === 'number' ? `An item of ${named}` : named;
  if (issue.input === undefined) return [[place, `${subject} is missing`]];
  switch (issue.code) {
    case 'invalid_type':
      if (issue.expected === 'object')
        return [[place, `${subject} must be a mapping, with keys among ${issue.message}`]];
      return [[place, `${subject} must be ${EXPECTED[issue.expected] ?? issue.expected}`]];
    case 'invalid_value':
      if (key === 'version') return [[place, `This release reads documents of version ${DOCUMENT_VERSION} only`]];
      return [[place, `${subject} must be one of ${issue.values.join(', ')}`]];
    case 'invalid_union':
      return [[place, `${subject} must be text, a number, true or false`]];
    default:
      return [[place, `${subject} is out of range`]];
  }
}
