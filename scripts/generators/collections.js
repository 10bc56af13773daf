import { readdirSync, readFileSync } from 'node:fs';

const TARGET = 'schema/collections.graphql';

const byName = (type) => `
  "The one with this name, ignoring case."
  byName(name: String!): ${type}
  "In the order asked, with null for a name that is missing."
  byNames(names: [String!]!): [${type}]!`;

const collection = (type, named) => `
"A list of ${type} objects, ordered by ${named ? 'name' : 'creation'} unless its field says otherwise."
type ${type}Collection {
  "How many there are."
  size: Int!
  "The one at this place, counted from 0."
  byIndex(index: Int!): ${type}${named ? byName(type) : ''}
  "Those from \`start\` to \`end\`, counted from 0, both included and clipped to the size."
  byRange(start: Int!, end: Int!): [${type}!]!
  "A Relay connection: the \`first\` or the \`last\` objects of those between the cursors \`after\` and \`before\`."
  page(first: Int = 100, after: String, last: Int, before: String): ${type}Connection!
}

"A page of ${type} objects."
type ${type}Connection {
  "The objects, each with its cursor."
  edges: [${type}Edge!]!
  "The objects alone."
  nodes: [${type}!]!
  "Where the page stands in its list."
  pageInfo: PageInfo!
  "The size of the whole list."
  totalCount: Int!
}

"One ${type} on a page."
type ${type}Edge {
  "Its place in the list."
  cursor: String!
  "The object."
  node: ${type}!
}
`;

/** The collection, connection and edge types of every \`…Collection\` that the rest of the schema mentions. */
export function generate() {
  const sdl = readdirSync('schema')
    .map((name) => `schema/${name}`)
    .filter((path) => path.endsWith('.graphql') && path !== TARGET)
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
  const types = [...new Set([...sdl.matchAll(/: (\w+)Collection\b/g)].map(([, type]) => type))].sort();
  const isNamed = (type) => /^ {2}name: /m.test(new RegExp(`^(?:type|interface) ${type} .*?^}`, 'ms').exec(sdl)[0]);
  const body = types.map((type) => collection(type, isNamed(type))).join('');
  return { [TARGET]: `# Written by \`npm run generate\`.\n${body}` };
}
