import { Document, isScalar, visit } from 'yaml';
import { GatehouseError } from '../../model/errors.js';
import { yieldToDecisions } from '../../system/yielding.js';
import { DOCUMENT_VERSION, SECTIONS, type Section } from '../document.js';
import type { ExportedSections } from './sections.js';

export const EXPORT_FORMATS = ['yaml', 'json'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

interface Syntax {
  start: string;
  section(name: string): string;
  entries(entries: object[], isFirst: boolean): string;
  endSection(isEmpty: boolean): string;
  end: string;
}

const indent = (text: string) => text.replace(/(?<=^|\n)(?!$)/g, '  ');

const SYNTAXES: Record<ExportFormat, Syntax> = {
  yaml: {
    start: `version: ${DOCUMENT_VERSION}\n`,
    section: (name) => `${name}:`,
    entries: (entries, isFirst) => (isFirst ? '\n' : '') + indent(toYaml(entries)),
    endSection: (isEmpty) => (isEmpty ? ' []\n' : ''),
    end: '',
  },
  json: {
    start: `{\n  "version": ${DOCUMENT_VERSION}`,
    section: (name) => `,\n  "${name}": [`,
    entries: (entries, isFirst) => `${isFirst ? '' : ','}\n${indent(JSON.stringify(entries, null, 2).slice(2, -2))}`,
    endSection: (isEmpty) => (isEmpty ? ']' : '\n  ]'),
    end: '\n}\n',
  },
};

function toYaml(entries: object[]): string {
  // Quoting for YAML 1.1 too keeps `no` a name in whatever else reads the file.
  const document = new Document(entries, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      if (isScalar(node) && typeof node.value === 'string' && /^<<$|[\n\t\u2028\u2029\uFEFF]/.test(node.value)) {
        node.type = 'QUOTE_DOUBLE';
      }
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}

/** A policy document, a piece at a time. */
export async function* writeDocument(
  sections: ExportedSections,
  format: ExportFormat,
  mostEntries: number,
): AsyncGenerator<string> {
  const syntax = SYNTAXES[format];
  let count = 0;
  yield syntax.start;
  for (const name of Object.keys(SECTIONS) as Section[]) {
    yield syntax.section(name);
    let isEmpty = true;
    for await (const entries of sections[name]) {
      if ((count += entries.length) > mostEntries) {
        const message = `An answer may contain at most ${mostEntries} objects (limits.answerObjects); use gatehouse export`;
        throw new GatehouseError('RANGE_EXCEEDS_LIMIT', message);
      }
      yield syntax.entries(entries, isEmpty);
      isEmpty = false;
      await yieldToDecisions();
    }
    yield syntax.endSection(isEmpty);
  }
  yield syntax.end;
}
