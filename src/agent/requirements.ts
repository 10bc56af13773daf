import { PatternTrie } from '../policy/pattern-trie.js';
import { urlPattern } from '../policy/patterns.js';
import type { SiteSettings } from './settings.js';

/** The authentication types that a URL demands. */
export interface Requirement {
  types: readonly string[];
  /** Whether each is needed, rather than any one. */
  all: boolean;
}

const BASIC: Requirement = { types: Object.freeze(['BASIC']), all: true };

/** One web server's requirements, by URL pattern. */
export class Requirements {
  /** Every type that some URL takes. */
  readonly types = new Set<string>();
  /** What `/*` demands. */
  readonly general: Requirement;
  // An administrator may change whether the web server is case-sensitive at any time.
  private readonly exact = new PatternTrie<Requirement>();
  private readonly folded = new PatternTrie<Requirement>();

  constructor(rules: SiteSettings['authentication']) {
    this.add('/*', BASIC);
    for (const [uri, rule] of Object.entries(rules)) {
      const all = 'all' in rule;
      this.add(uri, { types: Object.freeze([...(all ? rule.all : rule.any)]), all });
    }
    this.general = this.exact.get('/*') ?? BASIC;
    for (const uri of ['/*', ...Object.keys(rules)]) {
      for (const type of this.exact.get(urlPattern(uri, true))?.types ?? []) this.types.add(type);
    }
  }

  of(segments: readonly string[], caseSensitive: boolean): Requirement {
    return (caseSensitive ? this.exact : this.folded).match(segments) ?? BASIC;
  }

  private add(uri: string, requirement: Requirement): void {
    this.exact.set(urlPattern(uri, true), requirement);
    this.folded.set(urlPattern(uri, false), requirement);
  }
}

export function isMet({ types, all }: Requirement, passed: readonly string[]): boolean {
  for (const type of types) if (passed.includes(type) !== all) return !all;
  return all;
}

/** The types that would bring a session closer to a requirement: the next of `all`, or each of `any`. */
export function nextTypes({ types, all }: Requirement, passed: readonly string[]): string[] {
  // TOTP is a second factor: it cannot say who the user is.
  const missing = types.filter((type) => !passed.includes(type) && (type !== 'TOTP' || passed.length > 0));
  return all ? missing.slice(0, 1) : missing;
}
