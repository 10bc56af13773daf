/** The server's advice names the flags of `gatehouse import`. These are the controls that do the same. */
const CONTROLS: [RegExp, string][] = [
  [/with --column ".*"$/gm, 'under Columns'],
  [/with --date-order dmy or --date-order mdy$/gm, 'under Options, as the date order'],
  [/with --decimal point or --decimal comma$/gm, 'under Options, as the decimal mark'],
  [/, as in --encoding windows-1250$/gm, ' under Options'],
  [/--(encoding|sheet) (?=names another$|chooses the one to read$)/gm, 'the $1 under Options '],
  [/add --reset-passwords (?=to follow the file$)/gm, 'tick "Reset passwords" '],
  [/and --prune deletes /g, 'and pruning deletes '],
];

export const inConsoleTerms = (message: string) =>
  CONTROLS.reduce((text, [flag, control]) => text.replace(flag, control), message);
