// Joins library/*.vbs into the one include file. A line such as `'@field DN dn` there becomes the code written here.
import { readdirSync, readFileSync } from 'node:fs';
import { ERROR_NUMBERS } from '../../src/model/errors.js';
import { CATEGORY, OPERATOR } from '../../src/model/kinds.js';
import { packagePath, VERSION } from '../../src/system/package.js';
import { LOGIN_KEYS } from '../runtime/constants.js';
import { API_VERSION } from '../table/types.js';
import { builtInChecks } from './built-ins.js';
import { catalogue, command, createAccount, permissionChecks, question } from './calls.js';
import { constantClasses, constantMonikers, ownNames } from './constants.js';
import { runtimeFactory, type Overload } from './overloads.js';
import * as objects from './stored-objects.js';
import { objectFunction, sub, valueFunction } from './vbscript.js';

type Directives = Record<string, (...words: string[]) => string[]>;

const CRITERION_VALUES = { String: 'GhText', Integer: 'CLng', Float: 'CDbl', Date: 'GhDate', Boolean: 'GhFlag' };

function directivesFor(source: string, overloads: readonly Overload[]): Directives {
  const storedClasses = [...source.matchAll(/^Class (\w+)\n +'@stored (.+)/gm)];
  // The kind of the class that is being written.
  let noun = '';
  return {
    stored: (kind) => objects.stored((noun = kind)),
    identified: (kind) => objects.identified((noun = kind)),
    field: (legacyName, name, verb?: string) => objects.accessors(noun, legacyName, name, verb),
    related: (method, name, relatedNoun) => objects.related(noun, method, name, relatedNoun),
    account: () => objects.account(noun),
    resource: (scope) => objects.resource(noun, scope),
    entity: (scope) => objects.entity(scope, overloads),
    members: objects.members,
    permissions: objects.permissions,
    classes: () =>
      storedClasses.flatMap(([, name, nouns = '']) => [
        `Case "${nouns.replaceAll(' ', '", "')}"`,
        `  Set made = New ${name}`,
      ]),

    operations: (...names) => names.flatMap(question),
    commands: (...names) => names.flatMap(command),
    catalogue,
    createAccount,
    permissionChecks,
    runtimeFactories: (...names) => names.flatMap((name) => runtimeFactory(name, overloads)),
    delegated: (target, ...names) => names.flatMap((name) => valueFunction(name, [], `${target}.${name}()`)),
    builtInChecks,

    criterion: (legacyName, field) => [
      ...objectFunction(`get${legacyName}Criterion`, [], `Kept(criteria, "${field}")`),
      ...sub(`set${legacyName}Criterion`, ['criterion'], `Keep criteria, "${field}", criterion`),
    ],
    criterionValues: () =>
      Object.entries(CRITERION_VALUES).flatMap(([type, convert]) => [
        ...valueFunction(`get${type}Value`, [], 'GhValue'),
        ...sub(`set${type}Value`, ['value'], `GhValue = ${convert}(value)`),
      ]),

    constants: (name) => ownNames([OPERATOR, CATEGORY].flatMap((type) => (type.name === name ? type.values : []))),
    constantClasses,
    constantMonikers,
    version: () => [`getClearTrustVersion = "Gatehouse ${VERSION}"`],
    apiVersion: () => [`Const API_VERSION = ${API_VERSION}`],
    loginKeys: () => LOGIN_KEYS.map((key) => `If InStr(xml, "<key>${key}</key>") > 0 Then GhIsRepeatable = False`),
    errorNumbers: () => [
      ...Object.entries(ERROR_NUMBERS).flatMap(([code, number]) => [`Case "${code}"`, `  GhErrorNumber = ${number}`]),
      'Case Else',
      `  GhErrorNumber = ${ERROR_NUMBERS.UNKNOWN_ERROR}`,
    ],
  };
}

export function assembleLibrary(overloads: readonly Overload[] = []): string {
  const directory = ['bridge', 'asp', 'library'];
  const parts = new Set(['settings.vbs', ...readdirSync(packagePath(...directory)).sort()]);
  const source = [...parts].map((name) => readFileSync(packagePath(...directory, name), 'utf8')).join('\n');
  const directives = directivesFor(source, overloads);
  const code = source.replace(/^( *)'@(\w+) ?(.*)$/gm, (_line, margin: string, name: string, words: string) => {
    const directive = directives[name];
    if (!directive) throw new Error(`There is no directive ${name}`);
    return directive(...words.split(' '))
      .map((line) => margin + line)
      .join('\n');
  });
  const origin = overloads.length > 0 ? `with the overloads ${overloads.join(', ')}` : 'by npm run generate';
  return `<%\n' Made from bridge/asp/library ${origin}.\n${code}%>`;
}
