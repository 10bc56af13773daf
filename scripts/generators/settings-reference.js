import { listSettings } from '../../dist/src/settings/catalogue.js';

const INTRODUCTION = `# Settings

Written from the source by \`npm run generate\`.

A setting comes from a flag, else from a variable, else from the YAML file that \`--config\` or \`GATEHOUSE_CONFIG\` names.
One that is unknown or ill-typed stops the start, and the message names it.

- The flags are \`--data\`, \`--database\`, \`--host\`, \`--port\` and \`--demo\`.
- A variable is the setting's path in capitals: \`limits.bodyBytes\` is \`GATEHOUSE_LIMITS_BODY_BYTES\`. Part a list of
  text by commas, and write any other list or map as JSON. An empty variable counts as unset.
- Relative paths start from the working directory.

\`\`\`yaml
port: 8080
graphql:
  corsOrigins: [https://console.example.com]
limits:
  rangeObjects: 2000
\`\`\``;

const cell = (text) => text.replaceAll('|', '\\|');

/** A setting's row, then those of the fields in its items. */
function* rows(name, schema) {
  const choices = schema.enum ? ` One of ${schema.enum.map((value) => `\`${value}\``).join(', ')}.` : '';
  const shown = schema.default === undefined ? '' : JSON.stringify(schema.default);
  if (schema.description) {
    const byDefault = ['', '[]', '{}'].includes(shown) ? '' : `\`${shown.replace(/^"(.+)"$/, '$1')}\``;
    yield `| \`${name}\` | ${cell(byDefault)} | ${cell(schema.description + choices)} |`;
  }
  for (const [key, field] of Object.entries(schema.properties ?? {})) yield* rows(`${name}.${key}`, field);
  if (schema.items) yield* rows(`${name}[]`, schema.items);
  if (schema.additionalProperties) yield* rows(`${name}.NAME`, schema.additionalProperties);
}

export function generate() {
  const sections = new Map();
  for (const { path, schema } of listSettings()) {
    const own = [...rows(path.join('.'), schema)];
    const title = path.length > 1 || own.length > 1 ? path[0] : 'General';
    sections.set(title, [...(sections.get(title) ?? []), ...own]);
  }
  const tables = [...sections].map(
    ([title, lines]) => `## ${title}\n\n| setting | default | meaning |\n| --- | --- | --- |\n${lines.join('\n')}`,
  );
  return { 'docs/settings.md': `${[INTRODUCTION, ...tables].join('\n\n')}\n` };
}
