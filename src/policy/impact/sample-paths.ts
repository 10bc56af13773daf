import { fold } from '../../model/names.js';
import { formatPath } from '../paths.js';
import type { Pattern } from '../patterns.js';

/** A pattern, with the way in which its server compared it before or compares it after a change. */
export type ComparedPattern = Pattern & { caseSensitive: boolean };

/**
 * Paths that between them fall in every part into which these patterns divide a server. Under each directory that is
 * its own path, a name that no pattern has, and such a name for each file type.
 */
export function* samplePaths(
  patterns: readonly ComparedPattern[],
  caseChanges: boolean,
  directory: readonly string[] = [],
  inheritedTypes: readonly string[] = [],
): Generator<string> {
  const fileTypes = new Set(inheritedTypes);
  const below = new Map<string, ComparedPattern[]>();
  for (const pattern of patterns) {
    const segment = pattern.segments[directory.length];
    if (segment === undefined) {
      if (pattern.form === 'fileType') fileTypes.add(pattern.fileType);
      continue;
    }
    const alike = below.get(fold(segment)) ?? [];
    below.set(fold(segment), alike);
    alike.push(pattern);
  }

  let unused = 'x';
  while ([...below.keys()].some((name) => name.startsWith(unused))) unused += 'x';
  yield formatPath([...directory, unused]);
  for (const fileType of spellings([...fileTypes], caseChanges)) yield formatPath([...directory, unused + fileType]);
  yield formatPath(directory);

  for (const alike of below.values()) {
    const segmentOf = (pattern: ComparedPattern) => pattern.segments[directory.length] ?? '';
    const caseStillMatters = caseChanges && alike.some(({ caseSensitive }) => caseSensitive);
    for (const segment of spellings(alike.map(segmentOf), caseStillMatters)) {
      const matching = alike.filter((pattern) => !pattern.caseSensitive || segmentOf(pattern) === segment);
      yield* samplePaths(matching, caseChanges, [...directory, segment], [...fileTypes]);
    }
  }
}

/** Where case starts or stops to matter, other spellings of a name become, or cease to be, other paths. */
function spellings(names: readonly string[], inOtherCases: boolean): Set<string> {
  if (!inOtherCases) return new Set(names);
  const firstLetterToggled = (name: string) =>
    name.replace(/\p{Ll}|\p{Lu}/u, (letter) => (letter === fold(letter) ? letter.toUpperCase() : fold(letter)));
  return new Set([...names, ...names.flatMap((name) => [name.toUpperCase(), firstLetterToggled(name)])]);
}
