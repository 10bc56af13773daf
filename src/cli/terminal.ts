/** Control characters, line breaks, and the invisible ones that reorder or hide text. Some scripts need the joiners. */
const UNSAFE = /(?![\u200C\u200D])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

const escaped = (character: string) =>
  character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Users' text as one line that cannot move the cursor, forge a row or reverse what follows. */
export const printable = (text: string): string => text.replace(UNSAFE, escaped);

/** For our own lines, and for JSON, which reads the same after it. */
export const printableLines = (text: string): string => text.split('\n').map(printable).join('\n');

/** So that one long value does not push every row's later columns off the screen. */
const WIDEST_COLUMN = 40;

/** Aligned columns, with a dash in each empty cell. */
export function table(rows: readonly (readonly (string | null | undefined)[])[]): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(cell || '-')));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach(({ length }, column) => {
      if (length <= WIDEST_COLUMN) widths[column] = Math.max(widths[column] ?? 0, length);
    });
  }
  const padded = (cell: string, column: number) => cell.padEnd(widths[column] ?? 0);
  return cells.map((row) => row.map(padded).join('  ').trimEnd());
}
