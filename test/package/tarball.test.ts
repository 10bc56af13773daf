import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../src/system/package.js';
import { runCli, serveInProcess } from '../support/cli.js';
import { scratchDirectory } from '../support/server.js';
import { PAGES, textOf } from './pages.js';

const project = scratchDirectory();
const installed = join(project, 'node_modules/gatehouse');
const manifest = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const options = { cwd: project, main: join(installed, manifest.bin.gatehouse) };

// Unpacked beside links to its declared dependencies alone, which needs no registry.
beforeAll(() => {
  const pack = ['pack', '--silent', '--ignore-scripts', '--pack-destination', project];
  const tarball = execFileSync('npm', pack, { cwd: packagePath(), encoding: 'utf8' }).trim();
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(project, tarball), '--strip-components=1', '-C', installed]);
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(packagePath('node_modules', name), link);
  }
});
afterAll(() => rmSync(project, { recursive: true }));

test('the packed command imports, and serves every door and its files', async () => {
  expect(await runCli(['import', join(installed, 'examples/demo.yaml')], options)).toMatchObject({ code: 0 });
  const server = await serveInProcess(['--demo'], options);
  const page = await (await fetch(`${server.url}/console/`)).text();
  const consoleFiles = page.match(/assets\/[^"]+/g).map((file) => `/console/${file}`);
  const paths = [
    '/console/',
    ...consoleFiles,
    '/graphql',
    '/graphql/graphiql.js',
    '/graphql/graphiql.css',
    '/soap/admin?wsdl',
    '/soap/asp/gatehouse.asp',
    '/agent/login',
    '/demo/',
  ];
  const statuses = [];
  for (const path of paths) {
    const response = await fetch(server.url + path, { headers: { accept: 'text/html' } });
    await response.arrayBuffer();
    statuses.push([path, response.status]);
  }
  await server.stop();
  expect(statuses).toEqual(paths.map((path) => [path, 200]));
});

test.each(Object.keys(manifest.exports).filter((path) => !path.endsWith('.json')))('the packed %s loads', (path) => {
  const program = `await import('gatehouse${path.slice(1)}'); console.log('loaded')`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
    cwd: project,
    encoding: 'utf8',
  });
  expect(output).toBe('loaded\n');
});

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of the packed %s lead somewhere', (page) => {
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = join(installed, path ? join(dirname(page), path) : page);
    return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
