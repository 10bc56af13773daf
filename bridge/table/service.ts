import {
  int,
  one,
  optional,
  since,
  string,
  type Enumeration,
  type XmlFields,
  type RecordType,
  type XmlValues,
} from './types.js';

/** One row of the table. `Context` is what the interface hands to every row: the services and the caller. */
export interface Operation<Context = never> {
  readonly name: string;
  readonly doc: string;
  /** The children of the request element, `session` included. */
  readonly input: XmlFields;
  /** The children of the response element. */
  readonly output: XmlFields;
  readonly run: (input: Record<string, unknown>, context: Context) => object | Promise<object>;
}

export interface OperationDefinition<Input extends XmlFields, Output extends XmlFields, Context> {
  doc: string;
  input: Input;
  output: Output;
  /** Only the login itself has no `session` element. */
  sessionless?: true;
  run: (input: XmlValues<Input>, context: Context) => NoInfer<XmlValues<Output> | Promise<XmlValues<Output>>>;
}

const SESSION = optional(string);

export function defineOperation<Input extends XmlFields, Output extends XmlFields, Context>(
  name: string,
  { doc, input, output, sessionless, run }: OperationDefinition<Input, Output, Context>,
): Operation<Context> {
  return {
    name,
    doc,
    input: sessionless ? input : { session: SESSION, ...input },
    output,
    // The codec reads a request by `input`, so it has that shape.
    run: (values, context) => run(values as XmlValues<Input>, context),
  };
}

/** What one WSDL describes and one address serves. */
export interface Service<Context = never> {
  readonly name: string;
  readonly doc: string;
  readonly path: string;
  readonly namespace: string;
  readonly operations: ReadonlyMap<string, Operation<Context>>;
}

export function defineService<Context>(
  description: Omit<Service, 'operations'>,
  rows: readonly Operation<Context>[],
): Service<Context> {
  const operations = new Map<string, Operation<Context>>();
  for (const operation of rows) {
    if (operations.has(operation.name)) throw new Error(`Two operations are named ${operation.name}`);
    operations.set(operation.name, operation);
  }
  return { ...description, operations };
}

export function soapAction(service: Service, operation: Operation): string {
  return `${service.namespace}#${operation.name}`;
}

/** The `error` element in the detail of every fault. */
export const ERROR_FIELDS = {
  code: one(string, 'The name of the error, such as OBJ_NOT_FOUND.'),
  rc: one(int, 'Its number in the legacy API.'),
  field: since(2, optional(string, "The input element at fault, as an XPath from the operation's element.")),
};

/** The records and enumerations that a service uses, ordered by name. */
export function namedTypes(service: Service): (RecordType | Enumeration)[] {
  const found = new Map<string, RecordType | Enumeration>();
  const visit = (fields: XmlFields): void => {
    for (const { type } of Object.values(fields)) {
      if (type.kind === 'scalar' || found.get(type.name) === type) continue;
      if (found.has(type.name)) throw new Error(`Two types are named ${type.name}`);
      found.set(type.name, type);
      if (type.kind === 'record') visit(type.fields);
    }
  };
  for (const { input, output } of service.operations.values()) [input, output].forEach(visit);
  return [...found.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
