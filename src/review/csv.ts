/**
 * Where a spreadsheet could start a formula: at the start of a cell, and after anything at which it may split a line
 * when it expects another separator.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r\n])/g;

export type Cell = string | null;

/** One line of RFC 4180. An apostrophe goes before whatever a spreadsheet would take for a formula. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map((cell) => csvCell(cell ?? '')).join(',')}\r\n`;
}

function csvCell(cell: string): string {
  const text = cell.replace(FORMULA_START, "'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
