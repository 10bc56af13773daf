// Decides which column of a table fills which field or property.
import { badArguments, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import type { Findings, Place } from '../findings.js';
import { bareKey, FIELDS, headingKey, HEADINGS, isNearly, STATUS_FIELDS, type UserColumnField } from './headings.js';
import type { Definition } from './values.js';

/** What `--column HEADING=FIELD` says. The field may be a property's name, or `-` to leave the column out. */
export interface ColumnChoice {
  heading: string;
  field: string;
}

export interface MappedColumn {
  heading: string;
  fields: UserColumnField[];
  property?: Definition;
  /** Whether it is left out on request. */
  isDropped?: boolean;
}

const LEAVE_OUT = '-';
/** In another product's export, these may be filled beside a property of the column's own name. */
const BESIDE_A_PROPERTY: readonly UserColumnField[] = [
  'name',
  'firstName',
  'lastName',
  'email',
  'endDate',
  'accountExpires',
];
/** A slip in one of these would lose a login, a lock or a denial. */
const WATCHED: readonly string[] = [
  'name',
  'firstName',
  'lastName',
  'email',
  'password',
  'groups',
  'locked',
  'startDate',
  'endDate',
  'enabled',
  'disabled',
  'suspended',
  'status',
  'username',
  'login',
  'sAMAccountName',
  'accountEnabled',
];

export const isUsed = ({ fields, property }: MappedColumn): boolean => fields.length > 0 || property !== undefined;

export class ColumnMapper {
  private readonly choices = new Map<string, Omit<MappedColumn, 'heading'> & { given: string; wasFound?: true }>();

  constructor(
    private readonly definitions: readonly Definition[],
    choices: readonly ColumnChoice[],
  ) {
    for (const { heading, field } of choices) {
      const known = this.choices.get(headingKey(heading)) ?? { given: heading, fields: [] };
      const target = this.targetNamed(field.trim());
      this.choices.set(headingKey(heading), { ...known, ...target, fields: [...known.fields, ...target.fields] });
    }
  }

  /** The headings that were chosen for and that no table has. */
  unusedChoices(): string[] {
    return [...this.choices.values()].filter(({ wasFound }) => !wasFound).map(({ given }) => given);
  }

  chosen(heading: string): MappedColumn | undefined {
    const choice = this.choices.get(headingKey(heading));
    if (!choice) return undefined;
    choice.wasFound = true;
    return { heading, fields: choice.fields, property: choice.property, isDropped: choice.isDropped };
  }

  /** Undefined after an error. */
  map(headings: readonly string[], place: Place, findings: Findings): MappedColumn[] | undefined {
    const columns = headings.flatMap(
      (heading) => findings.check(place, () => this.chosen(heading) ?? this.byName(heading)) ?? [],
    );
    if (columns.length < headings.length) return undefined;
    const open = columns.filter(({ heading }) => heading.trim() !== '' && !this.choices.has(headingKey(heading)));
    const recognised = new Set<MappedColumn>();
    for (const field of FIELDS) {
      const rank = (column: MappedColumn) => rankOf(column, field, open);
      const candidates = open.filter((column) => rank(column) >= 0).sort((a, b) => rank(a) - rank(b));
      const isChosen = columns.some(({ fields }) => fields.includes(field));
      for (const column of candidates) {
        recognised.add(column);
        if (STATUS_FIELDS.includes(field) || (!isChosen && rank(column) === rank(candidates[0] ?? column)))
          column.fields.push(field);
      }
    }
    const used = columns.filter(isUsed);
    const unknown = open.filter((column) => !isUsed(column) && !recognised.has(column));
    const problems = [
      ...used.map((column) => duplicateProblem(column, used)),
      ...unknown.map(({ heading }) => this.spellingProblem(heading)),
      used.some(({ fields }) => fields.includes('name')) ? undefined : NO_LOGIN_COLUMN,
    ].filter((problem) => problem !== undefined);
    for (const problem of problems) findings.error(place, problem);
    return problems.length === 0 ? columns : undefined;
  }

  private targetNamed(name: string): Omit<MappedColumn, 'heading'> {
    if (name === LEAVE_OUT) return { fields: [], isDropped: true };
    const property = this.definitions.find(
      (definition) => fold(definition.name) === fold(name.replace(/^property:/, '')),
    );
    const field = FIELDS.find((each) => fold(each) === headingKey(name));
    if (field) return { fields: [field] };
    if (property) return { fields: [], property };
    throw badArguments(
      `A column cannot be mapped to ${quote(name)}: give ${LEAVE_OUT}, a defined property, or one of ${FIELDS.join(', ')}`,
    );
  }

  private byName(heading: string): MappedColumn {
    const key = headingKey(heading);
    if (key === '' || OWN_HEADINGS.has(key)) return { heading, fields: [] };
    const exact = this.definitions.find(({ name }) => fold(name) === fold(heading.trim()));
    const alike = (wanted: string) => this.definitions.filter(({ name }) => headingKey(name) === wanted);
    const [property, another] = exact
      ? [exact]
      : ([key, bareKey(heading)].map(alike).find(({ length }) => length > 0) ?? []);
    if (another)
      throw badArguments(`The column ${quote(heading)} fits several properties; spell it as one of them is spelled`);
    const isSecret = HEADINGS.password.includes(bareKey(heading));
    return { heading, fields: [], property: isSecret ? undefined : property };
  }

  private spellingProblem(heading: string): string | undefined {
    const names = [...WATCHED, ...this.definitions.map(({ name }) => name)];
    const meant = names.find((name) => isNearly(headingKey(name), headingKey(heading)));
    if (meant === undefined) return undefined;
    const advice = `correct it, or leave it out with --column ${quote(`${heading}=${LEAVE_OUT}`)}`;
    return `The column ${quote(heading)} is nearly ${quote(meant)}; ${advice}`;
  }
}

/** These headings mean their field, even where a property has the same name. */
const OWN_HEADINGS = new Set([
  'name',
  'firstname',
  'lastname',
  'email',
  'password',
  'groups',
  'locked',
  'startdate',
  'enddate',
]);

/** Lower is better, and below 0 the column is not for this field. */
function rankOf({ heading, property }: MappedColumn, field: UserColumnField, all: readonly MappedColumn[]): number {
  const key = bareKey(heading);
  const rank = HEADINGS[field].indexOf(key);
  if (rank < 0 || !property || STATUS_FIELDS.includes(field)) return rank;
  // A table that was written for Gatehouse may keep another system's login, email or expiry in a property.
  const isOwnLogin = (other: string) => (field === 'name' ? other.trim() : headingKey(other)) === 'name';
  const headings = all.map((column) => column.heading);
  const isOurs = headings.some(isOwnLogin) && !headings.map(bareKey).includes('samaccountname');
  return isOurs || !BESIDE_A_PROPERTY.includes(field) ? -1 : rank;
}

function duplicateProblem(column: MappedColumn, used: readonly MappedColumn[]): string | undefined {
  const clashes = (other: MappedColumn) =>
    (column.property !== undefined && other.property === column.property) ||
    (headingKey(other.heading) === headingKey(column.heading) && !column.property) ||
    column.fields.some((field) => !STATUS_FIELDS.includes(field) && other.fields.includes(field));
  const twin = used.find((other) => other === column || clashes(other));
  return twin && twin !== column
    ? `The column ${quote(column.heading)} is a duplicate of ${quote(twin.heading)}`
    : undefined;
}

export const NO_LOGIN_COLUMN =
  'The file has no header row with a column of login names, such as "name" or "Username"; name one with --column "HEADING=name"';

/** Whether a row can be the header: it has a column of login names, or one that was chosen for. */
export function headerTest(choices: readonly ColumnChoice[] = []): (cells: readonly string[]) => boolean {
  const chosen = choices.filter(({ field }) => headingKey(field) === 'name').map(({ heading }) => headingKey(heading));
  const known = new Set(Object.values(HEADINGS).flat());
  return (cells) => {
    const keys = cells.filter((cell) => cell.trim() !== '').map(bareKey);
    // A row of data may hold the word "user" too, beside a password that must not be printed as a heading.
    const takesUser = keys.length === 1 || keys.some((key) => key !== 'user' && known.has(key));
    const isLogin = (key: string) =>
      key === 'user' ? takesUser : key === 'objectclass' || HEADINGS.name.includes(key);
    return keys.some(isLogin) || cells.some((cell) => chosen.includes(headingKey(cell)));
  };
}
