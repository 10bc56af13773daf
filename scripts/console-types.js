// Checks the console's queries against the schema, and writes their types. They are derived, so they are not committed.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { preset } from '@graphql-codegen/client-preset';
import { codegen } from '@graphql-codegen/core';
import { buildASTSchema, parse } from 'graphql';

const OUTPUT = 'src/console/generated/';

const filesUnder = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name) && !name.startsWith('generated'))
    .map((name) => ({ location: `${folder}/${name}`, text: readFileSync(`${folder}/${name}`, 'utf8') }));

const schema = parse(
  filesUnder('schema', /\.graphql$/)
    .map(({ text }) => text)
    .join('\n'),
);
const documents = filesUnder('src/console', /\.tsx?$/).flatMap(({ location, text }) =>
  [...text.matchAll(/\bgraphql\(`([^`]*)`\)/g)].map(([, rawSDL]) => ({ location, rawSDL, document: parse(rawSDL) })),
);

const sections = await preset.buildGeneratesSection({
  baseOutputDir: OUTPUT,
  schema,
  schemaAst: buildASTSchema(schema),
  documents,
  presetConfig: { fragmentMasking: false },
  plugins: [],
  pluginMap: {},
  config: {
    documentMode: 'string',
    enumsAsTypes: true,
    useTypeImports: true,
    scalars: { DateTime: 'string', PropertyValue: 'string | number | boolean' },
  },
});
mkdirSync(OUTPUT, { recursive: true });
for (const section of sections) writeFileSync(section.filename, await codegen(section));
