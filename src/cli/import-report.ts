import type { ImportReport } from '../transfer/apply/apply.js';
import { showPlace } from '../transfer/findings.js';

const SIGNS = { CREATE: '+', UPDATE: '~', DELETE: '-' };
const COUNTS = ['created', 'updated', 'deleted'] as const;

const asLines = (lines: string[]) => lines.map((line) => `${line}\n`).join('');

export function showWarnings({ warnings, warningCount }: ImportReport): string {
  const lines = warnings.map((warning) => `${showPlace(warning)}: warning: ${warning.message}`);
  if (warningCount > warnings.length) lines.push(`… and ${warningCount - warnings.length} more warnings`);
  return asLines(lines);
}

export function showChanges({ changes, complete }: ImportReport): string {
  const lines = changes.map(({ action, kind, description }) => `${SIGNS[action]} ${kind} ${description}`);
  if (!complete) lines.push('… and more of these sorts, which the table counts');
  return lines.length > 0 ? asLines([...lines, '']) : '';
}

export function showTallies({ tallies }: ImportReport): string {
  if (tallies.length === 0) return 'No changes: the store already says what the files say.\n';
  const width = Math.max(...tallies.map(({ kind }) => kind.length));
  const row = (label: string, cells: readonly (string | number)[]) =>
    label.padEnd(width) + cells.map((cell) => String(cell).padStart(10)).join('');
  const rows = tallies.map((tally) => row(tally.kind, [tally.created, tally.updated, tally.deleted]));
  return asLines([row('', COUNTS), ...rows]);
}
