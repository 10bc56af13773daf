// A CSV file in which a row allows or denies one user or group one application, function or URL.
import { badArguments, quote } from '../../model/errors.js';
import { checkName, checkPrincipalName, fold } from '../../model/names.js';
import type { Contents, EntitlementRow } from '../contents.js';
import type { SourceFile } from '../records.js';
import { headingKey } from './headings.js';
import type { CsvTable } from './csv.js';
import { namedRows } from './named-rows.js';
import { readBoolean } from './values.js';

const HEADINGS = {
  user: ['user name', 'user id'],
  group: ['group name'],
  application: ['application name'],
  function: ['function name', 'application function'],
  webServer: ['web server name'],
  uri: ['url'],
  methods: ['method', 'http method', 'http methods'],
  access: ['accessible', 'effect'],
};

type Values = Record<keyof typeof HEADINGS, string>;

function hasColumn(cells: readonly string[], column: keyof Values): boolean {
  const keys = cells.map(headingKey);
  return [column, ...HEADINGS[column]].some((heading) => keys.includes(headingKey(heading)));
}

export function isEntitlementsHeader(cells: readonly string[]): boolean {
  const has = (column: keyof Values) => hasColumn(cells, column);
  // A table of users has a name, and may have properties that are called like these.
  return (
    !cells.map(headingKey).includes('name') &&
    has('application') &&
    (has('user') || has('group')) &&
    (has('access') || has('function') || has('uri'))
  );
}

export async function addCsvEntitlements(contents: Contents, origin: SourceFile, table: CsvTable): Promise<void> {
  const { findings, entitlementRows } = contents;
  const hasMethods = hasColumn(table.header.cells, 'methods');
  for await (const { place, values } of namedRows(table, HEADINGS, origin.file, findings)) {
    findings.check(place, () => {
      const row = { ...readRow(values, hasMethods), place };
      const key = fold(checkName(values.application));
      const application = entitlementRows.get(key) ?? { name: values.application, place, rows: [] };
      entitlementRows.set(key, application);
      application.rows.push(row);
    });
  }
}

function readRow(
  { user, group, application, function: name, webServer, uri, methods, access }: Values,
  hasMethods: boolean,
): Omit<EntitlementRow, 'place'> {
  if (!user === !group) throw badArguments('A row needs a user or a group, and not both');
  if (!application) throw badArguments('A row needs an application');
  if (!webServer !== !uri) throw badArguments('A URL needs both webServer and uri');
  if (name && uri) throw badArguments('A row may have a function or a URL, but not both');
  if (methods && !uri) throw badArguments('Only a URL has methods');
  const listed = methods.split(/[\s,;|]+/).filter(Boolean);
  if (methods && listed.length === 0) throw badArguments(`The methods ${quote(methods)} name no HTTP method`);
  const allows = readAccess(access);
  if (allows === undefined) throw badArguments(`The access must be allow or deny, not ${quote(access)}`);
  return {
    effect: allows ? 'allow' : 'deny',
    list: user ? 'users' : 'groups',
    principal: user ? checkPrincipalName(user) : checkName(group),
    // ACCESS is ClearTrust's name for the application itself.
    function: name && fold(name) !== 'access' ? checkName(name) : undefined,
    url: uri ? { webServer, uri, methods: hasMethods ? listed : undefined } : undefined,
  };
}

export function readAccess(text: string): boolean | undefined {
  if (/^allow(ed)?$/i.test(text)) return true;
  return /^den(y|ied)$/i.test(text) ? false : readBoolean(text);
}
