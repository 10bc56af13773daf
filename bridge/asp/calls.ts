// The methods that are one operation each. Their parameters are the operation's elements, in the table's order.
import { permissionRows } from '../admin/permission-checks.js';
import type { XmlField } from '../table/types.js';
import { operationNamed } from './table.js';
import { func, objectFunction, sub, valueFunction } from './vbscript.js';

/** The suffix keeps `function` and `date` from meaning what they mean in VBScript. */
const parameterFor = (element: string) => `${element}Given`;

function elementXml([element, { type }]: [string, XmlField]): string {
  const parameter = parameterFor(element);
  if (type.name === 'Ref') return `GhRef("${element}", ${parameter})`;
  if (type.name === 'dateTime') return `GhXml("${element}", GhDate(${parameter}))`;
  if (element === 'password') return `GhPasswordXml(${parameter})`;
  return `GhXml("${element}", ${parameter})`;
}

function request(name: string): [parameters: string[], args: string] {
  const elements = Object.entries(operationNamed(name).input).filter(
    ([element, { occurs }]) => occurs === 'one' || element === 'password',
  );
  return [
    elements.map(([element]) => parameterFor(element)),
    `"${name}", ${elements.map(elementXml).join(' & ') || '""'}`,
  ];
}

export function command(name: string): string[] {
  const [parameters, args] = request(name);
  return sub(name, parameters, `GhConnection.Invoke ${args}`);
}

export function question(name: string): string[] {
  const [parameters, args] = request(name);
  const [first] = Object.entries(operationNamed(name).output);
  if (!first) throw new Error(`${name} gives no answer`);
  const [element, { type }] = first;
  if (type.kind === 'record') return objectFunction(name, parameters, `GhFetch(GhConnection, "${type.name}", ${args})`);
  const valueType = type.name === 'dateTime' ? 'DATE' : type.name.toUpperCase();
  return valueFunction(name, parameters, `GhTyped("${valueType}", GhConnection.Ask(${args}, "${element}"))`);
}

export function permissionChecks(): string[] {
  return permissionRows
    .filter(({ name }) => name !== 'checkPermission')
    .flatMap(({ name }) => {
      const [parameters, args] = request(name);
      // The old guide prints these two without their last e.
      const names = /^check(Create|Modify)ExplicitEntitlement$/.test(name)
        ? [name, name.replace(/ent$/, 'nt')]
        : [name];
      return names.flatMap((spelling) => valueFunction(spelling, parameters, `Allows(${args})`));
    });
}

export function catalogue(list: string, noun: string, search?: string): string[] {
  operationNamed(`get${noun}ByIndex`);
  return [
    ...objectFunction(list, [], `GhList(GhConnection, "${noun}", "")`),
    ...(search ? objectFunction(search, [], `GhSearchOf(GhConnection, "${noun}")`) : []),
  ];
}

const ACCOUNT_SETTERS = [
  'Name',
  'Public',
  'StartDate',
  'EndDate',
  'FirstName',
  'LastName',
  'EmailAddress',
  'Password',
  'SuperUser',
];

export function createAccount(noun: string): string[] {
  return func(
    `create${noun}`,
    ACCOUNT_SETTERS.map((setter) => `new${setter}`),
    'Dim made',
    `Set made = GhNew(GhConnection, "${noun}")`,
    ...ACCOUNT_SETTERS.map((setter) => `made.set${setter} new${setter}`),
    `Set create${noun} = made`,
  );
}
