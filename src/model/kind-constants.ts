// Both APIs spell the kind `webServer` as the constant WEB_SERVER.

export const constantOfKind = <Constant extends string = string>(kind: string) =>
  kind.replace(/[A-Z]/g, '_$&').toUpperCase() as Constant;

export const kindOfConstant = <K extends string>(constant: string) =>
  constant.toLowerCase().replace(/_(.)/g, (_match, letter: string) => letter.toUpperCase()) as K;
