import { mutate, query, queryDespiteErrors } from '../api/client.js';
import type { PreviewImportQueryVariables as ImportRequest } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { AskImpact } from '../review/Impact.js';

const PREVIEW = graphql(`
  query PreviewImport(
    $files: [FileInput!]!
    $prune: Boolean!
    $resetPasswords: Boolean!
    $encoding: String
    $dateOrder: DateOrder
    $decimal: DecimalMark
    $columns: [ColumnInput!]
    $sheet: String
  ) {
    previewImport(
      files: $files
      prune: $prune
      resetPasswords: $resetPasswords
      encoding: $encoding
      dateOrder: $dateOrder
      decimal: $decimal
      columns: $columns
      sheet: $sheet
    ) {
      report {
        ...ImportReport
      }
      impact {
        ...Impact
      }
    }
  }
`);

const IMPORT = graphql(`
  mutation ImportFiles(
    $files: [FileInput!]!
    $prune: Boolean!
    $resetPasswords: Boolean!
    $encoding: String
    $dateOrder: DateOrder
    $decimal: DecimalMark
    $columns: [ColumnInput!]
    $sheet: String
  ) {
    importFiles(
      files: $files
      prune: $prune
      resetPasswords: $resetPasswords
      encoding: $encoding
      dateOrder: $dateOrder
      decimal: $decimal
      columns: $columns
      sheet: $sheet
    ) {
      ...ImportReport
    }
  }
`);

/** The preview's variables and arguments, up to its selection. */
const PREVIEW_HEAD = String(PREVIEW).split(/report\s*\{/)[0];

export const previewImport = async (request: ImportRequest) =>
  (await queryDespiteErrors(PREVIEW, request)).previewImport;

export const importFiles = async (request: ImportRequest) => (await mutate(IMPORT, request)).importFiles;

export const askImpactOf =
  (request: ImportRequest): AskImpact =>
  async (selection, fragments) => {
    const document = `${PREVIEW_HEAD} impact { ${selection} } } } ${fragments}`;
    return (await query<{ previewImport: { impact: unknown } }, object>(document, request)).previewImport.impact;
  };
