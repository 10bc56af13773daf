import type { ComponentType } from 'react';
import { mutate } from '../api/client.js';
import type { Field } from '../forms/fields.js';
import type { Identity } from '../session/identity.js';
import type { Column, Filter } from '../shared/DataTable.js';
import { KIND_PATHS, type KindName, type Labelled } from '../shared/links.js';
import type { Collection } from '../shared/use-page.js';

export type Row = Labelled & Record<string, unknown>;

/** What the shared list, form and page need to know of a kind of object. */
export interface Kind {
  name: KindName;
  /** What its mutations and its list are called, where that is not after its type. */
  alias?: { noun: string; path: string };
  singular: string;
  plural: string;
  /** The argument by which its mutations name an object. */
  argument: string;
  collection: Collection;
  /** What names an object. By default, `name`. */
  labelField?: 'uri';
  fields: Field[];
  /** After the one for its name. */
  columns: Column<Row>[];
  filters?: Filter[];
  /** The field of the object that it belongs to, which its page leads back to. */
  parent?: { field: string; kind: KindName };
  /** Its lists of other kinds, each a tab. `presets` is the field of theirs that points back to it. */
  lists?: { field: string; kind: KindName; presets?: string }[];
  mayCreate: (identity: Identity) => boolean;
  /** What else goes when one is deleted. */
  deletion?: string;
  /** Shows what deleting these objects would do to access. */
  DeletionImpact?: ComponentType<{ ids: string[] }>;
  /** Whether a superuser can give one to another team. */
  transferable?: true;
  /** What its page fetches on every tab, beside its name. */
  select?: string;
  /** A sentence under its page's title. */
  remark?: (object: Row) => string | undefined;
  /** More buttons on its page, and on its list. */
  Actions?: ComponentType<{ object: Row }>;
  ListActions?: ComponentType;
  /** For a kind whose creation also gives a key, which is shown once. */
  createWithKey?: (input: object) => Promise<{ id: string; key: string }>;
}

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const listPath = ({ name, alias }: Kind) => `/${alias?.path ?? KIND_PATHS[name]}`;

const nounOf = ({ name, alias }: Kind) => alias?.noun ?? name;

/** Gives the new object's id. */
export async function createObject(kind: Kind, input: object): Promise<string> {
  const document = `mutation Create($input: Create${kind.name}Input!) { result: create${nounOf(kind)}(input: $input) { id } }`;
  return (await mutate<{ result: { id: string } }, object>(document, { input })).result.id;
}

export const updateObject = (kind: Kind, id: string, input: object, version?: number) =>
  mutate(
    `mutation Update($id: ID!, $input: Update${kind.name}Input!, $version: Int) {
      update${nounOf(kind)}(${kind.argument}: { id: $id }, input: $input, version: $version) { id }
    }`,
    { id, input, version },
  );

export const deleteObject = (kind: Kind, id: string) =>
  mutate(`mutation Delete($id: ID!) { delete${nounOf(kind)}(${kind.argument}: { id: $id }) }`, { id });
