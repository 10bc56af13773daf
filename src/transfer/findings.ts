import { fieldError, GatehouseError, SERVER_FAILURES, type ErrorCode } from '../model/errors.js';
import { Counters } from './summary.js';

/** A place in a file. Line 0 is the file as a whole. */
export interface Place {
  file: string;
  line: number;
  /** In a document, the places of its keys or items. */
  parts?: Record<string, Place>;
}

export type Placed<T> = T & { place: Place };

/** In a synchronisation, an entry's DN takes the place of a file's name. */
export const placeOfEntry = ({ dn }: { dn: string }): Place => ({ file: dn, line: 0 });

/** The place at the end of `path`, or the nearest one known on the way. */
export function within(place: Place, ...path: PropertyKey[]): Place {
  for (const step of path) {
    const part = place.parts && Object.hasOwn(place.parts, step) ? place.parts[String(step)] : undefined;
    // Without its parts, lest a later step take one of them for its own.
    if (!part) return { file: place.file, line: place.line };
    place = part;
  }
  return place;
}

/** Without the parts that stand on its own line, for which `within` finds that line all the same. */
export function compacted({ file, line, parts = {} }: Place): Place {
  const place: Place = { file, line };
  for (const key in parts) {
    const part = compacted(parts[key] ?? place);
    if (part.parts || part.line !== line) (place.parts ??= {})[key] = part;
  }
  return place;
}

export function showPlace({ file, line }: Place): string {
  return line > 0 ? `${file}:${line}` : file;
}

export interface Finding {
  file: string;
  line: number;
  message: string;
}

/** An error that knows its place better than whoever catches it. */
export class PlacedError extends GatehouseError {
  constructor(
    readonly place: Place,
    message: string,
    code: ErrorCode = 'BAD_ARGS',
  ) {
    super(code, message);
  }
}

const MOST_LISTED = 100;

/** The errors and warnings of one import or synchronisation. It counts all, and keeps the first of each. */
export class Findings {
  readonly warnings: Finding[] = [];
  warningCount = 0;
  readonly counters = new Counters();
  private readonly errors: Finding[] = [];
  private errorCount = 0;
  private readonly codes = new Set<ErrorCode>();

  constructor(
    readonly showWarning = (warning: Finding) => `${showPlace(warning)}: warning: ${warning.message}`,
    private readonly mostWarnings = MOST_LISTED,
  ) {}

  warn(kind: string, { file, line }: Place, message: string): void {
    if (++this.warningCount <= this.mostWarnings) this.warnings.push({ file, line, message });
    this.counters.warnings.add(kind, this.showWarning({ file, line, message }));
  }

  /** Counts something that the store does not get, and that is no surprise. */
  count(kind: string, place: Place, name?: string): undefined {
    this.counters.leftOut.add(kind, name || showPlace(place));
  }

  /** Counts something that the store does not get, with a warning. */
  leaveOut(kind: string, place: Place, message: string): void {
    this.count(kind, place);
    this.warn(kind, place, message);
  }

  error({ file, line }: Place, message: string, code: ErrorCode = 'BAD_ARGS'): void {
    this.codes.add(code);
    if (++this.errorCount <= MOST_LISTED) this.errors.push({ file, line, message });
  }

  /** Runs `work`, and notes its refusal instead of passing it on. */
  check<T>(place: Place, work: () => T, code?: ErrorCode): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.note(place, error, code);
    }
  }

  /** The same, but what is refused is only left out, with a warning. */
  tolerate<T>(kind: string, place: Place, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof GatehouseError)) throw error;
      return void this.leaveOut(kind, place, error.message);
    }
  }

  attempt<T>(place: Place, work: () => Promise<T>): Promise<T | undefined> {
    return work().catch((error: unknown) => this.note(place, error));
  }

  /** Throws one error that lists every bad place, if there is any. Where all have one code, it has that code. */
  refuseOnErrors(outcome = 'Nothing was changed'): void {
    if (this.errorCount === 0) return;
    const files = [...new Set(this.errors.map(({ file }) => file))];
    const lines = this.errors
      .toSorted((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line)
      .map((error) => `${showPlace(error)}: ${error.message}`);
    if (this.errorCount > lines.length) lines.push(`… and ${this.errorCount - lines.length} more`);
    const count = this.errorCount === 1 ? 'an error' : `${this.errorCount} errors`;
    const [only = 'BAD_ARGS'] = this.codes.size === 1 ? this.codes : [];
    const code = this.codes.has('LIMIT_EXCEEDED') ? 'LIMIT_EXCEEDED' : only;
    throw fieldError('files', code, [`${outcome}, because of ${count}:`, ...lines].join('\n'));
  }

  /** A copy that starts with the warnings so far. */
  branch(): Findings {
    const { warnings, warningCount, counters } = this;
    return Object.assign(new Findings(this.showWarning, this.mostWarnings), {
      warnings: [...warnings],
      warningCount,
      counters: counters.copy(),
    });
  }

  /** Programs test a refused import for BAD_ARGS, so the refusal's own code is dropped unless it is a limit's. */
  private note(place: Place, error: unknown, code?: ErrorCode): undefined {
    if (!(error instanceof GatehouseError) || SERVER_FAILURES.includes(error.code)) throw error;
    const where = error instanceof PlacedError ? error.place : within(place, ...error.field);
    this.error(where, error.message, error.code === 'LIMIT_EXCEEDED' ? error.code : code);
    return undefined;
  }
}
