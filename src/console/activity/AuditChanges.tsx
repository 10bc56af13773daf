import { Anchor, Stack, Text } from '@mantine/core';
import { useState } from 'react';
import { useData } from '../api/client.js';
import { count, Time } from '../shared/format.js';
import { ObjectLink, type KindName, type Labelled } from '../shared/links.js';

type Fields = Record<string, unknown>;

/** As many as an entitlement has. */
const SHOWN_AT_ONCE = 4;
const LISTED_VALUES = 50;
const INSTANT = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** The kinds that have a page, by the names that the audit log gives to kinds and to fields that hold an id. */
export const AUDITED_KINDS: Partial<Record<string, KindName>> = {
  user: 'User',
  group: 'Group',
  application: 'Application',
  url: 'ApplicationUrl',
  function: 'ApplicationFunction',
  webServer: 'WebServer',
  serverTree: 'ServerTree',
  propertyDefinition: 'PropertyDefinition',
  property: 'PropertyDefinition',
  passwordPolicy: 'PasswordPolicy',
  adminGroup: 'AdminGroup',
  owner: 'AdminGroup',
  adminRole: 'AdminRole',
  adminUser: 'AdminUser',
  runtimeClient: 'RuntimeClient',
};

const WORDS: Partial<Record<string, string>> = {
  adminGroup: 'Team',
  owner: 'Team',
  adminRole: 'Role',
  adminUser: 'Administrator',
  adminUsers: 'Administrators',
  propertyDefinition: 'Property',
  url: 'URL',
  uri: 'Path',
  dn: 'Distinguished name',
};

/** `firstName` and `SET_PASSWORD` as a person writes them. */
export function inWords(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
    .replace('totp', 'second factor');
  return WORDS[name] ?? words.charAt(0).toUpperCase() + words.slice(1);
}

/** By its name today, or by its id once it is gone. */
function Reference({ kind, id }: { kind: KindName; id: string }) {
  const { data } = useData<{ node: Labelled | null }, object>(
    `query Reference($id: ID!) { node(id: $id) { ... on ${kind} { id ${kind === 'ApplicationUrl' ? 'uri' : 'name'} } } }`,
    { id },
  );
  return <ObjectLink kind={kind} object={data?.node} absent={id} />;
}

function asText(value: unknown): string {
  if (value === null || value === undefined || value === '') return '(none)';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(asText).join(', ') || '(none)';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function Value({ value, kind }: { value: unknown; kind?: KindName }) {
  const [isWhole, setWhole] = useState(false);
  if (typeof value === 'string' && kind) return <Reference kind={kind} id={value} />;
  if (typeof value === 'string' && INSTANT.test(value) && Date.parse(value)) return <Time value={value} />;
  if (!Array.isArray(value) || value.length <= LISTED_VALUES || isWhole) return asText(value);
  return (
    <>
      {asText(value.slice(0, LISTED_VALUES))}{' '}
      <Anchor component="button" onClick={() => setWhole(true)}>
        and {(value.length - LISTED_VALUES).toLocaleString()} more
      </Anchor>
    </>
  );
}

function changesOf(before: Fields | undefined, after: Fields | undefined) {
  const namesIn = (a?: Fields, b?: Fields) => Object.keys({ ...a, ...b });
  const own = (fields: Fields | undefined, name: string) => new Map(Object.entries(fields ?? {})).get(name);
  return namesIn(before, after).flatMap((name) => {
    const [was, is] = [before?.[name], after?.[name]];
    if (name !== 'properties') return { label: inWords(name), kind: AUDITED_KINDS[name], was, is };
    return namesIn(was as Fields, is as Fields).map((property) => ({
      label: `Property ${property}`,
      kind: undefined,
      was: own(was as Fields, property),
      is: own(is as Fields, property),
    }));
  });
}

const parsed = (json: string | null) => (json === null ? undefined : (JSON.parse(json) as Fields));

/** A line for each field. Many are folded away, so that the names they refer to are fetched only on demand. */
export function AuditChanges({ before, after }: { before: string | null; after: string | null }) {
  const [isOpen, setOpen] = useState(false);
  const changes = changesOf(parsed(before), parsed(after));
  const lines = (
    <Stack gap={2} miw={220} style={{ overflowWrap: 'anywhere' }}>
      {changes.map(({ label, kind, was, is }) => (
        <Text key={label} size="sm">
          <Text span inherit c="dimmed">
            {label}:
          </Text>{' '}
          {before !== null && <Value value={was} kind={kind} />}
          {before !== null && after !== null && ' → '}
          {after !== null && <Value value={is} kind={kind} />}
        </Text>
      ))}
    </Stack>
  );
  if (changes.length <= SHOWN_AT_ONCE) return lines;
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary style={{ cursor: 'pointer', whiteSpace: 'nowrap' }}>{count(changes.length, 'field')}</summary>
      {isOpen && lines}
    </details>
  );
}
