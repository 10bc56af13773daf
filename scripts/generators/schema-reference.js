import { readdirSync, readFileSync } from 'node:fs';
import { Kind, parse, print } from 'graphql';

const AREAS_FIRST = ['common', 'users', 'groups', 'properties', 'servers', 'applications', 'entitlements'];

const INTRODUCTION = `# GraphQL schema

Written from \`schema/\` by \`npm run generate\`. [GraphQL](graphql.md) explains logins, errors and the \`…Collection\` types,
which all have the same fields and are left out here.`;

const KEYWORDS = {
  [Kind.OBJECT_TYPE_DEFINITION]: 'type',
  [Kind.INTERFACE_TYPE_DEFINITION]: 'interface',
  [Kind.INPUT_OBJECT_TYPE_DEFINITION]: 'input',
  [Kind.ENUM_TYPE_DEFINITION]: 'enum',
  [Kind.SCALAR_TYPE_DEFINITION]: 'scalar',
  [Kind.UNION_TYPE_DEFINITION]: 'union',
};
const ROOTS = { Query: 'Queries', Mutation: 'Mutations' };

const oneLine = (text = '') => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');
const hasDirective = (node, name) => node.directives?.some((directive) => directive.name.value === name);

function row(field) {
  const bare = (node) => ({ ...node, description: undefined, directives: [], arguments: node.arguments?.map(bare) });
  const deprecation = hasDirective(field, 'deprecated') ? 'Deprecated. ' : '';
  return `| \`${oneLine(print(bare(field)))}\` | ${deprecation}${oneLine(field.description?.value)} |`;
}

function section(definition) {
  const name = definition.name.value;
  const parts = definition.fields ?? definition.values ?? [];
  const choice = hasDirective(definition, 'oneOf') ? ' Give exactly one field.' : '';
  return [
    `### ${ROOTS[name] ?? `${KEYWORDS[definition.kind] ?? 'more of'} ${name}`}`,
    oneLine(definition.description?.value) + choice,
    parts.length > 0 &&
      [`| ${definition.values ? 'value' : 'field'} | meaning |`, '| --- | --- |', ...parts.map(row)].join('\n'),
  ].filter(Boolean);
}

export function generate() {
  const all = readdirSync('schema').flatMap((file) => /^(.+)\.graphql$/.exec(file)?.[1] ?? []);
  const areas = [...new Set([...AREAS_FIRST, ...all.sort()])].filter((area) => area !== 'collections');
  const blocks = areas.flatMap((area) => [
    `## ${area[0].toUpperCase()}${area.slice(1).replaceAll('-', ' ')}`,
    ...parse(readFileSync(`schema/${area}.graphql`, 'utf8')).definitions.flatMap(section),
  ]);
  return { 'docs/schema.md': `${[INTRODUCTION, ...blocks].join('\n\n')}\n` };
}
