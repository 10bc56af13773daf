import type { FieldPath } from '../../src/model/errors.js';
import type { XmlFields } from '../table/types.js';

/** The elements that stand for the services' input fields, where they are not just the singular. */
const ELEMENTS: Record<string, string> = {
  input: 'changes',
  group: 'realm',
  users: 'childUser',
  groups: 'childGroup',
  addMembers: 'addChild',
  removeMembers: 'removeChild',
  properties: 'property',
  dictionary: 'word',
  objects: 'id',
  propertyDefinition: 'userPropertyDefinition',
  function: 'applicationFunction',
  url: 'applicationURL',
  entitlement: 'explicitEntitlement',
  rule: 'smartRule',
  adminGroup: 'administrativeGroup',
  adminRole: 'administrativeRole',
  adminUser: 'administrativeUser',
};

/** An error's field as an XPath from the request's element, such as `user/group[2]`. It goes as far as SOAP has it. */
export function elementPath(input: XmlFields, field: FieldPath): string | undefined {
  const steps: string[] = [];
  let fields = input;
  for (const step of field) {
    if (typeof step === 'number') {
      steps.push(`${steps.pop()}[${step + 1}]`);
      continue;
    }
    // A new object is the only record of its request.
    const record = step === 'input' ? Object.keys(fields).find((name) => fields[name]?.type.kind === 'record') : '';
    const name = [step, ELEMENTS[step], step.replace(/s$/, ''), record].find((each) => each && each in fields);
    if (!name) break;
    steps.push(name);
    const type = fields[name]?.type;
    fields = type?.kind === 'record' ? type.fields : {};
  }
  return steps.join('/') || undefined;
}
