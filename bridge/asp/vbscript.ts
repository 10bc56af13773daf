// Writes VBScript procedures. Every parameter is ByVal, so no call changes a page's variable.

const indent = (lines: readonly string[]) => lines.map((line) => `  ${line}`);
const signature = (name: string, parameters: readonly string[]) =>
  `${name}(${parameters.map((parameter) => `ByVal ${parameter}`).join(', ')})`;

export function sub(name: string, parameters: readonly string[], ...body: string[]): string[] {
  return [`Public Sub ${signature(name, parameters)}`, ...indent(body), 'End Sub'];
}

export function func(name: string, parameters: readonly string[], ...body: string[]): string[] {
  return [`Public Function ${signature(name, parameters)}`, ...indent(body), 'End Function'];
}

export const valueFunction = (name: string, parameters: readonly string[], expression: string) =>
  func(name, parameters, `${name} = ${expression}`);

export const objectFunction = (name: string, parameters: readonly string[], expression: string) =>
  func(name, parameters, `Set ${name} = ${expression}`);

export function constant(name: string, value = name): string[] {
  // Type is a reserved word, though not after a dot, where pages write it.
  const declared = name === 'TYPE' ? '[TYPE]' : name;
  return [`Public Property Get ${declared}`, `  ${declared} = "${value}"`, 'End Property'];
}

export function vbClass(name: string, members: readonly string[]): string[] {
  return [`Class ${name}`, ...indent(members), 'End Class'];
}
