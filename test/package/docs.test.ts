import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { parse, validate } from 'graphql';
import { packagePath } from '../../src/system/package.js';
import { serveInProcess } from '../support/cli.js';
import { schema } from '../support/fields.js';
import { describeWith, findProgram } from '../support/programs.js';
import { ADMIN_PASSWORD, scratchDirectory, startGatehouse } from '../support/server.js';

const PAGES = [
  'README.md',
  ...readdirSync(packagePath('docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(packagePath(page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of %s lead somewhere, and its GraphQL fits the schema', (page) => {
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = packagePath(path ? join(dirname(page), path) : page);
    return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
  expect(blocksOf(page, 'graphql').flatMap((code) => validate(schema, parse(code)))).toEqual([]);
});

test.each(['docs/graphql.md', 'docs/administration.md'])(
  'the examples of %s run on the demo, in order',
  async (page) => {
    const gatehouse = await startGatehouse({ demo: true });
    const errors = [];
    for (const code of blocksOf(page, 'graphql')) {
      errors.push(await gatehouse.admin.error(code.replace('"PASSWORD"', `"${ADMIN_PASSWORD}"`)));
    }
    await gatehouse.close();
    expect(errors.length).toBeGreaterThan(2);
    expect(errors.filter(Boolean)).toEqual([]);
  },
);

describeWith({ bash: findProgram('bash'), curl: findProgram('curl') }, 'the README', () => {
  const cwd = scratchDirectory();
  afterAll(() => rmSync(cwd, { recursive: true }));
  const shell = async (script) => {
    const command = `gatehouse() { '${process.execPath}' '${packagePath('dist/src/cli/main.js')}' "$@"; }`;
    return (await promisify(execFile)('bash', ['-ec', `${command}\n${script}`], { cwd })).stdout;
  };

  test('leads from a policy file to a decision', async () => {
    const [, commands, calls] = blocksOf('README.md', 'sh');
    const [before, serveFlags] = commands.split('gatehouse serve ');
    writeFileSync(join(cwd, 'policy.yaml'), blocksOf('README.md', 'yaml')[0]);
    expect(await shell(before)).toMatch(/ACCESS_DENIED.*Contractors/s);

    const server = await serveInProcess(serveFlags.trim().split(' '), { cwd });
    const answer = await shell(calls.replaceAll('http://127.0.0.1:4000', server.url)).finally(() => server.stop());
    expect(JSON.parse(answer)).toEqual(JSON.parse(blocksOf('README.md', 'json')[0]));
  });
});
