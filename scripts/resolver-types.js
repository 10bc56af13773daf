// Writes the resolver types for the GraphQL schema. They are derived, so they are not committed.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as resolvers from '@graphql-codegen/typescript-resolvers';
import { parse } from 'graphql';

const filesIn = (directory, ending) => readdirSync(directory).filter((name) => name.endsWith(ending));

const sdl = filesIn('schema', '.graphql').map((name) => readFileSync(`schema/${name}`, 'utf8'));

// A GraphQL type stands for the TypeScript type that sources.ts exports under its name, where there is one.
const mappers = {};
for (const [, list] of readFileSync('src/graphql/sources.ts', 'utf8').matchAll(/^export type \{([^}]*)\}/gm)) {
  for (const [type] of list.matchAll(/\w+(?=,|\s*$)/g)) mappers[type] = `../sources.js#${type}`;
}

for (const [, type] of sdl.join('\n').matchAll(/^type (\w+)Collection /gm)) {
  const [file, source] = mappers[type].split('#');
  mappers[`${type}Collection`] = `import('../../admin/reading/collection.js').Collection<import('${file}').${source}>`;
}

const output = await codegen({
  filename: 'types.ts',
  schema: parse(sdl.join('\n')),
  documents: [],
  plugins: [{ typescript: {} }, { resolvers: {} }],
  pluginMap: { typescript, resolvers },
  config: {
    mappers,
    mapperTypeSuffix: 'Source',
    contextType: '../context.js#GraphqlContext',
    scalars: { ID: 'string', DateTime: 'number', PropertyValue: 'string | number | boolean' },
    enumsAsTypes: true,
    immutableTypes: true,
    useTypeImports: true,
  },
});
mkdirSync('src/graphql/generated', { recursive: true });
writeFileSync('src/graphql/generated/types.ts', output);
